package follower

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// guide is how a robot stands toward where it is going.
type guide struct {
	place
	theta     float64 // heading, from the path's
	curvature float64
	approach  float64 // see approachGain
	astray    float64 // heading, from the one that leads back to the path
	distance  float64 // to where it has to stop
	energy    float64 // see mark
	allowed   float64 // m/s
}

// along guides a robot along the route to station target.
func (f *Follower) along(ahead *state, target int) guide {
	p := &f.plan
	g := guide{place: p.locate(f.at.k, target, ahead.Point())}
	from, to := p.mark(g.k, g.s), p.mark(target, 0)
	g.distance, g.energy = to.distance-from.distance, to.energy-from.energy
	g.allowed = p.allowed(g.place, target, f.lag())

	c := p.course(g.place, f.departed, target, ahead.Speed, f.period)
	g.theta, g.curvature = geom.WrapAngle(ahead.Heading-c.heading), c.curvature
	g.approach = f.approachGain(ahead.Speed, g.l)
	g.astray = geom.WrapAngle(g.theta + g.approach*g.l)
	return g
}

// straightTo guides a robot that stands beside a station straight onto it.
func (f *Follower) straightTo(ahead *state) guide {
	s := f.plan.sector(f.at.k)
	g := guide{place: place{k: f.at.k}, allowed: f.cfg.MaxSpeed}
	g.distance = geom.Distance(ahead.Point(), s.From.Point())
	g.energy = 2 * s.brake * g.distance
	g.theta = geom.WrapAngle(ahead.Heading - geom.Bearing(ahead.Point(), s.From.Point()))
	g.astray = g.theta
	return g
}

// drive steps the automaton and returns the command for a robot whose next
// place of rest is station target.
func (f *Follower) drive(ahead *state, g *guide, target int) geom.Twist {
	here := f.plan.sector(g.k)
	aim, aligned := f.stopAim(), wrongWay
	if f.mode == Idling {
		aligned = setOff
	}
	reached := g.distance <= aim
	free := !reached && !f.held() && math.Abs(g.astray) < aligned
	if free && f.mode == Idling && !f.settled() {
		return geom.Twist{} // A late turn would send it off the wrong way.
	}

	// The ramp goes on from the last command, so that noise does not shake it,
	// but stays near the real speed, so that a stalled base winds nothing up.
	now, step := max(ahead.Speed, 0), here.accel*f.period
	from := min(max(f.sent.last.Speed, 0.97*now), 1.03*now+step)
	rising := from + step
	if free {
		g.allowed = min(g.allowed, f.lateSpeed(), f.runOutSpeed(ahead, g, target, rising))
	}
	slower := max(0, min(from, now)-curveAccel(&f.cfg, here.Curvature)*f.period)
	v := speeds{
		rising:   rising,
		allowed:  min(g.allowed, max(f.steerable(g, ahead.TurnRate), slower)),
		stopping: min(ramp.Slowing(g.energy, here.brake, f.lag()), f.timeoutSpeed(g)),
	}
	switch {
	case reached:
		v.stopping = 0
	case !free:
		v.stopping = min(v.stopping, slower)
	}
	needed := min(v.rising, v.allowed)
	if f.mode == Decelerating {
		needed *= 1.05 // or noise would flick the mode to and fro
	}
	f.mode = f.mode.next(signals{
		free:     free,
		critical: v.stopping < needed,
		cruising: v.allowed <= v.rising,
		cleared:  target > g.k+1,
		stopped:  now < restSpeed,
	})

	switch {
	case f.mode != Idling:
		speed := f.mode.speed(v)
		reachable, way := ramp.Toward(now, speed, f.cfg.MaxAccel, f.period)
		// The turn rate suits the speed that the base will have. One that keeps a command's
		// curvature while it brakes would swerve if it were told a far lower speed with it.
		if speed < reachable/2 {
			speed = 0
		}
		return geom.Twist{Speed: speed, TurnRate: f.steer(g, way/f.period)}
	case f.held():
		return geom.Twist{}
	case reached:
		return geom.Twist{TurnRate: f.turnAt(ahead, target)}
	}
	return geom.Twist{TurnRate: f.spin(-g.astray)}
}

// turnAt returns the turn rate for a robot that has come to station k.
func (f *Follower) turnAt(ahead *state, k int) float64 {
	stop := f.stopAt(k)
	switch {
	case stop != nil && stop.Turn && !f.dwelling:
		return f.face(ahead, stop.Heading, turnDone/2)
	case stop != nil, k == f.plan.last, f.offFloor():
		return 0
	case k == f.granted && f.done > 0 && f.stops[f.done-1].Station == k:
		return 0 // It may yet be sent another way from this goal.
	}
	return f.face(ahead, f.plan.sector(k).From.Heading, setOff/2)
}

// abandon leaves a robot to its run-out, when it cannot be steered.
func (f *Follower) abandon(ahead *state) {
	f.mode = f.mode.next(signals{stopped: ahead.Speed < restSpeed})
}

// request raises f.requested to the first station whose critical point the
// robot cannot reach before an answer is due.
func (f *Follower) request(ahead *state, g *guide, command geom.Twist) {
	p := &f.plan
	f.requested = max(f.requested, f.granted)
	limit := f.nextStop()
	if f.requested >= limit {
		return
	}
	// A base that stalls seems late at first, and must not take space from others for that.
	lag := f.lagWhen(min(f.late, seconds(lateness.WithReserve(f.lateBy()))))
	due := seconds(f.cfg.Latency) + lag
	if f.mode == Idling && command.TurnRate != 0 {
		s := p.sector(g.k)
		due -= f.turnTime(geom.WrapAngle(ahead.Heading - s.From.Heading - s.Curvature*max(g.s, 0)))
		if due < 0 {
			return
		}
	}
	corner := p.corner(f.at.k)

	// Suppose that it speeds up as hard as it can until then.
	allowed := f.lateSpeed()
	k, s, now := g.k, max(g.s, 0), max(ahead.Speed, 0)
	here := p.sector(k)
	var top, speed float64
	for passed := -s; ; here = p.sector(k) {
		top = max(top, min(here.top, allowed))
		var way float64
		speed, way = ramp.Toward(min(now, top), top, f.cfg.MaxAccel, due+lag)
		s = way - passed
		if s <= here.Length || k+1 >= corner {
			break
		}
		passed += here.Length
		k++
	}
	// If its commands ceased there, it would brake later than it plans to, but harder.
	lapse := ramp.StoppingDistance(speed, f.cfg.MaxAccel, f.timeout()-lag)
	needed := p.mark(k, s).energy + max(speed*speed, 2*here.brake*lapse)
	for f.requested < min(limit, corner) && p.mark(f.requested, 0).energy < needed {
		f.requested++
	}

	if f.requested == corner && corner < limit {
		left := max(0, p.mark(corner, 0).distance-p.mark(g.k, g.s).distance)
		if math.Sqrt(2*left/f.cfg.MaxAccel)+f.turnTime(p.sector(corner).kink) < due {
			f.requested++
		}
	}
}

// turnTime returns the least time until a robot that has to turn can set off.
func (f *Follower) turnTime(angle float64) float64 {
	return max(0, math.Abs(angle)-setOff-steepest) / f.cfg.MaxTurnRate
}
