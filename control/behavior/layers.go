// Package behavior drives a robot to a goal among standing and moving things, with no map.
// It is layers 1, 2, 3 and 5 of a layered potential-field controller and their geometric
// arbitration, above the layer 0 of package motion. docs/papers/behavior-layers.md tells what is the
// paper's and what is not; equations are numbered as there.
//
// Each [Layers.Step] finds the heading at which the turn away from obstacles and the turn
// toward the goal balance by eq. 26, slows for what is near, and gives both to layer 0.
package behavior

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/motion"
	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Mode is what the layers do.
type Mode string

// The modes.
const (
	Seeking  Mode = "seeking"  // straight for the goal
	Avoiding Mode = "avoiding" // round something, or waiting for it to pass
	Escaping Mode = "escaping" // along a boundary, with the goal set aside
	Roaming  Mode = "roaming"  // with no goal: onward, or as users' layers ask
	Turning  Mode = "turning"  // at the goal, to stop and face its heading
	Stopped  Mode = "stopped"  // with driving switched off
	Arrived  Mode = "arrived"
)

// Event is something that has happened in one step.
type Event uint8

// The events.
const (
	None Event = iota
	LocalMinimum
	Escaped
	Unreachable
)

// Switches are layer 3.
type Switches struct{ Drive, Goal, Avoidance bool }

// Goal is a place to go to, in the odometry frame.
type Goal struct {
	Pose geom.Pose
	Turn bool // whether the heading counts
}

// Output is the result of a step.
type Output struct {
	Wheels motion.Wheels
	Twist  geom.Twist // the same
	Mode   Mode
	Event  Event
	Reason string // for the event
}

func (o *Output) give(reason string) { o.Event, o.Reason = Unreachable, reason }

// Layers drives one robot. It is stepped once each [steering.Period].
type Layers struct {
	Config
	Switches

	motion   *motion.Controller
	survey   *nearby.Survey
	field    field
	requests []Request // by name
	progress progress
	heading  float64 // the last reference, in the odometry frame
	course   course  // the last, as the forces gave it
	turn     float64 // of the last course
	balk     balk
	bending  float64 // s for which a way of two legs through a gap is still believed in
	bent     float64 // m driven in that belief
	inGap    bool
	running  bool
	there    bool // whether it has come to the goal
}

// New returns layers with all switched on.
func New(c Config) *Layers {
	c = c.filled()
	l := &Layers{Config: c, Switches: Switches{true, true, true}, progress: newProgress(), motion: motion.New(c.Body, c.Axle, c.MotionDecay)}
	l.field.Config = &l.Config
	l.survey = nearby.New(c.Body.Radius, c.reach(), max(c.reach(), 1.5*c.Speed*c.Horizon))
	return l
}

// reach is how far from the robot's centre standing things matter.
func (c *Config) reach() float64 { return c.LookAhead + c.Body.Radius + c.Margin + c.SafeDistance }

// Restart is for a new goal, or for when something else has moved the robot.
func (l *Layers) Restart() { l.progress, l.there = newProgress(), false }

// Pause is for each step in which the layers do not drive the robot.
func (l *Layers) Pause() {
	l.running, l.bending, l.balk = false, 0, balk{wary: l.balk.wary}
	l.motion.Reset()
}

// Step decides what the robot does. The goal may be nil.
func (l *Layers) Step(now steering.Situation, goal *Goal) (out Output) {
	l.expire(now.Now)
	l.survey.Update(now)
	if !l.Drive {
		l.Pause()
		return Output{Mode: Stopped}
	}
	if !l.running {
		l.running, l.heading = true, now.Pose.Heading
	}
	f := &l.field
	f.view, f.outline, f.movers, f.moving, f.crossed = now.View, nil, nil, now.Twist.Speed, false
	f.margin = l.Margin
	if now.Now < l.balk.wary {
		f.margin *= 2
	}
	if l.Avoidance {
		f.outline, f.movers = l.survey.Outline, l.survey.Movers
	}
	var c course
	distance := math.Inf(1)
	if goal == nil || !l.Goal {
		l.Restart()
		c, out.Mode = l.roam(now.Pose), Roaming
	} else {
		to := now.Pose.Inverse().Apply(goal.Pose.Point())
		distance = geom.Length(to)
		// It aims for the middle of the tolerance, unless something keeps it from there.
		l.there = distance < l.Tolerance/2 || distance < 0.9*l.Tolerance && (l.there || l.covered(to))
		if l.there {
			c, out.Mode = l.finish(now, goal)
		} else {
			c = l.seek(now.Pose, to, &out)
		}
	}
	if out.Event == Unreachable {
		out.Reason = cmp.Or(l.blindness(), out.Reason)
	}
	if out.Mode == Arrived || out.Event == Unreachable {
		l.Pause()
		return out
	}
	l.inGap = c.side != 0 && c.width < l.SafeDistance/2
	l.course, l.turn = c, c.turn
	l.heading = now.Pose.Heading + c.heading
	c = f.steady(c)
	reach, age := now.View.Sight(0)
	speed := f.pace(c, now.Twist.TurnRate, distance, age.Seconds())
	if l.Avoidance {
		speed = min(speed, l.Body.SafeSpeed(reach-l.Body.Radius-l.Margin, age))
	}
	c.heading, speed = l.unblock(now, c.heading, speed)
	out.Wheels = l.motion.Step(now.Pose, now.Twist, motion.Reference{Heading: now.Pose.Heading + c.heading, Speed: speed})
	out.Twist = out.Wheels.Twist(l.Axle)
	return out
}

