package markers

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// lapse is the age at which constraints and forces no longer count. Both come at 10 Hz or more.
const lapse = 500 * time.Millisecond

// steering is what the navigator and the behaviour layers go by.
type steering struct {
	constraints             sm.Constraints
	followed                string // the navigator's state
	forces                  sm.Forces
	constraintsAt, forcesAt time.Duration
}

func flat(p gm.Point) r2.Vec { return r2.Vec{X: p.X, Y: p.Y} }

func (v *node) steeringFeeds(r *robot) []*feed {
	return []*feed{
		v.words(r, "navigator/state", constraints, &r.followed),
		newFeed(v.Node, r.under("monitor/active"), constraints, ros.SensorDataQoS, func(m *sm.Constraints) {
			r.constraints, r.constraintsAt = sm.Constraints{Header: m.Header, Active: slices.Clone(m.Active)}, v.Elapsed()
		}),
		newFeed(v.Node, r.under("behavior/forces"), forces, ros.SensorDataQoS, func(m *sm.Forces) {
			r.forces, r.forcesAt = sm.Forces{Header: m.Header, Forces: slices.Clone(m.Forces), Goal: slices.Clone(m.Goal)}, v.Elapsed()
		}),
	}
}

// drawConstraints marks each active constraint, ties it to its robot, and names it there.
func (v *node) drawConstraints(s *sketch) {
	size, robots := v.lettering(), v.visible()
	active, followed := s.brush("active", markLevel, activeColour), s.brush("followed", markLevel+0.01, followedColour)
	for _, r := range robots {
		origin, ok := v.originOf(r, r.constraints.Header.FrameID)
		if !ok || v.Elapsed()-r.constraintsAt > lapse {
			continue
		}
		at := r.pose.Point()
		for i, c := range r.constraints.Active {
			b := active
			if c.Name == r.followed {
				b = followed
			}
			line := geom.Segment{A: origin.Apply(r2.Vec{X: c.Line.X1, Y: c.Line.Y1}), B: origin.Apply(r2.Vec{X: c.Line.X2, Y: c.Line.Y2})}
			if line.A == line.B {
				b.ring(line.A, max(c.Radius, size/3), size/3)
			} else {
				b.line(line.A, line.B, max(2*c.Radius, size/2))
			}
			foot := line.Nearest(at)
			heading := geom.Bearing(at, foot)
			b.line(along(at, heading, r.radius), along(foot, heading, -c.Radius), size/8)
			if len(robots) <= crowd || r == v.chosen() {
				beside := r2.Vec{X: at.X + r.radius + 2.6*size, Y: at.Y + smallPrint*size*(0.5-float64(i))}
				s.text("names", int32(len(s.markers)), beside, smallPrint*size, b.Color, c.Name)
			}
		}
	}
}

// drawForces draws each force as an arrow from the robot's rim. One of size 1 is four radii
// long, and none is over six.
func (v *node) drawForces(s *sketch) {
	brushes := [...]brush{
		sm.ForceAttraction: s.brush("attraction", arrowLevel, pullColour),
		sm.ForceRepulsion:  s.brush("repulsion", arrowLevel+0.01, alarm),
		sm.ForceRequest:    s.brush("requests", arrowLevel+0.02, requestColour),
		sm.ForceCourse:     s.brush("course", arrowLevel+0.03, courseColour),
	}
	size, robots := v.lettering(), v.visible()
	for _, r := range robots {
		origin, ok := v.originOf(r, r.forces.Header.FrameID)
		if !ok || v.Elapsed()-r.forcesAt > lapse {
			continue
		}
		for _, goal := range r.forces.Goal {
			brushes[sm.ForceAttraction].ring(origin.Apply(flat(goal)), r.radius, size/8)
		}
		for _, f := range r.forces.Forces {
			strength, heading := math.Hypot(f.Vector.X, f.Vector.Y), origin.Heading+math.Atan2(f.Vector.Y, f.Vector.X)
			if int(f.Kind) >= len(brushes) || !(strength > 0.01) {
				continue
			}
			b, rim, width := brushes[f.Kind], along(r.pose.Point(), heading, r.radius), r.radius/4
			tip := along(rim, heading, 4*r.radius*min(strength, 1.5))
			switch f.Kind {
			case sm.ForceRepulsion:
				source := origin.Apply(flat(f.Source))
				b.ring(source, width, width/2)
				b.line(source, along(r.pose.Point(), heading, -r.radius), width/5)
			case sm.ForceCourse:
				width /= 2 // It often lies on the attraction.
			}
			b.arrow(rim, tip, width)
			if f.Kind != sm.ForceCourse && (len(robots) <= crowd || r == v.chosen()) {
				beyond := along(tip, heading, size*(0.5+1.3*math.Abs(math.Cos(heading))))
				s.text("labels", int32(len(s.markers)), r2.Add(beyond, r2.Vec{Y: smallPrint * size / 2}), smallPrint*size, b.Color, cmp.Or(f.Layer, b.Ns))
			}
		}
	}
}
