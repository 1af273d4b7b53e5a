package localizer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mostTilt is the doubt, in radians, at which a normal says nothing.
const mostTilt = 0.3

// echo is a reading, and how it compares with the map.
type echo struct {
	sensing.Return
	half     r2.Vec  // the direction of its Spread
	unstated float64 // m²: the variance of its range that was measured, beyond the stated one
	patch

	comparison
	left      float64 // the miss by what the other echoes say
	doubt     float64 // the variance of what they say
	weight    float64 // the chance that it is from that surface
	precision float64 // with which it counts
}

// patch is the surface round an echo, as the neighbouring beams of a scan show it.
type patch struct {
	flat   bool
	normal r2.Vec  // pointing into it; the beam's direction unless it is flat
	tilt   float64 // rad, by which that may be wrong
}

func counts(r *sensing.Return) bool { return r.Kind == sensing.Echo && !r.Held && r.Spread < math.Pi/2 }

// claim is an echo's weight in the choice. Far surfaces get few of a scan's beams, and
// tell most of the heading.
func claim(r *sensing.Return) float64 {
	switch {
	case !counts(r):
		return 0
	case r.Spread > 0:
		return 1
	}
	return math.Sqrt(min(max(r.Range, 0.5), 5))
}

// scanNoise returns the standard deviation of a lidar's ranges, which a LaserScan does not
// state. It goes by how far echoes lie from the line between their neighbours.
func scanNoise(view sensing.View) float64 {
	var offsets [128]float64
	n := 0
	for i := 1; i+1 < len(view); i += len(view)/len(offsets) + 1 {
		a, b, c := &view[i-1], &view[i], &view[i+1]
		if !counts(a) || !counts(b) || !counts(c) || a.Source != c.Source {
			continue
		}
		chord := r2.Sub(c.Point(), a.Point())
		if slant := r2.Cross(chord, b.Direction); slant != 0 {
			offsets[n] = math.Abs(r2.Cross(chord, r2.Sub(b.Point(), a.Point())) / slant)
			n++
		}
	}
	if n < 30 {
		return 0
	}
	// The lowest third, as corners and clutter make up the top.
	const third = 0.43 * 1.22 // that quantile of the offsets, in standard deviations of a range
	slices.Sort(offsets[:n])
	return offsets[n/3] / third
}

// echoAt returns an echo of a view whose rays have at least some noise.
func echoAt(view sensing.View, at int, noise float64) echo {
	e := echo{Return: view[at], half: geom.Direction(view[at].Spread)}
	if stated := e.Tolerance / 2; e.Spread == 0 && noise > stated {
		e.Tolerance, e.unstated = 2*noise, noise*noise-stated*stated
	}
	e.patch = patchAt(view, at, e.Tolerance/2)
	return e
}

// choose appends at most so many echoes of a view, spread over it.
func choose(echoes []echo, view sensing.View, most int) []echo {
	all, total := 0, 0.0
	for i := range view {
		if c := claim(&view[i]); c > 0 {
			all++
			total += c
		}
	}
	credit, noise := 0.5, scanNoise(view)
	for i := range view {
		r := &view[i]
		credit += claim(r) * float64(most) / total
		if counts(r) && (credit >= 1 || all <= most) {
			credit--
			echoes = append(echoes, echoAt(view, i, noise))
		}
	}
	return echoes
}

// patchAt fits a line to an echo and its neighbours.
func patchAt(view sensing.View, at int, noise float64) patch {
	const span = 0.2 // m to either side, or one beam if that is farther
	r := &view[at]
	centre := r.Point()
	m := moments{n: 1}
	for _, step := range []int{-1, 1} {
		for i := at + step; i >= 0 && i < len(view) && counts(&view[i]) && view[i].Source == r.Source; i += step {
			p := r2.Sub(view[i].Point(), centre)
			apart := r.Range * math.Abs(r2.Cross(r.Direction, view[i].Direction))
			if away := r2.Norm2(p); away > span*span && (i != at+step || away > apart*apart/(grazing*grazing)) {
				break
			}
			m.add(p)
		}
	}
	return m.patch(r.Direction, noise)
}
