package sensor

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mover is an obstacle on a script, and the move that it has just made.
type mover struct {
	edges  []geom.Segment
	radius float64
	script *sim.Script
	way    []sim.Waypoint
}

// Add puts obstacles in the scene, where they are at time zero.
func (s *Scene) Add(obstacles ...sim.Obstacle) error {
	defer s.fixed.build()
	for i := range obstacles {
		o := &obstacles[i]
		script, err := o.Script()
		switch {
		case err != nil:
			return err
		case script.Moves():
			s.movers = append(s.movers, mover{o.Edges(), o.Radius, script, script.Way(nil, 0, 0)})
			s.current = false
		default:
			for _, edge := range o.Edges() {
				s.fixed.shapes = append(s.fixed.shapes, shape{edge, o.Radius, noBody})
			}
		}
	}
	return nil
}

// Advance moves the obstacles on to a time, over the same span as the bodies' last move.
// It includes [Scene.Moved].
func (s *Scene) Advance(to time.Duration) {
	for i := range s.movers {
		m := &s.movers[i]
		m.way = m.script.Way(m.way[:0], s.now, to)
	}
	s.now, s.current = to, false
}

// appendShapes appends the mover as it is now.
func (m *mover) appendShapes(shapes []shape) []shape {
	by := m.way[len(m.way)-1].Offset
	for _, edge := range m.edges {
		shapes = append(shapes, shape{geom.Segment{A: r2.Add(edge.A, by), B: r2.Add(edge.B, by)}, m.radius, scripted})
	}
	return shapes
}

// sweep offers each of the mover's edges with each leg of a body's move, as the mover sees it.
func (m *mover) sweep(b *Body, meet func(leg, edge geom.Segment, radius float64)) {
	seen := func(w sim.Waypoint) r2.Vec { return r2.Sub(geom.Lerp(b.From, b.To, w.Share), w.Offset) }
	for k := 1; k < len(m.way); k++ {
		for _, edge := range m.edges {
			meet(geom.Segment{A: seen(m.way[k-1]), B: seen(m.way[k])}, edge, m.radius)
		}
	}
}