// blindness says why the sensors let the robot do no more than creep, or returns "".
func (l *Layers) blindness() string {
	const creep = 0.02 // m/s
	reach, age := l.field.view.Sight(0)
	switch need := l.Body.Radius + l.Margin + l.Body.Braking(creep, age); {
	case reach >= need:
		return ""
	case reach > 0:
		return fmt.Sprintf("the range of its sensors ends %.3g m ahead of its centre, and with a radius of %g m it needs over %.3g m to drive", reach, l.Body.Radius, need)
	case l.Avoidance:
		return "none of its sensors looks ahead"
	}
	return ""
}

// sight returns how far the outline can be trusted along a bearing.
func (l *Layers) sight(bearing float64) float64 {
	reach, _ := l.field.view.Sight(bearing)
	return min(reach, l.reach())
}

// seek takes the robot toward a goal in the base frame.
func (l *Layers) seek(pose geom.Pose, goal r2.Vec, out *Output) course {
	p, f, distance := &l.progress, &l.field, geom.Length(goal)
	bearing := pose.Heading + angle(goal)
	heading, wanted := l.wish(bearing, 1, l.Speed)
	// A robot that a user's layer leads away is not stuck, and nor is one that it slows.
	if math.Abs(geom.WrapAngle(heading-bearing)) > math.Pi/3 || !l.Avoidance && p.escape != nil {
		l.Restart()
	}
	pace, speed := min(wanted/l.Speed, 1), f.slowed(wanted)
	p.nearest = min(p.nearest, distance)
	if p.nearest < p.record-2*l.Body.Radius {
		p.record, p.laps, p.escapes = p.nearest, 0, 0
	}
	f.until, f.berth = min(l.Horizon, distance/l.Speed+l.Horizon/2), l.SafeDistance
	if p.escape != nil {
		out.Mode = Escaping
		return l.follow(pose, goal, speed, pace, out)
	}
	// What is near the goal must not keep the robot from it.
	if len(f.outline) > 0 && distance < l.LookAhead {
		f.berth = max(0, min(f.berth, geom.Distance(f.outline.Nearest(goal), goal)-l.Body.Radius-l.Margin))
	}
	way := distance - 0.8*l.Tolerance
	if !l.covered(goal) {
		way = distance
	}
	f.target = r2.Scale(distance, geom.Direction(heading-pose.Heading))
	last := l.heading - pose.Heading
	// A robot that has turned far to one side does not turn as far to the other: that
	// is how it would swing in a local minimum.
	limits := []float64{math.Pi / 2, math.Pi / 2}
	if p.committed {
		limits[1] = commitment
	}
	aheads := []float64{min(way, l.LookAhead), min(way, l.LookAhead/2), min(way, l.LookAhead/4)}
	c, free := f.choose(p.side, limits, last, min(speed, l.Body.SpeedFor(distance)), aheads...)
	c, free = l.press(c, free, p.side, last, speed)
	p.committed = !f.crossed && (!free && p.committed || c.turn > commitment || p.committed && c.touched && c.side == p.side)
	if !free {
		c = f.evade(last, wanted)
	} else if c.touched {
		p.side = c.side
	}
	out.Mode = Avoiding
	if free && math.Abs(geom.WrapAngle(c.heading-angle(f.target))) < 0.02 {
		out.Mode = Seeking
	}
	l.watch(pose, goal, free, pace, out)
	return c
}

// roam keeps the robot's heading, or takes that of users' layers.
func (l *Layers) roam(pose geom.Pose) course {
	f, last := &l.field, l.heading-pose.Heading
	heading, wanted := l.wish(l.heading, 0, l.Speed)
	f.target, f.until, f.berth = r2.Scale(10*l.LookAhead, geom.Direction(heading-pose.Heading)), l.Horizon, l.SafeDistance
	if c, free := f.choose(-1, []float64{math.Pi, math.Pi}, last, f.slowed(wanted), l.LookAhead, l.LookAhead/2); free {
		return c
	}
	return f.evade(last, wanted)
}

// finish stops the robot at its goal, and turns it to the goal's heading.
func (l *Layers) finish(now steering.Situation, goal *Goal) (course, Mode) {
	var c course
	if goal.Turn {
		c.heading = geom.WrapAngle(goal.Pose.Heading - now.Pose.Heading)
	}
	if math.Abs(c.heading) < l.Aim/2 && math.Abs(now.Twist.Speed) < 0.01 && math.Abs(now.Twist.TurnRate) < 0.05 {
		return c, Arrived
	}
	return c, Turning
}
