package follower

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// stopAim returns how near its station a robot has to come. Once it has stopped,
// a little more will do, so that it does not inch forward.
func (f *Follower) stopAim() float64 {
	aim := min(0.002, f.cfg.Margin/8, f.cfg.GoalTolerance/4)
	if f.meter.Proven() >= lateness.Notable {
		aim = min(f.cfg.Margin/5, f.cfg.GoalTolerance/4) // The last millimetres would take many seconds.
	}
	if f.mode == Idling {
		return 2 * aim
	}
	return aim
}

// stopAt returns the Stop that is next to be done, if it is at station k.
func (f *Follower) stopAt(k int) *route.Stop {
	if f.done < len(f.stops) && f.stops[f.done].Station == k {
		return &f.stops[f.done]
	}
	return nil
}

// nextStop returns the station of the next Stop, or else the last.
func (f *Follower) nextStop() int {
	if f.done < len(f.stops) {
		return f.stops[f.done].Station
	}
	return f.plan.last
}

// target returns the next station at which the robot has to be at rest.
func (f *Follower) target() int { return min(f.granted, f.nextStop(), f.plan.corner(f.at.k)) }

func (f *Follower) held() bool { return f.halted || f.paused }

func (f *Follower) offFloor() bool { return f.enters && f.granted == f.plan.first }

// homing reports whether the robot has stopped too far from a goal.
func (f *Follower) homing() bool { return f.parked && !f.placed && f.at.k == f.nextStop() }

// release is event f. The last station is left to settle.
func (f *Follower) release(k int) { f.released = max(f.released, min(k, f.plan.last-1)) }

// track follows the measured position along the route.
func (f *Follower) track(point r2.Vec) {
	f.returning = f.returning && f.awayFromStart(point)
	if f.returning {
		return
	}
	at := f.plan.locate(f.at.k, f.target(), point)
	if !f.inside(at, point) {
		f.strayed, f.at.l = true, at.l
		return
	}
	f.parked = f.parked && at.k == f.at.k
	f.at, f.beyond = at, max(math.Abs(at.l)-f.cfg.Margin, 0)
	if f.homing() {
		f.beyond = max(geom.Distance(point, f.plan.sector(at.k).From.Point())-f.cfg.Margin, 0)
	}
	if at.k < f.granted && at.s >= min(f.cfg.Radius, f.plan.sector(at.k).Length/2) {
		f.release(at.k)
	} else {
		f.release(at.k - 1)
	}
}

// awayFromStart reports whether a robot has yet to drive to the start of its route.
func (f *Follower) awayFromStart(point r2.Vec) bool {
	near, far := f.cfg.Margin+f.spare, 2.2*f.cfg.Margin+f.spare
	if f.mode != Idling {
		near = f.cfg.Margin / 2
	}
	distance := geom.Distance(point, f.plan.sector(f.at.k).From.Point())
	return near < distance && distance <= far
}

// inside reports whether a point is within the margin of what the robot holds.
func (f *Follower) inside(at place, point r2.Vec) bool {
	p, margin := &f.plan, f.cfg.Margin+f.spare
	if at.k >= f.released && at.k < f.granted && at.s >= 0 && at.s <= p.sector(at.k).Length && math.Abs(at.l) <= margin {
		return true
	}
	if at.k >= f.released && geom.Distance(p.sector(at.k).From.Point(), point) <= margin {
		return true
	}
	// Only sectors close by count: a far part of the route may pass here too.
	from := p.mark(at.k, min(max(at.s, 0), p.sector(at.k).Length)).distance
	for k := f.released; k < f.granted && p.mark(k, 0).distance <= from+margin; k++ {
		if p.sector(k).DistanceTo(point) <= margin {
			return true
		}
	}
	return geom.Distance(p.sector(f.released).From.Point(), point) <= margin
}

// settle does what is due for a robot that has no forward speed: it takes it to
// be on its station, and works through the Stops there.
func (f *Follower) settle(pose geom.Pose, atRest bool) {
	p, point := &f.plan, pose.Point()
	for {
		target := f.target()
		if !f.parked || target > f.at.k {
			if p.mark(target, 0).distance-p.mark(f.at.k, f.at.s).distance > f.stopAim() {
				break
			}
			f.at, f.departed = p.locate(target, target, point), target
			f.parked, f.placed = true, false
			f.release(target)
		}
		if f.at.k != f.nextStop() {
			break
		}
		if f.held() || !f.serve(pose, atRest) {
			return
		}
	}
	// It may also have been halted or paused on a station, or stalled there.
	for k := f.at.k; k <= min(f.at.k+1, f.target()); k++ {
		if math.Abs(p.mark(k, 0).distance-p.mark(f.at.k, f.at.s).distance) <= f.cfg.Margin/2 &&
			geom.Distance(p.sector(k).From.Point(), point) <= f.cfg.Margin {
			f.release(k)
		}
	}
}

// serve works on the Stop or the end that the robot is parked at. It reports
// whether that finished a Stop.
func (f *Follower) serve(pose geom.Pose, atRest bool) bool {
	if !f.placed || atRest && !f.dwelling && !f.arrived {
		f.placed = geom.Distance(pose.Point(), f.plan.sector(f.at.k).From.Point()) <= f.cfg.GoalTolerance
	}
	if !f.placed || f.lagging {
		return false
	}
	stop := f.stopAt(f.at.k)
	if stop == nil {
		if atRest {
			f.arrived, f.released = true, f.plan.last
		}
		return false
	}
	if !f.dwelling {
		if !atRest || stop.Turn && math.Abs(geom.WrapAngle(stop.Heading-pose.Heading)) > turnDone {
			return false
		}
		f.dwelling, f.dwell = true, f.dwellFor(stop)
	}
	if f.dwell > 0 {
		return false
	}
	f.dwelling = false
	f.done++
	return true
}
