package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A robot gives up after this many laps of an obstacle, or escapes, that get it no nearer.
	maxLaps, maxEscapes = 2, 8
	// blockedFor is how long there must be no course, in seconds, so that one bad reading is no minimum.
	blockedFor = 1.0
	// commitment is the turn from the goal, in radians, beyond which a robot keeps to its side.
	commitment = math.Pi / 4
)

// progress is how a robot fares on the way to one goal.
type progress struct {
	nearest          float64 // that it has been to the goal
	mark             float64 // the distance when it last gained on it
	stalled, blocked float64 // s
	laps, escapes    int     // since nearest was as small as record
	record           float64
	side             float64 // on which it last passed something
	lapSide          float64 // on which the next lap goes
	committed        bool
	escape           *escape // or nil
}

func newProgress() progress {
	return progress{nearest: math.Inf(1), mark: math.Inf(1), record: math.Inf(1), side: -1}
}

// escape is a trip along a boundary, in the odometry frame.
type escape struct {
	side   float64
	anchor r2.Vec // the point of the boundary that the robot is passing
	trail  []crumb
	last   geom.Pose
	turned float64
	driven float64
}

type crumb struct {
	at             r2.Vec
	turned, driven float64
}

// note records where the robot is. If it was there a full turn ago, it returns that crumb.
func (e *escape) note(pose geom.Pose, radius float64) (moved bool, lap *crumb) {
	e.turned += geom.WrapAngle(pose.Heading - e.last.Heading)
	e.driven += geom.Distance(pose.Point(), e.last.Point())
	e.last = pose
	if n := len(e.trail); n > 0 && geom.Distance(pose.Point(), e.trail[n-1].at) < radius {
		return false, nil
	}
	for _, c := range e.trail {
		// Odometry drifts by a few hundredths of the way.
		way := e.driven - c.driven
		if math.Abs(math.Abs(e.turned-c.turned)-2*math.Pi) < 1 && way > 6*radius && geom.Distance(pose.Point(), c.at) < radius+0.02*way {
			return true, &c
		}
	}
	e.trail = append(e.trail, crumb{pose.Point(), e.turned, e.driven})
	return true, nil
}

// watch detects a local minimum while the robot seeks a goal, which is given in the base
// frame. Pace is the share of its cruising speed that is wanted of it.
func (l *Layers) watch(pose geom.Pose, goal r2.Vec, free bool, pace float64, out *Output) {
	p, f, distance := &l.progress, &l.field, geom.Length(goal)
	p.stalled += dt * pace
	p.blocked += dt
	if free || f.crossed {
		p.blocked = 0
	}
	if distance < p.mark-min(l.Body.Radius, distance)/4 {
		p.mark, p.stalled = distance, 0
	}
	if p.blocked < blockedFor && p.stalled < l.Patience {
		return
	}
	if l.covered(goal) && distance < l.LookAhead && f.outline.Free(angle(goal), 0.8*l.Body.Radius) > distance-2*l.Body.Radius {
		// No way round would help, but whatever is there may leave.
		if p.stalled > 3*l.Patience {
			out.give("something stands on the goal, or too near it")
		}
		return
	}
	f.ahead = min(distance, l.LookAhead)
	_, by, blocked := f.blocked(angle(goal), p.side)
	switch {
	case !blocked && p.stalled > 3*l.Patience:
		out.give("the way is free, but the robot gets no nearer")
	case !blocked:
	case p.escapes == maxEscapes:
		out.give("each escape has led back to a local minimum")
	default:
		p.escapes++
		p.stalled, p.blocked = 0, 0
		p.escape = &escape{side: p.side, anchor: pose.Apply(by), last: pose}
		if p.laps > 0 {
			p.escape.side = p.lapSide
		}
		out.Event, out.Reason = LocalMinimum, "no heading toward the goal is free"
		if free {
			out.Reason = "the robot gets no nearer to the goal"
		}
	}
}

// covered reports whether the robot would not fit within the tolerance of a goal.
func (l *Layers) covered(goal r2.Vec) bool {
	o := l.field.outline
	return len(o) > 0 && geom.Distance(o.Nearest(goal), goal) < l.Body.Radius+l.Margin
}

// follow sets the goal aside: the boundary attracts the robot in its place, and repels it
// as ever. The escape ends where the robot can drive straight to somewhere nearer the goal
// than it has yet been, so it does not fall into the same minimum again.
func (l *Layers) follow(pose geom.Pose, goal r2.Vec, speed, pace float64, out *Output) course {
	p, f, e, radius := &l.progress, &l.field, l.progress.escape, l.Body.Radius
	anchor := pose.Inverse().Apply(e.anchor)
	f.target = r2.Scale(10*l.LookAhead, geom.Direction(angle(anchor)))
	// Any faster, it would be past a door before it could stop.
	speed = min(speed, l.Body.SafeSpeed(2.5*radius, 0))
	// After a lap it keeps closer and slower, for an opening that it could not make out.
	if p.laps > 0 {
		f.berth, speed = f.berth/2, min(speed, l.Speed/2)
	}
	around, last := []float64{2 * math.Pi}, l.heading-pose.Heading
	c, free := f.choose(e.side, around, last, speed, radius+f.berth)
	// A point of a sonar's arc may lie well off the wall, so nothing must be left near it either.
	bare := len(f.outline) == 0 || geom.Distance(f.outline.Nearest(anchor), anchor) > radius+f.berth
	gone := free && !c.touched && geom.Length(anchor) < radius+f.berth && bare
	c, free = l.press(c, free, e.side, last, speed)
	if !free {
		// It got in here, so there is a way out, if a crooked and a tight one.
		for _, margin := range []float64{f.margin, l.Margin / 4} {
			f.margin = margin
			c, free = f.choose(e.side, around, last, speed, radius/2)
			if free {
				break
			}
		}
	}
	if !free {
		c = f.evade(0, speed)
	} else if c.touched {
		e.anchor = pose.Apply(c.by)
	}
	moved, lap := e.note(pose, radius)
	p.stalled += dt * pace
	if moved {
		p.stalled = 0
	}
	distance, sight := geom.Length(goal), min(l.sight(angle(goal)), 2*l.LookAhead)
	open := min(f.outline.Free(angle(goal), radius+1.3*l.Margin), sight-radius)
	switch {
	case open >= distance || open > radius && distance-open < p.nearest-2*radius || gone:
		out.Event = Escaped
	case lap != nil && lap.driven > 2*l.LookAhead:
		// It has strayed to another obstacle, which proves nothing.
	case lap != nil && p.laps+1 == maxLaps:
		out.give("the robot has been all round what is in the way, in both directions")
	case lap != nil:
		p.laps, p.lapSide = p.laps+1, -e.side
	case e.driven > l.EscapeLimit:
		out.give("the boundary in the way is longer than escape_limit")
	case p.stalled > 3*l.Patience:
		out.give("the robot is hemmed in")
	default:
		return c
	}
	p.escape, p.mark, p.stalled, p.committed = nil, math.Inf(1), 0, false
	return c
}
