// Package reflex is the collision avoidance of Dekhil, Efros and Sobh: their Table 1,
// and the rules that a robot with inertia and noisy sensors needs around it.
//
// The direction of travel comes from odometry, and at rest from the other clients'
// commands. A turn on the spot is left alone. The rules around the table are these:
//
//   - Front and back measure how far the robot, widened by its margin, can drive, less
//     its braking distance. So a door post beside the path does not block it.
//   - A side counts as close sooner when the robot is fast, since a goal may be beside a wall.
//   - The robot slows so that it can stop in half of any gap that it closes, and in half
//     of its sensors' range. What it nears may be a robot, which needs the other half.
//   - While the path is free, it turns from a close side on the move, until it is leaving
//     that side. So it keeps to a hallway without stopping.
//   - When the path is blocked, it brakes straight and then turns, because a turn while
//     braking would leave the path that is known to be free.
//   - If a turn of 30° or less frees the path, it takes that turn, up to three times in
//     one place. That lines it up with a door.
//   - A turn runs to its end, and the next within a radius goes the same way. That gets
//     it out of corners.
//   - A turn goes on by a random angle of up to 90°, while the free path gets no shorter.
//     So it covers a room, and does not circle it.
//   - It backs out of a narrow place by a radius and turns about, so that it is not
//     driven straight back in.
//   - It reports a dead end only if no heading is free, since a robot that is askew in a
//     narrow hallway has all four sides close.
package reflex

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// DeadEnd is the reason given when no heading is free.
const DeadEnd = "dead end: something is close on all four sides, and must be moved"

const (
	lineUp  = math.Pi / 6    // the largest turn that only lines the robot up with a gap
	scatter = math.Pi / 2    // the most that a turn goes on past the first free heading
	leaving = 0.55 * math.Pi // the bearing behind which the robot is leaving a thing
	aimed   = 0.04           // rad: how near its heading a turn ends
	stray   = 0.05           // rad: how far a braking robot may be off its heading
	crawl   = 0.1            // share of the cruising speed below which the robot is at rest
)

// Config describes a reflex. A distance of 0 stands for its default.
type Config struct {
	steering.Body
	Left, Right sensing.Logical
	// Margin widens the robot: by default, a tenth of its radius.
	Margin float64
	// Close is the free travel at which the front or the back is close, beyond the
	// braking distance, and the distance at which a side is at cruising speed. By
	// default it is 0.4 of the radius.
	Close float64
	// Hysteresis is how much further off is far again: by default, half of Close.
	Hysteresis float64
}

// Output is what the reflex wants.
type Output struct {
	Action Action // None leaves the robot to others
	Twist  geom.Twist
	Close  Close
	Reason string
	// Stuck is set if the robot cannot go on without help.
	Stuck bool
}

type phase uint8

const (
	watching phase = iota
	braking
	retreating
	turning
)

// Reflex is the state machine. Call Step once a [steering.Period].
type Reflex struct {
	Config
	random                   *rand.Rand
	left, right, front, back sensing.Threshold
	outline                  sensing.Outline

	phase    phase
	backward bool    // the way that the robot goes, or last went
	side     float64 // of the last turn: 1 for left, −1 for right, 0 if forgotten
	lineUps  int     // made at this place
	place    r2.Vec  // where the last turn or retreat began
	heading  float64 // at which the turn ends, in the odometry frame
	turn     float64 // what is left of it
}

// New returns a reflex that draws the choices that the table leaves open from random.
func New(c Config, random *rand.Rand) *Reflex {
	c.Margin, c.Close = cmp.Or(c.Margin, 0.1*c.Radius), cmp.Or(c.Close, 0.4*c.Radius)
	c.Hysteresis = cmp.Or(c.Hysteresis, c.Close/2)
	return &Reflex{Config: c, random: random}
}

