package tracking

import (
	"math"
	"time"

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
	s.Speed, distance = ramp(s.Speed, command.Speed, c.MaxAccel, dt)
	s.TurnRate, angle = ramp(s.TurnRate, command.TurnRate, c.MaxTurnAccel, dt)
	if distance != 0 {
		sin, cos := math.Sincos(s.Heading + angle/2)
		s.X += distance * cos
		s.Y += distance * sin
	}
	s.Heading += angle
}

// ramp moves a velocity toward a target for dt, at a limited rate. It returns
// the velocity reached and the way covered.
func ramp(from, to, rate, dt float64) (reached, way float64) {
	change := geom.Clamp(to-from, rate*dt)
	reached = from + change
	return reached, reached*dt - change*math.Abs(change)/(2*rate)
}

// slowing returns the speed that can be held for lag seconds before braking at
// rate has to begin. energy is the square of the speed without any lag.
func slowing(energy, rate, lag float64) float64 {
	return max(0, math.Sqrt(rate*lag*rate*lag+max(energy, 0))-rate*lag)
}

func seconds(d time.Duration) float64 { return float64(d) * 1e-9 }

func duration(seconds float64) time.Duration { return time.Duration(seconds * 1e9) }
