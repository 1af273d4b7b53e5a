package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const longestLeg = 3 // radii

// press carries the robot on through a gap that seems to close, as one that it has entered
// askew does: no straight way leads out until the nearer post is behind.
func (l *Layers) press(c course, free bool, side, last, speed float64) (course, bool) {
	l.bent += dt * math.Abs(l.field.moving)
	l.bending = max(0, l.bending-dt)
	if l.bending == 0 {
		l.bent = 0
	}
	if !l.inGap && l.bending == 0 || l.field.crossed {
		return c, free
	}
	f, radius := l.field, l.Body.Radius
	closed := !free || c.turn >= l.turn+commitment
	swerves := side*geom.WrapAngle(c.heading-last) > commitment/2 && (c.turn > l.turn || l.bending > 0)
	if (closed || swerves) && l.bent < longestLeg*radius {
		f.speed, f.near = min(speed, l.Body.SpeedFor(radius)), f.near[:0]
		if on, open := f.bend(side, last); open && f.meet(on) >= 0 {
			l.bending = blockedFor
			return course{heading: on, speed: f.speed, turn: l.turn, side: side}, true
		}
		// A slow robot takes hundreds of scans in a door. One bad one must not turn it back.
		f.speed = 0
		if l.bending > 0 && f.meet(last) >= 0 {
			return course{heading: geom.WrapAngle(last), turn: l.turn, side: side}, true
		}
	}
	if !closed {
		return c, free
	}
	f.target = r2.Scale(10*l.LookAhead, geom.Direction(last))
	on, open := f.choose(l.progress.side, []float64{commitment / 2, commitment / 2}, last, min(speed, l.Body.SpeedFor(radius)), radius/3)
	if !open {
		return c, free
	}
	on.turn, on.touched = l.turn, false
	return on, true
}

// bend looks for a way of two legs round a post that the robot passes to a side. It returns
// the heading of the first, which is near last. A corner has no such way, and a door has.
func (f *field) bend(side, last float64) (heading float64, found bool) {
	const sharpest = math.Pi / 3
	radius, from := f.Body.Radius, *f
	from.movers, from.ahead, from.outline = nil, 2*radius, make([]r2.Vec, len(f.outline))
	// A little wide of the post is best, so that noise does not close the way again.
	for _, margin := range []float64{2 * f.margin, 1.5 * f.margin, f.margin} {
		for _, off := range []float64{0, 0.05, -0.05, 0.1, -0.1, 0.2, -0.2, 0.35, 0.5, 0.7} {
			heading = geom.WrapAngle(last + side*off)
			for leg := min(f.outline.Free(heading, radius+margin), longestLeg*radius); leg > radius/8; leg -= radius / 4 {
				knee := r2.Scale(leg, geom.Direction(heading))
				for i, p := range f.outline {
					from.outline[i] = r2.Sub(p, knee)
				}
				first := heading - side*sharpest
				if turn, _, _, open := from.opening(first, side, sharpest); open && from.flanked(first+side*turn) {
					return heading, true
				}
			}
		}
	}
	return 0, false
}

// flanked reports whether the way along a heading has something close by on both sides.
func (f *field) flanked(heading float64) bool {
	along, left, right := geom.Direction(heading), false, false
	for _, p := range f.outline {
		if q := seen(p, along); q.X > 0 && q.X < f.ahead && math.Abs(q.Y) < f.Body.Radius+f.margin+f.SafeDistance/2 {
			left, right = left || q.Y > 0, right || q.Y < 0
		}
	}
	return left && right
}
