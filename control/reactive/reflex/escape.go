package reflex

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	maxLineUps = 3 // at one place, before the robot turns away
	depth      = 3 // how many times further than it needs the robot looks, to line up
)

// opening returns the least turn to one side, from least to most, that lets the robot
// go a distance. It is infinite if there is none.
func (r *Reflex) opening(side, least, most, distance float64) float64 {
	if angle, found := steering.Opening(r.outline, r.ahead()+side*least, side, most-least, r.width(), distance); found {
		return least + angle
	}
	return math.Inf(1)
}

// choose starts what the table says for a robot that stands with its way blocked.
func (r *Reflex) choose(s steering.Situation, out Output) Output {
	if geom.Distance(r.place, s.Pose.Point()) > r.Radius {
		r.side, r.lineUps, r.place = 0, 0, s.Pose.Point()
	}
	r.outline = s.Outline(r.outline[:0], r.width()+r.Close+depth*r.roomy(), r.Radius/8)
	enough := r.Close + r.Hysteresis + r.Margin
	if r.outline.Free(r.ahead(), r.width()) > r.roomy() {
		r.phase = watching
		return out.with(None, geom.Twist{}, "watches")
	}
	// The robot has stopped short, so it is no longer as close as what it stopped for.
	seen := out.Close
	seen.Front, seen.Back = seen.Front || !r.backward, seen.Back || r.backward
	action := Table(seen, r.backward)
	left, right := r.opening(1, 0, math.Pi, r.roomy()), r.opening(-1, 0, math.Pi, r.roomy())
	nearer := math.Copysign(1, right-left)
	if left == right {
		nearer = float64(2*r.random.IntN(2) - 1)
	}

	switch least := min(left, right); {
	case least <= lineUp && r.lineUps < maxLineUps:
		r.lineUps++
		return r.begin(s, out, r.deepest(nearer, least))
	case action == Stop && math.IsInf(r.opening(1, 0, 2*math.Pi, enough), 1):
		return r.deadEnd(out)
	case (action == GoForward || action == GoBackward) && r.side == 0:
		r.phase, r.place, r.side = retreating, s.Pose.Point(), nearer
		return r.retreat(s, out)
	case r.side != 0:
		// Turning back and forth in a corner would never end.
	case action == TurnLeft || action == TurnRight:
		r.side = sideOf(action)
	default:
		r.side = nearer
	}
	return r.turnAway(s, out, steering.Step)
}

// deepest returns the small turn to one side, of at least an angle, that leads furthest
// and with most room. In a hallway that is the turn onto its axis.
func (r *Reflex) deepest(side, least float64) (turn float64) {
	most := 0.0
	for angle := least; angle < lineUp+2*steering.Step; angle += steering.Step {
		free := func(radius float64) float64 {
			return min(r.outline.Free(r.ahead()+side*angle, radius), depth*r.roomy())
		}
		if sum := free(r.width()) + free(r.width()+r.Close/2); sum > most {
			turn, most = side*angle, sum
		}
	}
	return turn
}

func (r *Reflex) deadEnd(out Output) Output {
	out.Stuck, r.phase = true, watching
	return out.with(Stop, geom.Twist{}, DeadEnd)
}

// turnAway starts a turn of at least an angle to r.side. It goes on by chance past the
// first free heading, or the robot would circle a room along its walls for ever.
func (r *Reflex) turnAway(s steering.Situation, out Output, least float64) Output {
	for _, distance := range []float64{r.roomy(), r.Close + r.Hysteresis + r.Margin} {
		angle := r.opening(r.side, least, 2*math.Pi, distance)
		if math.IsInf(angle, 1) {
			continue
		}
		end := angle + scatter*r.random.Float64()
		for ; angle < end; angle += steering.Step {
			// It stops where the way gets shorter again, as across a hallway.
			free := min(r.outline.Free(r.ahead()+r.side*(angle+steering.Step), r.width()), depth*r.roomy())
			if free < distance {
				break
			}
			distance = max(distance, free-r.Close)
		}
		return r.begin(s, out, r.side*angle)
	}
	return r.deadEnd(out)
}

func (r *Reflex) begin(s steering.Situation, out Output, turn float64) Output {
	r.phase, r.heading, r.turn = turning, s.Pose.Heading+turn, turn
	return r.turnOn(s, out)
}

// turnOn carries a turn through, whatever the sensors pass on the way.
func (r *Reflex) turnOn(s steering.Situation, out Output) Output {
	r.turn += geom.WrapAngle(r.heading - s.Pose.Heading - r.turn)
	switch twist := (geom.Twist{TurnRate: r.TurnFor(r.turn)}); {
	case r.turn > aimed:
		return out.with(TurnLeft, twist, "turns left, away from an obstacle")
	case r.turn < -aimed:
		return out.with(TurnRight, twist, "turns right, away from an obstacle")
	}
	r.phase = watching
	return out.with(Stop, geom.Twist{}, "ends its turn")
}

// retreat backs out of a narrow place by a radius, and then turns about. Were it to let
// go at once, the robot would be driven straight back in.
func (r *Reflex) retreat(s steering.Situation, out Output) Output {
	behind := r.ahead() + math.Pi
	left := min(r.Radius-geom.Distance(r.place, s.Pose.Point()), r.outline.Free(behind, r.width())-r.Close)
	if sight, _ := s.View.Sight(behind); sight > r.width() && left > r.Margin {
		speed := min(r.SpeedFor(left), r.Cruise()/2)
		if r.backward {
			return out.with(GoForward, geom.Twist{Speed: speed}, "drives out of a narrow place")
		}
		return out.with(GoBackward, geom.Twist{Speed: -speed}, "backs out of a narrow place")
	}
	if math.Abs(s.Twist.Speed) > crawl*r.Cruise() {
		return out.with(Stop, geom.Twist{}, "brakes for an obstacle")
	}
	r.place = s.Pose.Point()
	return r.turnAway(s, out, math.Pi/2)
}
