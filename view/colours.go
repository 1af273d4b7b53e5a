package view

import "image/color"

var (
	paper    = rgb(0xffffff)
	ink      = rgb(0x22262b)
	faintInk = rgb(0x656c76)
	rule     = rgb(0xe2e5e9)
	obstacle = rgb(0x454b54)
	unknown  = rgb(0xd9dce1)
	unmapped = rgb(0x8c7357)
	reckoned = rgb(0x9aa1ab)
	waiting  = rgb(0xffd75e)
	alarm    = rgb(0xe00016)
)

// palette keeps clear of the yellow of waiting and the red of contacts.
var palette = [...]color.RGBA{
	rgb(0x1f6fb8), rgb(0xd9660b), rgb(0x1b8f5a), rgb(0x9146b8), rgb(0x0e9aad),
	rgb(0xcf4a94), rgb(0x8a5a35), rgb(0x738a14), rgb(0x34399c), rgb(0x52707d),
}

func robotColour(i int) color.RGBA { return palette[i%len(palette)] }

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// mix returns the colour a share of the way from a to b.
func mix(a, b color.RGBA, share float64) color.RGBA {
	channel := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{R: channel(a.R, b.R), G: channel(a.G, b.G), B: channel(a.B, b.B), A: 255}
}

func pale(c color.RGBA) color.RGBA { return mix(paper, c, 0.3) }
