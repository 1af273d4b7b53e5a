package constraint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// spare is how much wider than the robot a passage must stay for a shape to narrow it.
const spare = 0.2

// cover replaces outlines by simpler shapes that hold them.
type cover struct {
	edges                      *Set    // of all outlines
	width, tolerance, rounding float64 // the width is the robot's
}

// disc returns the pillar that covers an island, if that is round enough.
func (c *cover) disc(loop []r2.Vec) (geom.Disc, bool) {
	disc, inner := geom.Disc{Centre: bounds(loop).Center()}, math.Inf(1)
	closed := append(slices.Clip(loop), loop[0])
	for i, p := range loop {
		disc.Radius = max(disc.Radius, geom.Distance(p, disc.Centre))
		inner = min(inner, geom.Segment{A: p, B: closed[i+1]}.DistanceTo(disc.Centre))
	}
	return disc, area(loop) < 0 && disc.Radius-inner <= c.tolerance &&
		!c.narrows(geom.Segment{A: disc.Centre, B: disc.Centre}, disc.Radius, closed)
}

// polygon returns those points of a loop that are needed to cover it.
func (c *cover) polygon(loop []r2.Vec) []r2.Vec {
	// The method of Douglas and Peucker, but a chord may err only toward free space.
	closed, kept := append(slices.Clip(loop), loop[0]), []int{0}
	for ends := []int{len(loop), len(loop) / 2}; len(ends) > 0; {
		from, to := kept[len(kept)-1], ends[len(ends)-1]
		if at := c.split(closed[from : to+1]); at > 0 {
			ends = append(ends, from+at)
			continue
		}
		// An early split may have become needless.
		for len(kept) > 1 && (kept[len(kept)-2] > 0 || to < len(loop)) && c.split(closed[kept[len(kept)-2]:to+1]) == 0 {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, to)
		ends = ends[:len(ends)-1]
	}
	points := make([]r2.Vec, len(kept)-1)
	for i := range points {
		points[i] = loop[kept[i]]
	}
	return points
}

// split returns where to break a chain, or 0 if its chord will do.
func (c *cover) split(chain []r2.Vec) int {
	chord := geom.Segment{A: chain[0], B: chain[len(chain)-1]}
	if len(chain) == 2 {
		return 0
	} else if chord.A == chord.B {
		return len(chain) / 2
	}
	along := r2.Unit(r2.Sub(chord.B, chord.A))
	out, deep, height, depth := 0, 0, c.rounding, 0.0
	for i, p := range chain {
		if h := r2.Cross(along, r2.Sub(p, chord.A)); h > height+c.rounding {
			out, height = i, h
		}
		if d := chord.DistanceTo(p); d > depth+c.rounding {
			deep, depth = i, d
		}
	}
	switch {
	case depth > c.tolerance:
		return deep
	case out > 0:
		return out
	case c.narrows(chord, 0, chain):
		return deep
	}
	return 0
}

// narrows reports whether a shape, put in place of a chain, takes from a tight passage.
func (c *cover) narrows(shape geom.Segment, radius float64, chain []r2.Vec) bool {
	const slight = 0.005
	return Free != c.edges.Find(shape, radius+c.width+spare, func(id ID) bool {
		other := c.edges.All[id].Segment
		gap := shape.Separation(other) - radius
		if gap > c.width+spare || gap < c.width-c.tolerance {
			return false
		}
		for i, p := range chain[1:] {
			if (geom.Segment{A: chain[i], B: p}).Separation(other) < max(c.width, gap+slight) {
				return false
			}
		}
		// Only a passage counts, not the next bump along the same wall.
		near := other.Nearest(shape.Nearest(other.Nearest(geom.Lerp(shape.A, shape.B, 0.5))))
		middle := geom.Lerp(near, shape.Nearest(near), 0.5*gap/(gap+radius))
		_, room := c.edges.Closest(middle, c.width/3)
		return room >= c.width/3
	})
}
