package follower

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// pipelineSize is the most commands kept in flight. It is a power of two.
const pipelineSize = 64

// pipeline holds the commands that the base has yet to act on.
type pipeline struct {
	acting     geom.Twist // the latest that has taken effect
	last       geom.Twist // the latest sent
	head, tail uint
	ring       [pipelineSize]struct {
		due   time.Duration
		twist geom.Twist
	}
}

// send notes a command that takes effect after delay.
func (p *pipeline) send(now, delay time.Duration, twist geom.Twist) {
	if twist == p.last {
		return
	}
	p.last = twist
	// Commands in very quick succession share a slot, so the ring cannot fill.
	if newest := &p.ring[(p.tail-1)%pipelineSize]; p.head != p.tail && now+delay-newest.due <= delay/(pipelineSize-2) {
		newest.twist = twist
		return
	}
	slot := &p.ring[p.tail%pipelineSize]
	slot.due, slot.twist = now+delay, twist
	p.tail++
}

// expire drops the commands that have taken effect by now.
func (p *pipeline) expire(now time.Duration) {
	for ; p.head != p.tail && p.ring[p.head%pipelineSize].due <= now; p.head++ {
		p.acting = p.ring[p.head%pipelineSize].twist
	}
}

// flush takes every command to have had its effect.
func (p *pipeline) flush() { p.head, p.acting = p.tail, p.last }

// empty reports whether the base has nothing to do, now or later.
func (p *pipeline) empty() bool { return p.head == p.tail && p.acting == geom.Twist{} }

// drives reports whether the base has been asked for any forward speed.
func (p *pipeline) drives() bool {
	for i := p.head; i != p.tail; i++ {
		if p.ring[i%pipelineSize].twist.Speed != 0 {
			return true
		}
	}
	return p.acting.Speed != 0
}

// state is a robot's pose and velocity.
type state struct {
	geom.Pose
	geom.Twist
}

// predict returns the state in which a command sent now will find the robot.
// It starts from what was measured each time, so errors do not add up.
func (p *pipeline) predict(c *Config, now time.Duration, s state) state {
	twist, from := p.acting, now
	for i := p.head; i != p.tail; i++ {
		next := &p.ring[i%pipelineSize]
		s.advance(c, twist, seconds(next.due-from))
		twist, from = next.twist, next.due
	}
	s.advance(c, twist, seconds(now+c.Delay-from))
	return s
}

func (s *state) advance(c *Config, command geom.Twist, dt float64) {
	if dt <= 0 {
		return
	}
	var distance, angle float64
	s.Speed, distance = ramp.Toward(s.Speed, command.Speed, c.MaxAccel, dt)
	s.TurnRate, angle = ramp.Toward(s.TurnRate, command.TurnRate, c.MaxTurnAccel, dt)
	if distance != 0 {
		sin, cos := math.Sincos(s.Heading + angle/2)
		s.X += distance * cos
		s.Y += distance * sin
	}
	s.Heading += angle
}

func seconds(d time.Duration) float64 { return float64(d) * 1e-9 }

func duration(seconds float64) time.Duration { return time.Duration(seconds * 1e9) }
