package world

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // formats for image.Decode
	_ "image/png"
	"io"
	"io/fs"

	_ "golang.org/x/image/bmp"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// greyImage holds pixels row after row, from the top.
type greyImage struct {
	width, height int
	grey          []uint8
	seeThrough    []bool // nil if the format has no transparency
}

// readImage tells the format from the content, as files get renamed.
func readImage(fsys fs.FS, name string) (*greyImage, error) {
	data, err := textfile.ReadBytes(fsys, name, maxImageSize)
	if err != nil {
		return nil, err
	}
	picture, err := decodeImage(data)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: the file ends before the image does", name)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return picture, nil
}

func decodeImage(data []byte) (*greyImage, error) {
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if errors.Is(err, image.ErrFormat) {
		return decodeNetpbm(data)
	} else if err != nil {
		return nil, err
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	decoded, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	pixels, ok := decoded.(image.RGBA64Image)
	if !ok {
		return nil, errors.New("the image's colour model is not supported")
	}
	box := pixels.Bounds()
	n := box.Dx() * box.Dy()
	picture := &greyImage{width: box.Dx(), height: box.Dy(), grey: make([]uint8, 0, n), seeThrough: make([]bool, 0, n)}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			c := pixels.RGBA64At(x, y)
			picture.grey = append(picture.grey, luma(int(c.R), int(c.G), int(c.B), 0xffff))
			picture.seeThrough = append(picture.seeThrough, c.A != color.Opaque.A)
		}
	}
	return picture, nil
}

// luma returns the brightness of a colour by ITU-R BT.601, rounded to 8 bits.
func luma(red, green, blue, white int) uint8 {
	return uint8((255*int64(299*red+587*green+114*blue) + 500*int64(white)) / (1000 * int64(white)))
}
