package navigator

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	turnTime     = 0.25 // s, the time constant with which small errors of heading are put right
	shortestLook = 0.15 // m ahead that the robot steers for, even at rest
)

// place is where the robot is on its route, and what the route asks there.
type place struct {
	*piece
	left               float64
	heading, curvature float64 // eased
	speed              float64
}

func (n *Navigator) place(s constraint.State) place {
	c, p := &n.config, &n.route.pieces[n.index]
	_, left := p.locate(s.Point(), n.along)
	at, braking := p.start+n.along, constraint.Curve{Accel: 0.8 * c.MaxAccel, Delay: 2 * c.Period.Seconds()}
	pieces := n.route.around(n.index, at, braking.Distance(c.MaxSpeed)+c.MaxSpeed*n.settleTime())
	curvature, lead := eased(pieces, at)
	speed := min(c.MaxSpeed, braking.Speed(n.remaining()))
	slow := func(to, within float64) {
		speed = min(speed, max(to, braking.Speed(within+ramp.StoppingDistance(to, braking.Accel, 0))))
	}
	for i := range pieces {
		q := &pieces[i]
		if q.curvature != 0 && at < q.start+q.length+q.ease/2 {
			slow(q.speed, q.start-q.ease/2-at)
		}
		if q.kink != 0 && q.start > p.start {
			slow(q.kinkSpeed, q.start-at)
		}
	}
	return place{piece: p, left: left, heading: p.from.Heading + p.curvature*n.along + lead, curvature: curvature, speed: speed}
}

// settleTime returns the time constant with which the robot can close on a line without
// swinging past it. A base whose turn rate builds up slowly needs a long one.
func (n *Navigator) settleTime() float64 {
	return 2*turnTime + n.config.Period.Seconds() + 2*math.Sqrt(0.1/n.config.MaxTurnAccel)
}

// turning bounds the turn rate by the angle that is left, as a constraint bounds speed.
func (n *Navigator) turning() constraint.Curve {
	return constraint.Curve{Accel: 0.7 * n.config.MaxTurnAccel, Delay: max(turnTime, 2*n.config.Period.Seconds())}
}

func (n *Navigator) turnFor(angle float64) float64 {
	return math.Copysign(min(n.config.MaxTurnRate, n.turning().Speed(math.Abs(angle))), angle)
}

// phi turns a manoeuvre into a command: the fastest that keeps within every constraint.
// The state ahead is the one in which the command will find the robot.
func (n *Navigator) phi(m Manoeuvre, at *place, s, ahead constraint.State) geom.Twist {
	c, settle := &n.config, n.settleTime()
	pace := max(math.Abs(ahead.Speed), shortestLook/settle)
	var off float64 // the error of heading
	var steer func(speed float64) float64
	if m == Follow || m == Round {
		// Eq. 12, toward the stand-off. The base must turn to keep to it, so a and τ are those
		// of its steering. On an arc the same law holds the radius.
		curve := constraint.Curve{Accel: min(c.MaxAccel, pace*c.MaxTurnRate), Delay: settle}
		off = geom.WrapAngle(at.heading - math.Asin(curve.Cosine(at.left, pace)) - ahead.Heading)
		// Eq. 13: ω = v/r.
		steer = func(speed float64) float64 { return geom.Clamp(speed*at.curvature+n.turnFor(off), c.MaxTurnRate) }
	} else {
		target := at.at(n.along + pace*(settle+turnTime))
		off = geom.WrapAngle(geom.Bearing(ahead.Point(), target.Point()) - ahead.Heading)
		steer = func(speed float64) float64 { return n.simulate(ahead, speed, target) }
	}

	// It drives no faster than lets it put its heading right within the room that it has.
	_, room := n.set.Closest(ahead.Point(), c.Radius+0.5)
	stray, angle := allowance(c, room-c.Radius), math.Abs(off)
	if at.entry {
		stray += math.Abs(at.left) / 2
	}
	speed := min(at.speed, stray/(angle*(turnTime+math.Sqrt(2*angle/c.MaxTurnAccel)+angle/c.MaxTurnRate)/2+1e-9))
	if !at.entry {
		speed *= max(0, min(2-angle/0.3, 1))
	} else if angle > math.Pi/2 {
		speed = 0
	}

	// The envelope stops a command whole, and with it the turn that would free the robot.
	if n.pushed > aimAfter && math.Abs(s.Speed) < 0.02 && angle > 0.02 {
		return geom.Twist{TurnRate: n.turnFor(off)}
	}

	if !c.DelayTerm {
		ahead = s
	}
	change := c.MaxAccel * c.Period.Seconds()
	fastest := min(speed, max(ahead.Speed, n.last.Speed, 0)+change)
	slowest := min(fastest, max(0, ahead.Speed-change))
	n.near = n.set.Near(ahead.Point(), c.Radius+c.Margin+ahead.Error+2*c.Need(max(fastest, ahead.Speed)+change)+0.01, n.near)
	const choices = 4
	for i := range choices {
		v := fastest + (slowest-fastest)*float64(i)/choices
		if command := (geom.Twist{Speed: v, TurnRate: steer(v)}); n.safe(ahead, command) {
			return command
		}
	}
	return geom.Twist{TurnRate: steer(slowest)}
}

