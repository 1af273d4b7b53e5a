package navigator

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// pipeline holds the commands that the base has yet to act on.
type pipeline struct {
	acting, last geom.Twist
	pending      []sent
}

type sent struct {
	due   time.Duration
	twist geom.Twist
}

func (p *pipeline) send(now, delay time.Duration, twist geom.Twist) {
	p.expire(now)
	if twist != p.last {
		p.pending = append(p.pending, sent{now + delay, twist})
		p.last = twist
	}
}

func (p *pipeline) expire(now time.Duration) {
	for len(p.pending) > 0 && p.pending[0].due <= now {
		p.acting, p.pending = p.pending[0].twist, slices.Delete(p.pending, 0, 1)
	}
}

// predict returns the state in which a command sent now will find the robot.
func (p *pipeline) predict(c *constraint.Config, now time.Duration, s constraint.State) constraint.State {
	p.expire(now)
	twist, from := p.acting, now
	for _, next := range p.pending {
		advance(&s, c, twist, (next.due - from).Seconds())
		twist, from = next.twist, next.due
	}
	advance(&s, c, twist, (now + c.Delay - from).Seconds())
	return s
}

// advance is eqs. 3 to 5, with each velocity ramping to its command. It does not wrap the
// heading.
func advance(s *constraint.State, c *constraint.Config, command geom.Twist, seconds float64) {
	var distance, angle float64
	s.Speed, distance = ramp.Toward(s.Speed, command.Speed, c.MaxAccel, seconds)
	s.TurnRate, angle = ramp.Toward(s.TurnRate, command.TurnRate, c.MaxTurnAccel, seconds)
	step := polar(distance, s.Heading+angle/2)
	s.Pose = geom.Pose{X: s.X + step.X, Y: s.Y + step.Y, Heading: s.Heading + angle}
}
