package nearby

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Sizes of the things that move, such as people, carts and robots, in metres.
const (
	link    = 0.35 // echoes this near each other are from one thing
	widest  = 2.5
	typical = 0.3 // the radius of one whose width a sonar cannot tell
)

// beam is a fresh reading as seen from the robot's centre.
type beam struct {
	*sensing.Return
	at                r2.Vec
	bearing, distance float64
}

// blob is one sight of a thing that is small enough to move, in the base frame.
type blob struct {
	centre        r2.Vec
	outline       sensing.Outline
	along, across float64         // standard deviations of the centre, by the line of sight
	echo          *sensing.Return // for a sonar: the nearest
	whole         bool            // whether nothing hides its edges
	age           time.Duration
}

// sortBeams lists by bearing the beams that place things best: a laser's, or failing that
// the cones of the longest reach.
func (s *Survey) sortBeams(view sensing.View) {
	laser, reach := false, 0.0
	for i := range view {
		laser, reach = laser || view[i].Spread == 0, max(reach, view[i].Reach)
	}
	s.beams = s.beams[:0]
	for i := range view {
		r := &view[i]
		if r.Held || r.Kind == sensing.Invalid || laser && r.Spread > 0 || !laser && r.Reach < reach/2 {
			continue
		}
		b := beam{Return: r, at: r.Point(), distance: math.Inf(1)}
		if d := geom.Length(b.at); r.Hit() && d < s.watch+widest {
			b.distance = d
		} else if last := len(s.beams) - 1; last > 0 && math.IsInf(s.beams[last].distance, 1) && i+1 < len(view) && !view[i+1].Hit() {
			continue // Only the ends of an empty stretch matter.
		}
		b.bearing = math.Atan2(b.at.Y, b.at.X)
		s.beams = append(s.beams, b)
	}
	slices.SortFunc(s.beams, func(a, b beam) int { return cmp.Compare(a.bearing, b.bearing) })
}

func (a *beam) joins(b *beam) bool {
	reach := link + 1.5*a.distance*a.Spread
	return math.Abs(a.distance-b.distance) < link && r2.Norm2(r2.Sub(a.at, b.at)) < reach*reach
}

// blobs splits the beams where their ranges jump.
func (s *Survey) blobs() (found []blob) {
	n := len(s.beams)
	at := func(i int) *beam { return &s.beams[(i+n)%n] }
	for first := range n {
		if math.IsInf(at(first).distance, 1) || at(first-1).joins(at(first)) {
			continue
		}
		last, nearest := first, at(first)
		for ; last < first+n-1 && at(last).joins(at(last+1)); last++ {
			if next := at(last + 1); next.distance < nearest.distance {
				nearest = next
			}
		}
		right, left := at(first), at(last)
		span := math.Mod(left.bearing-right.bearing+2*math.Pi, 2*math.Pi)
		if nearest.distance > s.watch || span > 2.2 || geom.Length(r2.Sub(left.at, right.at)) > widest {
			continue
		}
		b := blob{age: nearest.Age, whole: at(first-1).distance > right.distance+1.5*link && at(last+1).distance > left.distance+1.5*link}
		// The centre is that of a disc which fills the same angle.
		toward, radius := geom.Direction(right.bearing+span/2), typical
		if nearest.Spread > 0 {
			b.echo = nearest.Return
			b.along, b.across = nearest.Tolerance, nearest.Tolerance+0.35*nearest.Spread*(nearest.distance+radius)
			for _, angle := range []float64{-1.5, -0.75, 0, 0.75, 1.5} {
				b.outline = append(b.outline, r2.Sub(r2.Scale(nearest.distance+radius, toward), r2.Scale(radius, geom.Turned(toward, geom.Direction(angle)))))
			}
		} else {
			step := min(span/float64(max(last-first, 1)), math.Mod(at(last+1).bearing-left.bearing+2*math.Pi, 2*math.Pi))
			sin := math.Sin(min(span+step, 2.2) / 2)
			radius = min(nearest.distance*sin/(1-sin), widest/2)
			b.across = nearest.Tolerance + 0.02 + step*nearest.distance/2
			b.along = b.across
			for i := first; i <= last; i++ {
				if p := at(i).at; i == first || i == last || geom.Length(r2.Sub(p, b.outline[len(b.outline)-1])) > s.radius/2 {
					b.outline = append(b.outline, p)
				}
			}
		}
		if !b.whole {
			b.along, b.across = b.along+radius/2, b.across+2*radius
		}
		b.centre = r2.Scale(nearest.distance+radius, toward)
		found = append(found, b)
	}
	return found
}