// simulate is the paper's forward simulation. It tries turn rates across the control space,
// then ever more finely round the best, for the one that leaves the robot facing a target.
func (n *Navigator) simulate(from constraint.State, speed float64, target geom.Pose) float64 {
	c, turning := &n.config, n.turning()
	miss := func(rate float64) float64 {
		s := from
		advance(&s, c, geom.Twist{Speed: speed, TurnRate: rate}, turning.Delay)
		// It goes on turning while the turn rate dies down.
		turned := s.Heading - from.Heading + math.Copysign(ramp.StoppingDistance(s.TurnRate, turning.Accel, 0), s.TurnRate)
		return math.Abs(turned - geom.WrapAngle(geom.Bearing(s.Point(), target.Point())-from.Heading))
	}
	reach := c.MaxTurnAccel * turning.Delay
	low, high := geom.Clamp(from.TurnRate-reach, c.MaxTurnRate), geom.Clamp(from.TurnRate+reach, c.MaxTurnRate)
	best, least := (low+high)/2, math.Inf(1)
	for step, spread := (high-low)/6, 3.0; step > c.MaxTurnRate/2000; step, spread = step/3, 1 {
		for i, centre := -spread, best; i <= spread; i++ {
			rate := max(low, min(centre+i*step, high))
			if m := miss(rate); m < least {
				best, least = rate, m
			}
		}
	}
	return best
}

// safe simulates a command for one step and a full stop after it, and reports whether
// every constraint holds all the way. So a stop is safe whenever it comes.
//
// One look at the present would not do: braking toward a wall at an angle θ takes only
// a·cos θ off the approach speed.
func (n *Navigator) safe(s constraint.State, command geom.Twist) bool {
	const (
		overspeed = 1.04  // for the error of the wheels
		slip      = 0.002 // m
		looks     = 8
	)
	c := &n.config
	holds := func() bool {
		p, velocity := s.Point(), s.Velocity()
		for _, id := range n.near {
			distance, speed := n.set.All[id].Approach(p, velocity)
			// Doubt about the pose slows the robot, but closes no door.
			if room := distance - c.Radius - c.Margin - slip; speed > 0 && c.Need(overspeed*speed) > max(room-s.Error, room/2) {
				return false
			}
		}
		return true
	}
	s.Speed = max(s.Speed, command.Speed) // A base may speed up faster than it can be trusted to.
	advance(&s, c, command, c.Period.Seconds())
	if command.Speed == 0 || !c.Velocity {
		return command.Speed == 0 || holds()
	}
	for i, step := 0, overspeed*s.Speed/c.MaxAccel/looks; i < looks; i++ {
		if !holds() {
			return false
		}
		advance(&s, c, geom.Twist{}, step)
	}
	return true
}
