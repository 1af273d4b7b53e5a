package world

import (
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/image/bmp"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

var cleanImage = &image.Gray{Pix: []uint8{0, 205, 254, 254, 254, 0}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}

func encoded(t testing.TB, encode func(io.Writer, image.Image) error, picture image.Image) string {
	t.Helper()
	var b strings.Builder
	if err := encode(&b, picture); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// greyAlphaPNG builds the one kind of PNG that image/png does not write.
func greyAlphaPNG(width, height uint32, rows string) string {
	file := []byte("\x89PNG\r\n\x1a\n")
	chunk := func(body []byte) {
		file = binary.BigEndian.AppendUint32(file, uint32(len(body)-4))
		file = binary.BigEndian.AppendUint32(append(file, body...), crc32.ChecksumIEEE(body))
	}
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), width), height)
	chunk(append(header, 8, 4, 0, 0, 0))
	// A zlib stream of one stored block.
	data := append([]byte{'I', 'D', 'A', 'T', 0x78, 1, 1, byte(len(rows)), 0, ^byte(len(rows)), 0xff}, rows...)
	chunk(binary.BigEndian.AppendUint32(data, adler32.Checksum([]byte(rows))))
	chunk([]byte("IEND"))
	return string(file)
}

func TestEveryImageFormatGivesTheSameGrid(t *testing.T) {
	box := cleanImage.Rect
	as := func(picture draw.Image) image.Image {
		draw.Draw(picture, box, cleanImage, image.Point{}, draw.Src)
		return picture
	}
	palette := color.Palette{color.Gray{Y: 254}, color.Gray{}, color.Gray{Y: 205}}
	for name, picture := range map[string]string{
		"P5":                  cleanPGM,
		"P5 with comments":    "P5\n# CREATOR: map_saver 0.050 m/pix\n3 # caf\xe9\n2\n#\n255\n\x00\xcd\xfe\xfe\xfe\x00",
		"P5 with CRLF":        "P5\r\n3 2\r\n255\r\n\x00\xcd\xfe\xfe\xfe\x00",
		"P5 of 16 bits":       "P5 3 2 65535 \x00\x00\xcd\xcd\xfe\xfe\xfe\xfe\xfe\xfe\x00\x00",
		"P2":                  "P2\n# by hand\n3 2\n255\n0 205 254\n254 254 0\n",
		"P2 from Notepad":     "\ufeffP2\r\n3 2\r\n255\r\n0\t205\u00a0254\r\n\r\n254 254 0",
		"P2 of 4 bits":        "P2 3 2 15 0 12 15 15 15 0",
		"P3":                  "P3 3 2 255 0 0 0 205 205 205 254 254 254 254 254 254 254 254 254 0 0 0",
		"P6":                  "P6 3 2 255\n\x00\x00\x00\xcd\xcd\xcd" + strings.Repeat("\xfe", 9) + "\x00\x00\x00",
		"PNG grey":            encoded(t, png.Encode, cleanImage),
		"PNG grey with alpha": greyAlphaPNG(3, 2, "\x00\x00\xff\xcd\xff\xfe\xff\x00\xfe\xff\xfe\xff\x00\xff"),
		"PNG palette":         encoded(t, png.Encode, as(image.NewPaletted(box, palette))),
		"PNG RGB":             encoded(t, png.Encode, as(image.NewRGBA(box))),
		"PNG 16-bit grey":     encoded(t, png.Encode, as(image.NewGray16(box))),
		"PNG 16-bit RGB":      encoded(t, png.Encode, as(image.NewRGBA64(box))),
		"BMP grey":            encoded(t, bmp.Encode, cleanImage),
		"BMP RGB":             encoded(t, bmp.Encode, as(image.NewRGBA(box))),
	} {
		t.Run(name, func(t *testing.T) {
			w, _ := mustReadMap(t, cleanYAML, picture)
			if diff := cmp.Diff(cleanGrid, w.Grid); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestJPEG(t *testing.T) {
	encode := func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, &jpeg.Options{Quality: 100}) }
	if w, _ := mustReadMap(t, cleanYAML, encoded(t, encode, cleanImage)); w.Grid.At(0, 0) != Free || w.Grid.At(2, 0) != Occupied {
		t.Errorf("got %v", w.Grid.Cells)
	}
}

func TestFirstPixelMayLookLikeSpaceOrAComment(t *testing.T) {
	for _, c := range []struct{ headerEnd, raster string }{{"\n", "\n#"}, {"\n", "# "}, {"\r", "\n "}, {"\r\n", "\n "}} {
		if got, err := decodeImage([]byte("P5 2 1 255" + c.headerEnd + c.raster)); err != nil || string(got.grey) != c.raster {
			t.Errorf("%q: got %v, %v", c, got, err)
		}
	}
}

func TestPixelsThatAreNotOpaqueAreUnknown(t *testing.T) {
	picture := greyAlphaPNG(4, 1, "\x00\x00\xff\x00\xfe\xff\x00\xff\x80")
	for mode, black := range map[string]int8{"trinary": Occupied, "scale": Occupied, "raw": Free} {
		if w, _ := mustReadMap(t, cleanYAML+"mode: "+mode, picture); !slices.Equal(w.Grid.Cells, []int8{black, Unknown, Unknown, Unknown}) {
			t.Errorf("%s: got %v", mode, w.Grid.Cells)
		}
	}
}

func TestNav2TestMapIsTheSameInEveryFormat(t *testing.T) {
	want := shared("maps/nav2_testmap/testmap.yaml")(t).Grid.Cells
	for _, format := range []string{"pgm", "png", "bmp"} {
		picture, err := os.ReadFile(testenv.Shared(t, "data/maps/nav2_testmap/testmap."+format))
		if err != nil {
			t.Fatal(err)
		}
		if w, _ := mustReadMap(t, cleanYAML, string(picture)); !slices.Equal(w.Grid.Cells, want) {
			t.Errorf("%s: got %v, want %v", format, w.Grid.Cells, want)
		}
	}
}

func TestImageErrors(t *testing.T) {
	for picture, want := range map[string]string{
		"":                           "not a PGM",
		"P\x002\x00 \x001\x00":       "UTF-16 with no byte-order mark",
		"GIF89a":                     "not a PGM",
		"P5\n3 2\n":                  "ends before the image does",
		cleanPGM[:len(cleanPGM)-1]:   "ends before the image does",
		"P5 8000 8000 255\n":         "ends before the image does",
		"P2 2 2 255 100 100 100":     "ends before the image does",
		"P2 1 1 255 0 0":             "more pixels than",
		"P2 1 1 15 16":               "above the image's maximum",
		"P2 1 1 0 0":                 "maximum value must be",
		"P5 -3 2 255\n":              `"-3" where its width should be`,
		"P5 0 2 255\n":               "no cells",
		"P5 60000 60000 255\n":       "over the limit",
		"P5\r\n2 1\r\n255\r\n\r\na":  "line endings converted",
		greyAlphaPNG(6e4, 6e4, ""):   "over the limit",
		greyAlphaPNG(3, 2, "\x00ab"): "not enough pixel data",
	} {
		_, _, err := readMap(cleanYAML, picture)
		wantError(t, err, "maps/m.yaml:1:8: ", "maps/m.pgm: ", want)
	}
}
