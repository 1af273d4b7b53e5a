package scenario

import (
	"bytes"
	"fmt"
	"math"
	"slices"
)

// plot draws each curve in a panel of its own, as SVG.
func plot(curves []*curve) []byte {
	const (
		width, height            = 400.0, 270.0 // of a panel
		left, right, top, bottom = 62.0, 24.0, 34.0, 46.0
		ourColour, pibtColour    = "#1565c0", "#b45309"
	)
	var svg bytes.Buffer
	draw := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %g" font-family="sans-serif" font-size="12">`, 2*width, height*float64((len(curves)+1)/2))
	draw(`<rect width="100%%" height="100%%" fill="white"/>`)
	for i, c := range curves {
		if len(c.ours) != len(c.fleets) {
			continue // It was not run.
		}
		most, largest := max(slices.Max(c.ours), slices.Max(c.pibt)), float64(slices.Max(c.fleets))
		step := roundStep(most)
		most = step * math.Ceil(most/step)
		x := func(robots float64) float64 { return left + (width-left-right)*robots/largest }
		y := func(goals float64) float64 { return height - bottom - (height-top-bottom)*goals/most }
		draw(`<g transform="translate(%g %g)">`, width*float64(i%2), height*float64(i/2))
		draw(`<text x="%g" y="20" font-weight="bold">%s: goals an hour</text>`, left, c.name)
		for goals := 0.0; goals <= most; goals += step {
			draw(`<path d="M%g %.1fH%g" stroke="#ddd"/><text x="%g" y="%.1f" text-anchor="end">%g</text>`, left, y(goals), x(largest), left-6, y(goals)+4, goals)
		}
		for robots := 0.0; robots <= largest; robots += roundStep(largest) {
			draw(`<text x="%.1f" y="%g" text-anchor="middle">%g</text>`, x(robots), y(0)+16, robots)
		}
		draw(`<text x="%g" y="%g" text-anchor="middle">robots</text>`, x(largest/2), y(0)+32)
		for k, line := range []struct {
			name, colour, dashes string
			goals                []float64
		}{{"Switchyard", ourColour, "none", c.ours}, {"PIBT with turns", pibtColour, "5 3", c.pibt}} {
			var points bytes.Buffer
			for n, goals := range line.goals {
				fmt.Fprintf(&points, "%.1f,%.1f ", x(float64(c.fleets[n])), y(goals))
				draw(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, x(float64(c.fleets[n])), y(goals), line.colour)
			}
			draw(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"/>`, &points, line.colour, line.dashes)
			draw(`<text x="%g" y="%g" text-anchor="end" fill="%s">%s</text>`, x(largest), y(0)-22+15*float64(k), line.colour, line.name)
		}
		draw(`</g>`)
	}
	draw(`</svg>`)
	return svg.Bytes()
}

// roundStep returns a round number that divides a range into three to seven parts.
func roundStep(most float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(most/7)))
	for _, step := range []float64{unit, 2 * unit, 5 * unit} {
		if most/step <= 7 {
			return step
		}
	}
	return 10 * unit
}
