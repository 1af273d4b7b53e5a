package follower

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A robot sets off once its heading is within setOff of where it should
	// point, and stops to turn if it is ever wrongWay out. In rad.
	setOff   = 0.25
	wrongWay = 0.7
	// steepest is the largest angle at which it returns to the path.
	steepest = 0.5
	// A turn on the spot aims for turnAim, and is good enough at turnDone.
	turnAim  = 0.005
	turnDone = 0.02
	// creep stands in for a speed of zero where a formula divides by it.
	creep = 1e-3
)

// samson is the steering law of eq. 9: the turn rate for a robot at speed v,
// l to the left of a path of curvature c and heading theta to the left of it.
// The paper has 1 + c·l, which disagrees with its own eq. 6.
func samson(k2, k3, v, l, theta, c float64) float64 {
	sin, cos := math.Sincos(theta)
	sinc := 1.0
	if theta != 0 {
		sinc = sin / theta
	}
	// The Frenet frame is singular at the centre of the curve.
	return -k2*l*v*sinc - k3*theta + v*cos*c/max(1-c*l, 0.25)
}

// course is the heading to steer by, near one place on the route.
type course struct {
	heading   float64
	curvature float64 // the mean while the next command acts
}

// course returns the route's heading with its joints blended, since a base
// cannot change its turn rate at once. Each joint between stations from and to
// is spread over the way that takes p.blend seconds at speed v.
func (p *plan) course(at place, from, to int, v, period float64) course {
	here := p.sector(at.k)
	v = max(v, creep)
	// The base takes part of a period to reach a new turn rate.
	near, far := 0.25*v*period, 1.25*v*period
	if at.s < -far {
		return course{heading: here.From.Heading} // locate extends a sector by its tangent
	}
	at.s = max(at.s, 0)
	heading, turn := here.From.Heading+here.Curvature*at.s, here.Curvature*(far-near)
	reach := v * p.blend / 2

	for k, behind := at.k, at.s; k > from && behind < reach; {
		s := p.sector(k)
		if half := min(v, s.pass) * p.blend / 2; behind < half {
			heading += s.blended(behind, half) - s.kink - s.jump*behind
			turn += s.blended(behind+far, half) - s.blended(behind+near, half) - s.jump*(far-near)
		}
		k--
		behind += p.sector(k).Length
	}
	for k, ahead := at.k+1, here.Length-at.s; k < to && ahead < reach+far; k++ {
		s := p.sector(k)
		half := min(v, s.pass) * p.blend / 2
		heading += s.blended(-ahead, half)
		turn += s.blended(far-ahead, half) - s.blended(near-ahead, half)
		ahead += s.Length
	}
	return course{heading, turn / (far - near)}
}

// blended returns what the joint at the start of s has added to the heading x
// metres further on, averaged over half metres to either side.
func (s *sector) blended(x, half float64) float64 {
	switch {
	case x <= -half:
		return 0
	case x >= half:
		return s.kink + s.jump*x
	}
	x += half
	return (s.kink + s.jump*x/2) * x / (2 * half)
}

// headingGain returns the highest k₃ that the rate of steps can bear, and that a
// base slow to change its turn rate can follow without swaying.
func headingGain(c *Config, period float64) float64 {
	return min(c.HeadingGain, 0.4/period, math.Sqrt(8*c.MaxTurnAccel))
}

// approachGain returns the angle, per metre of offset, at which to head back to
// the path: well damped, and no steeper than the base can straighten out from.
func (f *Follower) approachGain(v, l float64) float64 {
	v, l = max(v, creep), math.Abs(l)
	angle := min(steepest, l*min(f.cfg.ApproachGain, headingGain(&f.cfg, f.cycle())/(3*v)), math.Sqrt(f.cfg.MaxTurnRate*l/(2*v)))
	if cube := f.cfg.MaxTurnAccel * l * l / (4 * v * v); angle*angle*angle > cube {
		angle = math.Cbrt(cube)
	}
	if l == 0 {
		return 0
	}
	return angle / l
}

// steer returns the turn rate for driving at speed v.
func (f *Follower) steer(g *guide, v float64) float64 {
	// A higher k₃ would ask for a turn rate that cannot be shed in time.
	k3 := min(headingGain(&f.cfg, f.cycle()), math.Sqrt(f.cfg.MaxTurnAccel/math.Abs(g.astray)))
	v = max(v, creep)
	return geom.Clamp(samson(k3*g.approach/v, k3, v, g.l, g.theta, g.curvature), f.cfg.MaxTurnRate)
}

// steerable returns the speed at which the robot loses little ground while it
// corrects its heading.
func (f *Follower) steerable(g *guide, turnRate float64) float64 {
	c, angle := &f.cfg, math.Abs(g.astray)
	k3 := headingGain(c, f.cycle())
	turning := 1/k3 + angle/(2*c.MaxTurnRate) + math.Sqrt(angle/c.MaxTurnAccel)/2
	v := 0.15 * leeway(c) / (angle * turning)
	if g.astray*g.curvature < 0 {
		// It has to turn harder than the curve does, so leave it the means.
		v = min(v, max(c.MaxTurnRate-k3*angle/2, c.MaxTurnRate/2)/math.Abs(g.curvature))
	}
	if g.curvature != 0 {
		// Nor may it outrun its turn rate, as after a turn on the spot the other way.
		soon := turnRate + math.Copysign(c.MaxTurnAccel*f.plan.blend, g.curvature)
		v = min(v, max(soon/g.curvature, creep))
	}
	return v
}

// spin returns the turn rate that turns on the spot by angle, in the least time.
func (f *Follower) spin(angle float64) float64 {
	if math.Abs(angle) < turnAim {
		return 0
	}
	// A turn on the spot may overshoot, so it allows for lateness only as far as it needs to settle.
	rate, lag := brakeShare*f.cfg.MaxTurnAccel, f.lagWhen(0)+f.late
	return math.Copysign(min(f.cfg.MaxTurnRate, ramp.StoppingSpeed(math.Abs(angle), rate, lag)), angle)
}

// face returns the turn rate that brings a robot on a station to a heading. It
// begins to turn only if the heading is more than slack out.
func (f *Follower) face(ahead *state, heading, slack float64) float64 {
	angle := geom.WrapAngle(heading - ahead.Heading)
	if f.sent.last.TurnRate == 0 && math.Abs(angle) <= slack {
		return 0
	}
	return f.spin(angle)
}
