package routing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// straighten leaves out corners wherever the shortcut is no dearer, and comes no
// closer to an obstacle, than the lines that it replaces.
func (s *search) straighten(points []r2.Vec) []r2.Vec {
	const tries = 4 // shortcuts that may fail before a longer one is no longer tried
	cost, driven := make([]float64, len(points)), make([]float64, len(points))
	room := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		line := geom.Segment{A: points[i-1], B: points[i]}
		cost[i] = cost[i-1] + s.price(line, driven[i-1])
		driven[i] = driven[i-1] + geom.Distance(line.A, line.B)
		room[i] = s.index.SegmentClearance(line, s.inflated()+comfort)
	}
	kept := points[:1:1]
	for i := 0; i < len(points)-1; {
		next := i + 1
		for j := i + 2; j < len(points) && j <= next+tries; j++ {
			line := geom.Segment{A: points[i], B: points[j]}
			need := slices.Min(room[i+1 : j+1])
			if need < s.inflated()-rounding && geom.Distance(line.A, line.B) > 2*s.linkLength() {
				need = s.inflated() // only the first and last steps may be tighter
			}
			if s.clear(line, need) && s.price(line, driven[i]) <= cost[j]-cost[i]+turnCost*float64(j-i-1) {
				next = j
			}
		}
		kept, i = append(kept, points[next]), next
	}
	return kept
}

// round joins the points with lines, and cuts each corner with the widest arc that
// fits. Where none does, the robot turns on the spot.
func (s *search) round(points []r2.Vec) []route.Arc {
	var curve []route.Arc
	from := points[0]
	line := func(to r2.Vec) {
		const nothing = 1e-9
		if geom.Distance(from, to) > nothing {
			curve = append(curve, route.Line(from, to))
		}
		from = to
	}
	for i := 1; i < len(points)-1; i++ {
		// Leave half of the next line to the next corner.
		until := points[i+1]
		if i+2 < len(points) {
			until = geom.Lerp(points[i], until, 0.5)
		}
		if arc, ok := s.fillet(from, points[i], until); ok {
			line(arc.From.Point())
			curve, from = append(curve, arc), arc.End().Point()
		} else {
			line(points[i])
		}
	}
	line(points[len(points)-1])
	return curve
}

func (s *search) fillet(a, b, c r2.Vec) (route.Arc, bool) {
	const (
		sharpest = 2.2  // rad; beyond this, turning on the spot is quicker
		tightest = 0.12 // m of radius; likewise
		deepest  = 0.15 // m from the corner, for the sake of the run-out
		keep     = 0.05 // m of comfort that an arc does not give up
	)
	turn := math.Abs(geom.WrapAngle(geom.Bearing(b, c) - geom.Bearing(a, b)))
	if turn > sharpest || turn < 1e-9 {
		return route.Arc{}, false
	}
	fits := 0.999 * min(geom.Distance(a, b), geom.Distance(b, c)) / math.Tan(turn/2)
	// Wide enough to keep full speed at a sideways acceleration of 1 m/s². Where it costs little room,
	// wide enough too that the run-out at that braking ends within the usual margin.
	widest := max(1.2, 1.2*s.Speed*s.Speed, min(5*math.Pow(s.Speed, 4), deepest/(1/math.Cos(turn/2)-1)))
	for radius := min(fits, widest); radius >= tightest; radius *= 0.8 {
		arc, ok := route.Fillet(a, b, c, radius)
		if !ok {
			continue
		}
		corner := []r2.Vec{arc.From.Point(), b, arc.End().Point()}
		need := s.inflated() + keep
		for i := range 2 {
			need = s.index.SegmentClearance(geom.Segment{A: corner[i], B: corner[i+1]}, need)
		}
		if s.passable(arc, max(need, s.inflated()), s.touched(corner)) {
			return arc, true
		}
	}
	return route.Arc{}, false
}

// passable reports whether an arc keeps a distance from obstacles, and whether
// its sectors will touch no spots but the given ones.
func (s *search) passable(arc route.Arc, need float64, allowed []*Spot) bool {
	const step = 0.1 // m
	for _, piece := range route.Cut([]route.Arc{arc}, step) {
		chord := piece.Chord()
		if !s.clear(chord, max(need-2*piece.Bulge(), s.inflated()+piece.Bulge())) || s.trespass(chord) > wallCost {
			return false
		}
		// A sector's chord lies up to a bulge inside the arc, and is padded by another.
		slack := 2*min(s.Bulge, arc.Bulge()) + piece.Bulge()
		for _, spot := range s.look(chord.A, step+slack, 0).spots {
			if s.touches(chord, spot, slack) && !slices.Contains(allowed, spot) {
				return false
			}
		}
	}
	return true
}
