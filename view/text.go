package view

import (
	"fmt"
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// typeface is a size in pixels, and a weight, of the one font.
type typeface struct {
	size   float64
	weight xfont.Weight
}

var (
	titleFont   = typeface{26, xfont.WeightBold}
	headingFont = typeface{19, xfont.WeightBold}
	labelFont   = typeface{size: 16}
	tickFont    = typeface{size: 15}
	smallFont   = typeface{size: 12}
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

func (t typeface) face() font.Face {
	return fonts().Lookup(font.Font{Typeface: "Liberation", Variant: "Sans", Weight: t.weight}, font.Length(t.size))
}

func (t typeface) width(s string) float64 {
	face := t.face()
	return float64(face.Width(s))
}

// fit makes one line of any string, no wider than width. It reports whether that
// cost nothing that a reader would need to tell the string from another.
func (t typeface) fit(s string, width float64) (line string, whole bool) {
	whole = true
	glyphs := t.face().Face
	runes := []rune(strings.Join(strings.Fields(norm.NFC.String(s)), " "))
	// The middle goes, as names tend to differ in their ends.
	shorten := func(n int) {
		runes = append(append(runes[:n/2:n/2], '…'), runes[len(runes)-(n-1-n/2):]...)
		whole = false
	}
	if most := int(width); len(runes) > most {
		shorten(most)
	}
	for i, r := range runes {
		if glyph, err := glyphs.GlyphIndex(nil, r); err != nil || glyph == 0 || !unicode.IsGraphic(r) {
			runes[i], whole = '?', false
		}
	}
	for len(runes) > 1 && t.width(string(runes)) > width {
		shorten(len(runes) - 1 - len(runes)/50)
	}
	return string(runes), whole
}

// robotLabel returns the name of robot i, with its number if the name cannot be
// written in full.
func robotLabel(name string, i int) string {
	if label, whole := labelFont.fit(name, nameWidth); whole && label != "" {
		return label
	}
	number := fmt.Sprintf("#%d ", i+1)
	label, _ := labelFont.fit(name, nameWidth-labelFont.width(number))
	return strings.TrimSpace(number + label)
}

// alignment is the share of a text's width that lies before its anchor.
type alignment float64

const (
	alignLeft   alignment = 0
	alignCentre alignment = 0.5
	alignRight  alignment = 1
)

// write puts a text with the middle of its height at the anchor.
func (c *canvas) write(t typeface, colour color.RGBA, anchor r2.Vec, align alignment, s string) {
	c.vector.SetColor(colour)
	at := r2.Vec{X: math.Round(anchor.X - float64(align)*t.width(s)), Y: math.Round(anchor.Y - 0.35*t.size)}
	c.vector.FillString(t.face(), point(at), s)
}

// writeUpward puts a text that reads from bottom to top around its centre.
func (c *canvas) writeUpward(t typeface, colour color.RGBA, centre r2.Vec, s string) {
	c.vector.Push()
	defer c.vector.Pop()
	c.vector.Translate(vg.Point{X: vg.Length(math.Round(centre.X)), Y: vg.Length(math.Round(centre.Y))})
	c.vector.Rotate(math.Pi / 2)
	c.write(t, colour, r2.Vec{}, alignCentre, s)
}
