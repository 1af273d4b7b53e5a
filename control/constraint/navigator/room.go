package navigator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The braking envelope keeps the robot its pose's error away from the map, and away from
// echoes that the navigator knows nothing of. So a gap that fits the robot may not let it
// through. This file has the room that routes leave for that, and what a held robot does.

const (
	spareStep = 0.02 // m by which spare room grows, so that few graphs are needed
	mostSpare = 0.26 // m
	pinchCost = 10   // m of detour, the scale of what a metre of tight way costs

	// A robot that is told to drive and gets no further first turns on the spot to face its
	// way. If that does not help and it is in a gap, it leaves the gap.
	aimAfter, leaveAfter = 500 * time.Millisecond, 4 * time.Second
	maxGates             = 20 // for one goal
)

var errUnmapped = errors.New("something that is not on the map may be in its way")

// spares returns the room that a route should have besides the least gap, the best first:
// for the pose's error and that of tracking, for the pose's error alone, and none.
func spares(poseError float64) []float64 {
	if poseError <= 0 {
		return []float64{0}
	}
	bare := spareStep * math.Ceil(min(poseError, mostSpare)/spareStep)
	return []float64{bare + spareStep, bare - spareStep/2, 0}
}

// pinch returns the extra cost of a metre with a gap. It grows by the square, so that one
// very tight place outweighs several that nearly do.
func (s *search) pinch(gap float64) float64 {
	lack := max(1, s.want/(max(gap, s.config.Least()/2)+graze))
	return pinchCost * (lack*lack - 1)
}

// pinches returns the extra cost of a way.
func (s *search) pinches(way geom.Segment) (cost float64) {
	const step, reach = 0.05, 0.3 // m
	length := geom.Distance(way.A, way.B)
	for at := 0.0; at < length; {
		_, distance := s.set.Closest(geom.Lerp(way.A, way.B, at/length), s.config.Radius+s.want+reach)
		gap := distance - s.config.Radius
		stride := min(max(step, gap-s.want), length-at)
		cost, at = cost+stride*s.pinch(gap), at+max(stride, graze)
	}
	return cost
}

// gate lies across a gap in which the robot has been held.
type gate struct {
	geom.Segment
	holds int
}

// shut reports whether a way leads through a gate.
func shut(gates []gate, way geom.Segment) bool {
	return slices.ContainsFunc(gates, func(g gate) bool { return g.Separation(way) < graze })
}

// shutArc is shut for a turn by an angle on an orbit.
func shutArc(gates []gate, o orbit, from, angle float64) bool {
	if !slices.ContainsFunc(gates, func(g gate) bool { return g.DistanceTo(o.centre) <= o.radius }) {
		return false
	}
	count := math.Ceil(angle / 0.1)
	at := func(i float64) r2.Vec { return r2.Add(o.centre, polar(o.radius, from+o.sense*angle*i/count)) }
	for i := 0.0; i < count; i++ {
		if shut(gates, geom.Segment{A: at(i), B: at(i + 1)}) {
			return true
		}
	}
	return false
}

// narrowest returns the place with the least gap on a stretch of the route that begins at
// the robot, and that gap, up to a limit.
func (n *Navigator) narrowest(length, limit float64) (geom.Pose, float64) {
	const step = 0.05 // m
	pieces := n.route.pieces[n.index:]
	from, place := pieces[0].start+n.along, pieces[0].at(n.along+step)
	for at := from + step; at < min(from+length, n.route.length); at += step {
		for len(pieces) > 1 && pieces[1].start <= at {
			pieces = pieces[1:]
		}
		pose := pieces[0].at(at - pieces[0].start)
		if id, distance := n.set.Closest(pose.Point(), n.config.Radius+limit-graze); id != constraint.Free {
			place, limit = pose, distance-n.config.Radius
		}
	}
	return place, limit
}

// outgrown reports whether the pose's error has grown too large for the rest of the route.
func (n *Navigator) outgrown(s constraint.State) bool {
	spare := spares(s.Error)[0]
	if spare <= n.spare {
		return false
	}
	n.spare = spare
	need := n.config.Least() + spare - spareStep
	_, gap := n.narrowest(n.remaining()-n.config.Radius, need)
	return gap < need
}

// across returns a line across the gap that the robot is at, if it is at one.
func (n *Navigator) across(s constraint.State) (geom.Segment, bool) {
	c := &n.config
	tight := c.Gap(s.Error) + 0.05
	at, gap := n.narrowest(2*c.Radius, tight)
	side := polar(c.Radius+tight, at.Heading+math.Pi/2)
	// A thin wall may be all that parts it from another way, so it ends short of any.
	end := func(sense float64) r2.Vec {
		const steps = 20
		p := at.Point()
		for range steps {
			if id, _ := n.set.Closest(p, c.Radius/2); id == constraint.Free {
				p = r2.Add(p, r2.Scale(sense/steps, side))
			}
		}
		return p
	}
	return geom.Segment{A: end(1), B: end(-1)}, gap < tight
}

// closed returns the gate of the gap that the robot is at, or nil.
func (n *Navigator) closed(s constraint.State) *gate {
	line, _ := n.across(s)
	for i := range n.gates {
		if n.gates[i].Separation(line) < n.config.Radius/2 {
			return &n.gates[i]
		}
	}
	return nil
}

// leave closes the gap that holds the robot, and reports whether it has. One that is closed
// already was the only way.
func (n *Navigator) leave(s constraint.State) bool {
	if n.pushed < leaveAfter || len(n.gates) == maxGates || n.closed(s) != nil {
		return false
	}
	line, ok := n.across(s)
	if ok {
		n.gates = append(n.gates, gate{Segment: line})
	}
	return ok
}

// pinched says so if the robot is held where its way has no room for the pose's error.
func (n *Navigator) pinched(s constraint.State) error {
	if n.pushed < leaveAfter || s.Error == 0 {
		return nil
	}
	need := n.config.Margin + s.Error
	if _, gap := n.narrowest(2*n.config.Radius, need); gap < need {
		return fmt.Errorf("its way there has %.3f m to spare, and its margin and its pose's error need %.3f m", gap, need)
	}
	return nil
}

// barred counts a stall at a closed gap, and reports whether to give up. The way there
// from another such gap is no progress.
func (n *Navigator) barred(s constraint.State, pinched bool) bool {
	g := n.closed(s)
	if g != nil {
		g.holds++
	}
	return g != nil && (g.holds >= maxTries || pinched && g.holds >= len(n.gates))
}
