package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// DefaultSmoothing is how far, in metres, a curve may leave the straight lines
// between its points unless the user says otherwise.
const DefaultSmoothing = 0.1

const (
	sharpestTurn   = 100 * math.Pi / 180 // rad; a sharper one stays a corner
	tightestRadius = 0.02                // m; so does one that needs less
	longestBlend   = 1.5                 // m, so that long lanes stay straight
	blendPerChord  = 1.5                 // longest blend, in chords beside it
	samePoint      = 1e-7                // m; points this close are one
)

// Through returns a curve of lines and arcs through the points, back to the
// first if closed. It stays within smoothing metres of the straight lines
// between the points, and is those lines if smoothing is zero.
//
// The heading is continuous, except at a turn of over 100° or one that would
// need a radius under about 2 cm: these stay corners. Evenly spaced points on a
// circle give that circle, if smoothing allows and they are under 3 m apart.
// Pieces of one line or circle are joined, so not every point ends an arc.
//
// Repeated points are dropped, and fewer than two points give no curve. Dense
// and jagged stretches, such as a grid planner's staircase, are first thinned:
// there the curve passes 3 to 4 cm from the points and not through them.
func Through(points []r2.Vec, closed bool, smoothing float64) []Arc {
	if closed && len(points) > 0 {
		points = append(slices.Clip(points), points[0])
	}
	points = distinct(points)
	if len(points) < 2 {
		return nil
	}
	if !(smoothing > 0) || slices.ContainsFunc(points, func(p r2.Vec) bool { return !inRange(p) }) {
		smoothing = 0
	}
	spans := spansOf(points, smoothing)
	for i := 1; i < len(spans); i++ {
		bend(&spans[i-1], &spans[i])
	}
	if closed {
		bend(&spans[len(spans)-1], &spans[0])
	} else if n := len(spans); n > 1 {
		spans[0].mirror(&spans[0].start, spans[0].end)
		spans[n-1].mirror(&spans[n-1].end, spans[n-1].start)
	}
	var curve []Arc
	for _, s := range spans {
		curve = s.appendTo(curve)
	}
	return curve
}

// distinct returns a copy of points without immediate repeats.
func distinct(points []r2.Vec) []r2.Vec {
	kept := make([]r2.Vec, 0, len(points))
	for _, p := range points {
		if n := len(kept); n > 0 && geom.Distance(kept[n-1], p) < samePoint {
			continue
		}
		kept = append(kept, p)
	}
	return kept
}

// A span is the part of a curve between two neighbouring points.
type span struct {
	chord      Arc
	slack      float64 // how far the curve may leave the chord
	start, end blend
}

// A blend leads from a chord to the tangent at one of its ends.
type blend struct {
	angle  float64 // of the tangent, from the chord
	length float64 // along the chord
}

// bend gives the point between two spans the bisector as its tangent, unless
// it has to stay a corner.
func bend(in, out *span) {
	turn := geom.WrapAngle(out.chord.From.Heading - in.chord.From.Heading)
	slack := min(in.slack, out.slack)
	if slack == 0 || math.Abs(turn) < rounding || math.Abs(turn) > sharpestTurn {
		return
	}
	unit := biarc(Arc{Length: 1}, turn/2, 0)
	shorter := min(in.chord.Length, out.chord.Length)
	length := min(longestBlend, blendPerChord*shorter, slack/swing(unit, turn/2))
	// A blend may have to leave half of its chord to the one at the other end.
	if min(length, shorter/2) < tightestRadius*math.Abs(unit[0].Curvature) {
		return
	}
	in.end, out.start = blend{turn / 2, length}, blend{-turn / 2, length}
}

// mirror sets the free end of an open curve so that s is one arc, if it can be.
func (s *span) mirror(free *blend, other blend) {
	if 2*other.length >= s.chord.Length && s.chord.Length/2*math.Tan(math.Abs(other.angle)/2) <= s.slack {
		*free = blend{-other.angle, other.length}
	}
}

func (s span) appendTo(curve []Arc) []Arc {
	whole, head, tail := s.chord.Length, s.start.length, s.end.length
	if head+tail >= whole {
		if arcs := biarc(s.chord, s.start.angle, s.end.angle); swing(arcs, s.start.angle) <= s.slack {
			return join(curve, arcs[:]...)
		}
		head = min(head, max(whole/2, whole-tail))
		tail = whole - head
	}
	if head > 0 {
		arcs := biarc(s.chord.Part(0, head), s.start.angle, 0)
		curve = join(curve, arcs[:]...)
	}
	if head+tail == 0 {
		return join(curve, s.chord)
	}
	if whole-head-tail > rounding {
		curve = join(curve, s.chord.Part(head, whole-tail))
	}
	if tail > 0 {
		arcs := biarc(s.chord.Part(whole-tail, whole), 0, s.end.angle)
		curve = join(curve, arcs[:]...)
	}
	return curve
}

// biarc returns the two arcs with equal chords that leave the start of a line
// at the angle from and reach its end at the angle to.
func biarc(line Arc, from, to float64) [2]Arc {
	joint := -(from + to) / 2
	chord := line.Length / 2 / math.Cos((from-to)/4)
	start := line.From
	start.Heading = geom.WrapAngle(start.Heading + from)
	first := turning(start, chord, joint-from)
	return [2]Arc{first, turning(first.End(), chord, to-joint)}
}

// turning returns the arc with the given length of chord and change of heading.
func turning(from geom.Pose, chord, turn float64) Arc {
	if turn == 0 {
		return Arc{From: from, Length: chord}
	}
	curvature := 2 * math.Sin(turn/2) / chord
	return Arc{From: from, Curvature: curvature, Length: turn / curvature}
}

// swing returns the greatest distance of a biarc from its chord, given the
// angle at which it leaves the chord.
func swing(arcs [2]Arc, angle float64) float64 {
	var offset, most float64
	for _, a := range arcs {
		if a.Curvature == 0 {
			offset += a.Length * math.Sin(angle)
			most = max(most, math.Abs(offset))
			continue
		}
		next := angle + a.Curvature*a.Length
		sin0, sin1 := math.Sin(angle/2), math.Sin(next/2)
		// The arc is farthest out where it runs parallel to the chord.
		apex := offset - 2*sin0*sin0/a.Curvature
		if angle*next < 0 {
			most = max(most, math.Abs(apex))
		}
		offset, angle = apex+2*sin1*sin1/a.Curvature, next
		most = max(most, math.Abs(offset))
	}
	return most
}

// join appends arcs to a curve. Where one only continues the last, it lengthens
// that, up to a quarter turn.
func join(curve []Arc, arcs ...Arc) []Arc {
	for _, a := range arcs {
		if n := len(curve); n > 0 && continues(curve[n-1], a) {
			curve[n-1].Length += a.Length
		} else {
			curve = append(curve, a)
		}
	}
	return curve
}

func continues(a, b Arc) bool {
	a.Length += b.Length
	if math.Abs(a.Curvature-b.Curvature) > 1e-6 || math.Abs(a.Curvature)*a.Length > math.Pi/2+rounding {
		return false
	}
	got, want := a.End(), b.End()
	return geom.Distance(got.Point(), want.Point()) < rounding && math.Abs(geom.WrapAngle(got.Heading-want.Heading)) < rounding
}
