package sdf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// headroom is the least room over a surface that makes it a floor, in metres.
	headroom = 0.3
	// levelness is the least z of a floor's unit normal.
	levelness = 0.99
	// samples is how many columns along each side of a world tell of its floor.
	samples = 9
)

// terrain is a world's shapes, as what a robot may stand on or under.
type terrain struct {
	shapes []shell
	bounds r3.Box    // of the shapes
	planes []float64 // the heights of those that face up
}

// shell is the surface of a shape.
type shell struct {
	faces  faces
	bounds r3.Box
}

var nowhere = r3.Box{Min: r3.Scale(math.Inf(1), unscaled), Max: r3.Scale(math.Inf(-1), unscaled)}

func grow(b r3.Box, p r3.Vec) r3.Box {
	return r3.Box{
		Min: r3.Vec{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y), Z: min(b.Min.Z, p.Z)},
		Max: r3.Vec{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y), Z: max(b.Max.Z, p.Z)},
	}
}

func (r *reader) survey() *terrain {
	t := &terrain{bounds: nowhere}
	for _, c := range r.collisions {
		if r.err != nil {
			break
		}
		if e := c.child("geometry").child("plane"); e != nil && r.plane(e, c.at).normal.Z > levelness {
			t.planes = append(t.planes, c.at.origin.Z)
		}
		s := shell{r.facesOf(c), nowhere}
		if s.faces == nil || r.err != nil {
			continue
		}
		for face := range s.faces {
			s.bounds = grow(grow(grow(s.bounds, face[0]), face[1]), face[2])
		}
		t.shapes, t.bounds = append(t.shapes, s), grow(grow(t.bounds, s.bounds.Min), s.bounds.Max)
	}
	return t
}

// level returns the height from which obstacles are measured. Most worlds have their floor at
// 0. A level that is too high would hide obstacles, so it takes more evidence than a low one.
func (t *terrain) level() float64 {
	ground, hasGround := nearest(t.planes, 0)
	if len(t.shapes) == 0 {
		return ground
	}
	var heights []float64
	size := t.bounds.Size()
	for i := range samples * samples {
		share := r2.Vec{X: (float64(i%samples) + 0.5) / samples, Y: (float64(i/samples) + 0.5) / samples}
		height, _ := nearest(t.floors(r2.Vec{X: t.bounds.Min.X + share.X*size.X, Y: t.bounds.Min.Y + share.Y*size.Y}), 0)
		heights = append(heights, height)
	}
	slices.Sort(heights)
	switch lowest, median := heights[0], heights[len(heights)/2]; {
	case ground > floorTop:
		return ground
	case median < 0:
		return median
	// It lies under everything, and is no roof: more of the world is above it than below.
	case !hasGround && lowest > floorTop && median-lowest < Low && lowest < t.bounds.Center().Z:
		return lowest
	}
	return 0
}

// rest returns the height of a disc on the floor nearest to a level. Its rim may be on a mat
// or a seam that its centre is not.
func (t *terrain) rest(d geom.Disc, level float64) (height float64, found bool) {
	const spokes = 8
	centre, found := nearest(t.floors(d.Centre), level)
	height = centre
	for i := range spokes {
		rim, _ := nearest(t.floors(r2.Add(d.Centre, r2.Scale(d.Radius, geom.Direction(2*math.Pi*float64(i)/spokes)))), centre)
		if rim <= centre+floorTop {
			height = max(height, rim)
		}
	}
	return height, found
}

// nearest returns the height that is nearest to a level, or the level and false if there is none.
func nearest(heights []float64, level float64) (float64, bool) {
	if len(heights) == 0 {
		return level, false
	}
	return slices.MinFunc(heights, func(a, b float64) int { return cmp.Compare(math.Abs(a-level), math.Abs(b-level)) }), true
}

// crossing is where a vertical line meets a face.
type crossing struct {
	height float64
	facing float64 // the z of the face's unit normal
}

// floors returns the heights over a point at which a robot could stand.
func (t *terrain) floors(p r2.Vec) []float64 {
	const touching = 1e-6 // m
	heights := slices.Clone(t.planes)
	var taken [][2]float64 // from a height to a height
	for _, plane := range t.planes {
		taken = append(taken, [2]float64{plane, plane})
	}
	for _, s := range t.shapes {
		crossings := s.cross(p)
		for i, c := range crossings {
			if math.Abs(c.facing) > levelness {
				heights = append(heights, c.height)
			}
			from := c.height
			if i > 0 && c.facing > 0 && crossings[i-1].facing < 0 {
				from = crossings[i-1].height // through the inside of a solid
			}
			taken = append(taken, [2]float64{from, c.height})
		}
	}
	// From the top down, so that a pile of shapes takes no longer than sorting it.
	slices.Sort(heights)
	slices.SortFunc(taken, func(a, b [2]float64) int { return cmp.Compare(b[1], a[1]) })
	var floors []float64
	ceiling := math.Inf(1)
	for _, height := range slices.Backward(heights) {
		for ; len(taken) > 0 && taken[0][1] > height+touching; taken = taken[1:] {
			ceiling = min(ceiling, taken[0][0])
		}
		if ceiling >= height+headroom {
			floors = append(floors, height)
		}
	}
	return floors
}

// cross returns where the vertical through a point meets the shell, from the bottom up.
func (s shell) cross(p r2.Vec) (crossings []crossing) {
	if b := s.bounds; p.X < b.Min.X || p.X > b.Max.X || p.Y < b.Min.Y || p.Y > b.Max.Y {
		return nil
	}
	for face := range s.faces {
		// Barycentric coordinates, with slack so that no point slips between two faces.
		a, b, c := r2.Sub(flatten(face[0]), p), r2.Sub(flatten(face[1]), p), r2.Sub(flatten(face[2]), p)
		u, v, w := r2.Cross(b, c), r2.Cross(c, a), r2.Cross(a, b)
		if area := u + v + w; math.Abs(area) > 1e-12 && min(u/area, v/area, w/area) > -1e-9 {
			height := face[0].Z + (v*(face[1].Z-face[0].Z)+w*(face[2].Z-face[0].Z))/area
			crossings = append(crossings, crossing{height, r3.Unit(face.Normal()).Z})
		}
	}
	slices.SortFunc(crossings, func(a, b crossing) int { return cmp.Compare(a.height, b.height) })
	return crossings
}
