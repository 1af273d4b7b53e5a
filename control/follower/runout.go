package follower

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The run-out is the way that a robot rolls once nobody steers it: after an emergency stop or
// a lock, or when its commands cease. It has to end within the margin of what the robot holds.
const (
	// runOutShare of the margin is for the run-out. The rest is for errors of prediction.
	runOutShare = 0.85
	// overshoot is how far, in metres, a run-out may pass a station. A robot may dock 5 mm from a wall.
	overshoot = 0.004
	// headingDoubt is by how many radians a predicted heading may be off, but for wheel noise.
	headingDoubt = 0.003
)

// coast is one way in which a base may come to rest.
type coast struct {
	hold float64 // s for which it keeps its speed, before it brakes
	// It keeps a curvature for arc metres, and then goes straight on.
	curvature, arc float64
}

// cone is the headings that a robot may have, in radians to the left of the route.
type cone struct{ middle, spread float64 }

// runOutSpeed returns the top speed at which every run-out ends within the margin, or some
// speed above most.
func (f *Follower) runOutSpeed(ahead *state, g *guide, target int, most float64) float64 {
	p, brake := &f.plan, f.cfg.MaxAccel
	here := p.sector(g.k)
	slope := geom.WrapAngle(ahead.Heading - here.From.Heading - here.Curvature*max(g.s, 0))
	doubt := headingDoubt + 2*p.veer*max(ahead.Speed, 0)
	// A robot that is further out already needs some room to steer back.
	bound := max(runOutShare*f.cfg.Margin, (math.Abs(g.l)+f.cfg.Margin+f.spare)/2)

	speed := max(ahead.Speed, 0)
	steered := f.steer(g, most) / max(most, creep)
	coasts := [...]coast{
		{f.period + f.lateLag(), g.curvature, speed * max(0, f.period-f.late)}, // zeros in place of the next command
		{f.timeout() + f.lateLag(), steered, speed * f.timeout()},              // no next command
		{f.timeout() + f.lateLag(), steered, math.Inf(1)},                      // the same, on a base that brakes on its arc
	}
	top := math.Inf(1)
	for _, c := range coasts {
		needed := ramp.StoppingDistance(most, brake, c.hold)
		if room := p.runOut(g, target, cone{slope, doubt}, &c, bound, needed); room < needed {
			top = min(top, ramp.StoppingSpeed(room, brake, c.hold))
		}
	}
	return top
}

// timeoutSpeed returns the top speed at which a robot whose commands cease still stops on its station.
func (f *Follower) timeoutSpeed(g *guide) float64 {
	return ramp.StoppingSpeed(g.distance+min(overshoot, f.cfg.Margin/2), f.cfg.MaxAccel, f.timeout())
}

// runOut returns how far a robot rolls before it is further than bound from the route, or
// infinity if that is past station target or further than most. The angles are small,
// so its offset is a parabola along each sector.
func (p *plan) runOut(g *guide, target int, heading cone, c *coast, bound, most float64) float64 {
	offset, slope, spread := g.l, heading.middle, heading.spread
	rolled, from := 0.0, max(g.s, 0)
	for k := g.k; k < target && rolled < most; k++ {
		s := p.sector(k)
		if k > g.k {
			slope, from = slope-s.kink, 0
		}
		for left := s.Length - from; left > 0; {
			piece, bend := left, -s.Curvature
			if c.arc-rolled > 1e-9 {
				piece, bend = min(left, c.arc-rolled), bend+c.curvature
			}
			next := offset + (slope+bend*piece/2)*piece
			// The parabola is within this of the line between its ends.
			if bulge := math.Abs(bend) * piece * piece / 8; max(math.Abs(offset), math.Abs(next))+bulge+spread*piece > bound {
				if exit := min(crossing(bound-offset, spread+slope, bend), crossing(bound+offset, spread-slope, -bend)); exit < piece {
					return rolled + exit
				}
			}
			offset, slope, bound = next, slope+bend*piece, bound-spread*piece
			rolled, left = rolled+piece, left-piece
		}
	}
	return math.Inf(1)
}

// crossing returns the least x at which slope·x + bend·x²/2 rises past gap, or infinity.
func crossing(gap, slope, bend float64) float64 {
	gap = max(gap, 0)
	square := slope*slope + 2*bend*gap
	switch root := math.Sqrt(square); {
	case square < 0:
	case slope > 0:
		return 2 * gap / (slope + root)
	case bend > 0:
		return (root - slope) / bend
	}
	return math.Inf(1)
}
