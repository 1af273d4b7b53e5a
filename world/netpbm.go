package world

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

var errNotAnImage = errors.New("this is not a PGM, PPM, PNG, BMP or JPEG image")

// decodeNetpbm reads a grey (P2, P5) or a colour (P3, P6) Netpbm image.
func decodeNetpbm(data []byte) (*greyImage, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	binary := bytes.HasPrefix(data, []byte("P5")) || bytes.HasPrefix(data, []byte("P6"))
	if !binary {
		// P2 and P3 are text, and may have been through an editor.
		switch text, err := textfile.Decode("", data); {
		case err == nil:
			data = []byte(text)
		case errors.Is(err, textfile.ErrZeroByte):
			return nil, fmt.Errorf("%w: %w", errNotAnImage, textfile.ErrZeroByte)
		}
	}
	r := netpbmReader{rest: data}
	channels := 1
	switch kind := string(r.word()); {
	case kind == "P5" && binary, kind == "P2":
	case kind == "P6" && binary, kind == "P3":
		channels = 3
	default:
		return nil, errNotAnImage
	}
	width, height, white := r.number("width"), r.number("height"), r.number("maximum value")
	if r.err != nil {
		return nil, r.err
	}
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	if white < 1 || white > 0xffff {
		return nil, fmt.Errorf("the image's maximum value must be from 1 to 65535, not %d", white)
	}
	samples := width * height * channels
	if binary {
		r.startRaster(samples, white)
	}
	if len(r.rest) < samples*max(r.depth, 1) {
		return nil, io.ErrUnexpectedEOF
	}

	picture := &greyImage{width: width, height: height, grey: make([]uint8, width*height)}
	if r.depth == 1 && channels == 1 && white == 255 { // what map_saver writes
		copy(picture.grey, r.rest)
		return picture, r.err
	}
	for i := 0; i < len(picture.grey) && r.err == nil; i++ {
		red := r.sample()
		green, blue := red, red
		if channels == 3 {
			green, blue = r.sample(), r.sample()
		}
		if most := max(red, green, blue); most > white {
			return nil, fmt.Errorf("the pixel in column %d, row %d is %d, above the image's maximum value of %d", i%width, i/width, most, white)
		}
		picture.grey[i] = luma(red, green, blue, white)
	}
	if !binary && r.err == nil && len(r.word()) > 0 {
		return nil, fmt.Errorf("the image has more pixels than the %d × %d of its header", width, height)
	}
	return picture, r.err
}

// netpbmReader keeps the first error, and reads zeros after it.
type netpbmReader struct {
	rest  []byte
	depth int // bytes in a sample, or 0 for text
	err   error
}

// word returns the next word outside comments, or nothing at the end.
func (r *netpbmReader) word() []byte {
	const space = " \t\r\n\v\f"
	for {
		r.rest = bytes.TrimLeft(r.rest, space)
		if !bytes.HasPrefix(r.rest, []byte("#")) {
			return r.until(space + "#")
		}
		r.until("\r\n")
	}
}

func (r *netpbmReader) until(stops string) []byte {
	end := bytes.IndexAny(r.rest, stops)
	if end < 0 {
		end = len(r.rest)
	}
	taken := r.rest[:end]
	r.rest = r.rest[end:]
	return taken
}

func (r *netpbmReader) number(what string) int {
	word := r.word()
	n, err := strconv.ParseUint(string(word), 10, 31)
	switch {
	case r.err != nil:
	case len(word) == 0:
		r.err = io.ErrUnexpectedEOF
	case err != nil:
		r.err = fmt.Errorf("the image has %s where its %s should be", textfile.Quote(string(word)), what)
	default:
		return int(n)
	}
	return 0
}

// startRaster passes the one space that ends a binary header. Some programs on
// Windows write two, CR and LF, which only the size of the rest can tell from a
// CR and a first pixel of 10.
func (r *netpbmReader) startRaster(samples, white int) {
	r.depth = 1
	if white > 0xff {
		r.depth = 2
	}
	if bytes.HasPrefix(r.rest, []byte("#")) {
		r.until("\r\n")
	}
	size := samples * r.depth
	if raster, crlf := bytes.CutPrefix(r.rest, []byte("\r\n")); crlf && len(raster) >= size {
		if len(raster) > size && string(raster[size:]) != "\r\n" {
			r.err = errors.New("the image is damaged: it seems to have had its line endings converted, as if it were text")
		}
		r.rest = raster
	} else if len(r.rest) > 0 {
		r.rest = r.rest[1:]
	}
}

func (r *netpbmReader) sample() int {
	if r.depth == 0 {
		return r.number("next pixel")
	}
	n := 0
	for _, b := range r.rest[:r.depth] {
		n = n<<8 | int(b)
	}
	r.rest = r.rest[r.depth:]
	return n
}
