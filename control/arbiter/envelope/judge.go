package envelope

import "github.com/switchyard-ros/switchyard/world/geom"

// judge returns what the robot could not stop for after a command.
func (e *Envelope) judge(command Velocity, rails bool) Cause {
	if rails {
		return e.judgeOnRoute(command)
	}
	command = e.cfg.keenest(command)
	e.slack, e.mapSlack = e.cfg.Slack, max(e.cfg.Slack, e.HeadingError)
	if cause := e.judgeHeld(command, seconds(e.cfg.Period), e.lead); cause != Nothing {
		return cause
	}
	// A nimble base stops sooner, but on a tighter curve.
	e.way.halt(&e.nimble, e.nimbleAhead, command, seconds(e.cfg.Period))
	if cause := e.barrier(); cause != Nothing {
		return cause
	}
	// If the arbiter dies, the command stands for longer. That may use up what is kept for a
	// base that is not true to its model.
	e.slack, e.mapSlack = 0, e.HeadingError
	return e.judgeHeld(command, e.timeout(), 0)
}

// judgeHeld judges a command that stands for some seconds. Real bases lie between one that keeps
// its arc, and one whose speed and turn rate each ramp at their limits.
func (e *Envelope) judgeHeld(command Velocity, hold, lead float64) Cause {
	e.way.arc(&e.cfg, e.ahead.Pose, lead, command, hold)
	if cause := e.barrier(); cause != Nothing {
		return cause
	}
	e.way.halt(&e.cfg, e.ahead, command, hold)
	return e.barrier()
}

// judgeOnRoute judges a command of the follower. Its run-out ends within its margin, which is
// clear of the map, but may hold what only the sensors know of.
func (e *Envelope) judgeOnRoute(command Velocity) Cause {
	c, period := &e.cfg, seconds(e.cfg.Period)
	speed := max(command.Linear.X, e.ahead.Linear.X-c.MaxAccel*period)
	way := c.stopping(speed, period) + max(0, e.ahead.Linear.X-speed)*period/2
	sensed := e.Sensors && len(e.senses.near) > 0
	if !sensed && e.lane.roomy(c, e.Map, way, e.Error) {
		return Nothing
	}
	if within := e.lane.ride(&e.mapped, way, c.GrantMargin/2+e.Error); e.Grant && !within {
		return Granted
	}
	if sensed {
		e.way.start(e.ahead.Point())
		for _, at := range e.mapped.points[1:] {
			e.way.add(e.origin.undo(at))
		}
	}
	if cause := e.obstacle(true); cause != Nothing || !sensed {
		return cause
	}
	for _, hold := range [...]float64{period, e.timeout()} {
		e.way.halt(c, e.ahead, command, hold)
		if len(e.way.points) > 1 && !e.clearOfEchoes(&e.way, true) {
			return Sensed
		}
	}
	return Nothing
}

func (e *Envelope) barrier() Cause {
	if len(e.way.points) < 2 {
		return Nothing
	}
	e.mapped.place(&e.way, &e.origin)
	if e.Grant && !e.granted(&e.mapped) {
		return Granted
	}
	return e.obstacle(false)
}

func (e *Envelope) granted(p *path) bool {
	if e.Following {
		return e.lane.holds(p, e.cfg.GrantMargin+e.Error)
	}
	tube := e.tube()
	return !e.lane.paused && e.staysInRoom(p, tube) && (e.lane.route.Room > 0 || e.lane.holds(p, tube))
}

func (e *Envelope) obstacle(rails bool) Cause {
	switch {
	case len(e.mapped.points) < 2:
	case e.Map != nil && !e.clearOfMap(&e.mapped):
		return Mapped
	case e.Sensors && len(e.senses.near) > 0 && !e.clearOfEchoes(&e.way, rails):
		return Sensed
	}
	return Nothing
}

func (e *Envelope) clearOfMap(p *path) bool {
	keep, slack := e.cfg.Radius+e.margin+e.Error, e.mapSlack
	chord, bulge := p.chord()
	reach := keep + slack*(e.committed+p.length()) + bulge
	if e.Map.SegmentClearance(chord, reach) >= reach {
		return true
	}
	now := e.Map.Clearance(p.points[0], keep)
	if now == 0 {
		return true // Off the map or in a wall, the map tells of no way out.
	}
	// The slack comes on top of the pose's error, unless that has been used up already.
	base := e.cfg.Radius + e.Error
	if now < base {
		base = min(now, e.cfg.Radius)
	}
	for i := 1; i < len(p.points); i++ {
		way := e.committed + p.along[i]
		need := base + slack*way
		if e.Map.Clearance(p.points[i], need) < need-rounding ||
			e.Map.SegmentClearance(geom.Segment{A: p.points[i-1], B: p.points[i]}, now) < now-rounding {
			return false
		}
	}
	// To be too near one wall is no leave to come as near to the next.
	return now == keep || e.Map.SegmentClearance(p.overrun(keep-now), now) >= now-rounding
}