// Step decides. The wish is what the other clients ask for, or zero.
func (r *Reflex) Step(s steering.Situation, wish geom.Twist) Output {
	moving := math.Abs(s.Twist.Speed) > crawl*r.Cruise()
	switch {
	case moving && r.phase == watching:
		r.backward = s.Twist.Speed < 0
	case !moving && wish.Speed != 0 && wish.Speed < 0 != r.backward:
		r.backward, r.phase = wish.Speed < 0, watching
	}
	sight, age := s.View.Sight(r.ahead())
	most := max(math.Abs(s.Twist.Speed), math.Abs(wish.Speed))
	r.outline = s.Outline(r.outline[:0], r.width()+2*r.Braking(most, age)+r.roomy(), r.Radius/8)
	free, slowed := r.free(s.Twist, age), false
	if limit := r.fastest(min(free, sight-r.width()), age); limit < math.Abs(wish.Speed) && limit > 0 {
		wish.Speed, slowed = math.Copysign(limit, wish.Speed), true
	}
	// Until the next step has its effect, the robot may gain speed.
	speed := math.Abs(s.Twist.Speed)
	speed = max(speed, min(math.Abs(wish.Speed), speed+r.MaxAccel*r.Lag()))
	stopping := r.Braking(speed, age)
	out := r.sense(s, speed, free, stopping)

	blocked := out.Close.Front && !r.backward || out.Close.Back && r.backward
	if r.phase == braking && !blocked {
		r.phase = watching
	}
	switch underway := moving || wish.Speed != 0; {
	case r.phase == watching && !underway:
		// The paper takes it that there is always room to turn on the spot.
		return out.with(None, geom.Twist{}, "watches")
	case sight <= r.width()+r.Margin && r.phase != turning:
		out.Stuck, r.phase = true, watching
		return out.with(Stop, geom.Twist{}, "no sensor looks the way that the robot is to go")
	case r.phase == watching && !blocked:
		out = r.veer(s, wish, out, stopping)
		if out.Action == None && slowed {
			return out.with(goAt(wish.Speed), wish, "slows down for what is ahead, or out of sight")
		}
		return out
	case r.phase == retreating:
		return r.retreat(s, out)
	case r.phase == turning:
		return r.turnOn(s, out)
	case moving:
		// A turn made while braking would leave the path that is known to be free.
		r.phase = braking
		return out.with(Stop, geom.Twist{}, "brakes for an obstacle")
	}
	return r.choose(s, out)
}

// Abandon drops a turn or a retreat, as when somebody else has taken the robot.
func (r *Reflex) Abandon() { r.phase = watching }

func (o Output) with(a Action, t geom.Twist, reason string) Output {
	o.Action, o.Twist, o.Reason = a, t, reason
	return o
}

// ahead returns the bearing along which the robot goes.
func (r *Reflex) ahead() float64 {
	if r.backward {
		return math.Pi
	}
	return 0
}

func (r *Reflex) width() float64 { return r.Radius + r.Margin }

// roomy is the free travel that makes a heading worth turning to.
func (r *Reflex) roomy() float64 { return r.Close + r.Hysteresis + r.Radius/2 }

// veer makes the table's turn away from a close side while the way ahead is free. It
// keeps the robot going, and ends once the robot is leaving that side.
func (r *Reflex) veer(s steering.Situation, wish geom.Twist, out Output, stopping float64) Output {
	action, near := Table(out.Close, r.backward), r.Left
	if out.Close.Right {
		near = r.Right
	}
	if action == TurnLeft || action == TurnRight {
		reading := near.Read(s.View, r.Radius)
		angle := leaving - math.Abs(geom.WrapAngle(reading.Bearing-r.ahead()))
		most := r.leeway(s, sideOf(action)) / 2
		twist := geom.Twist{Speed: wish.Speed, TurnRate: sideOf(action) * r.TurnFor(min(angle+aimed, most))}
		own := wish.TurnRate/twist.TurnRate >= 1 // whether the other client already turns away
		free := r.outline.FreeOnArc(twist.Speed, twist.TurnRate, r.width()) > stopping+r.Close
		if angle > 0 && most > 0 && !own && free && wish.Speed != 0 && wish.Speed < 0 == r.backward {
			return out.with(action, twist, "veers away from the "+near.Name)
		}
	}
	return out.with(None, geom.Twist{}, "watches")
}

// leeway returns how far the robot can turn to one side before its way gets shorter. A veer
// takes half of that, or in a hallway it would throw the robot from wall to wall.
func (r *Reflex) leeway(s steering.Situation, side float64) (angle float64) {
	way := 2 * depth * r.roomy()
	r.outline = s.Outline(r.outline[:0], r.width()+way, r.Radius/8)
	for best := 0.0; angle < lineUp; angle += steering.Step {
		best = max(best, min(way, r.outline.Free(r.ahead()+side*angle, r.width())))
		if r.outline.Free(r.ahead()+side*(angle+steering.Step), r.width()) < best-r.Margin {
			break
		}
	}
	return min(angle, lineUp)
}

func goAt(speed float64) Action {
	if speed < 0 {
		return GoBackward
	}
	return GoForward
}

func sideOf(a Action) float64 {
	if a == TurnRight {
		return -1
	}
	return 1
}
