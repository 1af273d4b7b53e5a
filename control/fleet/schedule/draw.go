package schedule

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// tightest is the least radius of a curve, in metres. Below it, turning on the spot is quicker.
const tightest = 0.12

// A corner is a point of a timed path, which is straight from each to the next.
type corner struct {
	r2.Vec
	arrives, leaves time.Duration
	goals           int // that are reached here
	// arc rounds it, unless that has no length. A robot that waits here does so half way round.
	arc route.Arc
}

// A drawing is a path cut into sectors.
type drawing struct {
	sectors []route.Arc
	times   []time.Duration
	reached []int // by goal, after how many sectors
}

// corners returns the path that a trip has found from a point.
func (t *trip) corners(from r2.Vec) []corner {
	path := []corner{{Vec: from}}
	for _, m := range slices.Backward(t.moves) {
		if m.edge == None {
			path[len(path)-1].goals += m.goals
			continue
		}
		edge, driven := &t.Edges[m.edge], 0.0
		path[len(path)-1].leaves = m.start
		for i, p := range edge.Line[1:] {
			driven += geom.Distance(edge.Line[i], p)
			at := m.start + scaled(m.end-m.start, min(driven/edge.Length, 1))
			path = append(path, corner{Vec: p, arrives: at, leaves: at})
		}
	}
	return path
}

// draw rounds the corners of a path as far as the walls and the other robots allow, and cuts it.
func (s *Schedule) draw(m *mover, path []corner) drawing {
	for i := 1; i < len(path)-1; i++ {
		if path[i].goals == 0 {
			s.round(m, path[i-1:i+2])
		}
	}
	d := drawing{reached: make([]int, path[0].goals)}
	for i := 1; i < len(path); i++ {
		a, b := &path[i-1], &path[i]
		sectors := route.Cut(between(a, b), s.sectorLength)
		length, driven := 0.0, 0.0
		for _, arc := range sectors {
			length += arc.Length
		}
		for _, arc := range sectors {
			d.times = append(d.times, a.leaves+scaled(b.arrives-a.leaves, driven/length))
			driven += arc.Length
		}
		d.sectors = append(d.sectors, sectors...)
		d.reached = append(d.reached, slices.Repeat([]int{len(d.sectors)}, b.goals)...)
	}
	return d
}

// between returns the curve from the middle of one corner to that of the next.
func between(a, b *corner) (curve []route.Arc) {
	from, to := a.Vec, b.Vec
	if a.arc.Length > 0 {
		curve, from = append(curve, a.arc.Part(a.arc.Length/2, a.arc.Length)), a.arc.End().Point()
	}
	if b.arc.Length > 0 {
		to = b.arc.From.Point()
	}
	if geom.Distance(from, to) > roadmap.Same/2 {
		curve = append(curve, route.Line(from, to))
	}
	if b.arc.Length > 0 {
		curve = append(curve, b.arc.Part(0, b.arc.Length/2))
	}
	return curve
}

// round gives the middle of three corners the widest arc that is clear.
func (s *Schedule) round(m *mover, three []corner) {
	a, b, c := &three[0], &three[1], &three[2]
	turn := turnBy(geom.Bearing(a.Vec, b.Vec), geom.Bearing(b.Vec, c.Vec))
	if turn > sharpest || turn < 1e-3 {
		return
	}
	// Each line is shared with the corner at its other end.
	fits := 0.5 * min(geom.Distance(a.Vec, b.Vec), geom.Distance(b.Vec, c.Vec), 1.5*s.Pitch) / math.Tan(turn/2)
	for radius := fits; radius >= tightest; radius *= 0.7 {
		arc, ok := route.Fillet(a.Vec, b.Vec, c.Vec, radius)
		if ok && s.clearArc(m, arc, a.leaves, c.arrives) {
			b.arc = arc
			return
		}
	}
}

// clearArc reports whether a mover can be anywhere on an arc at any time between two.
func (s *Schedule) clearArc(m *mover, arc route.Arc, from, until time.Duration) bool {
	line, bulge := roadmap.Line{arc.From.Point()}, 0.0
	half := []route.Arc{arc.Part(0, arc.Length/2), arc.Part(arc.Length/2, arc.Length)}
	for _, piece := range route.Cut(half, s.sectorLength) {
		line, bulge = append(line, piece.End().Point()), max(bulge, piece.Bulge())
	}
	return s.clear(m, line, m.Inflated+bulge, from, until)
}

// clear reports whether a line is a radius away from the walls, and from all other robots between two times.
func (s *Schedule) clear(m *mover, line roadmap.Line, radius float64, from, until time.Duration) bool {
	for i := 1; i < len(line); i++ {
		if s.index.SegmentClearance(line.Piece(i), radius) < radius {
			return false
		}
	}
	if s.widthAmongObstacles(line, radius) < radius {
		return false
	}
	s.meter.Add(4*len(line), perLabel)
	still := mover{Robot: m.Robot, id: m.id}
	meets := func(p pass) bool {
		c := s.claimOf(p, &still)
		return p.robot != m.id && c.from <= until && c.to >= from
	}
	return !slices.ContainsFunc(s.passing(nil, line, radius, meets), meets)
}
