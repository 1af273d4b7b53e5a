package envelope

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A robot asks for room to drive on for plenty, when it has less than it needs for scant.
	plenty, scant = 0.6, 0.25 // s
	// askAgain is the wait after the smallest request has been turned down.
	askAgain = 200 * time.Millisecond
	// keepRoom is how long it roams on after it was last asked to drive.
	keepRoom = 2 * time.Second
	// mostDenials is how often a request is halved, for a robot that has to squeeze past another.
	mostDenials = 4
)

// roaming is how a robot gets about that something else than its follower drives. It asks the
// supervisor for a disc round its way to rest, and the answer is the next route.
type roaming struct {
	asking bool
	asked  geom.Disc
	// usable tells that the route's room is the answer to a request of this envelope's. One
	// before it may have promised to stay in less.
	usable  bool
	lost    bool // see [Envelope.AskAfresh]
	denials int  // of late
	denied  bool // whether the last request was
	due     time.Duration
	urged   time.Duration // when a command last needed room
	drove   time.Duration // when one to drive last stood
	outline []r2.Vec
}

// Answered follows [Envelope.SetRoute] with a later route than that of the last request for room.
func (e *Envelope) Answered() {
	const same = 1e-5 // m
	r, held := &e.roaming, e.lane.disc()
	r.denied = r.asking && (held.Radius != r.asked.Radius || geom.Distance(held.Centre, r.asked.Centre) > same)
	switch {
	case !r.asking:
	case r.denied:
		r.denials = min(r.denials+1, mostDenials)
		if r.denials == mostDenials {
			r.due = e.Now + askAgain
		}
	case held.Radius > protocol.LeastRoom:
		r.denials = max(r.denials-1, 0)
	}
	r.usable, r.asking, r.lost = r.asking, false, false
}

// Asking reports whether a request for room is open. The robot is safe whatever the answer.
func (e *Envelope) Asking() bool { return e.roaming.asking && !e.roaming.lost }

// AskAfresh is [Envelope.Ask] for a robot whose present route has been lost on its way here. It stops
// the robot, and asks for no more than where that stands, to get another.
func (e *Envelope) AskAfresh() (room geom.Disc, ask bool) {
	r := &e.roaming
	r.lost = true
	if !e.atRest() {
		return room, false
	}
	r.asking, r.asked = true, geom.Disc{Centre: e.origin.apply(e.Robot.Point()), Radius: protocol.LeastRoom}
	return r.asked, true
}

func (l *lane) disc() geom.Disc { return geom.Disc{Centre: l.route.Start, Radius: l.route.Room} }

// Roams reports whether the robot has room or has asked for some. Call [Envelope.Limit] and
// [Envelope.Ask] each period until it does not, whatever the command.
func (e *Envelope) Roams() bool { return e.roaming.asking || e.lane.route.Room > 0 }

// Ask follows a call of [Envelope.Limit] with a command that is not the follower's. It returns
// room to ask for on the present route, if that is due. The robot stays within it from then on.
func (e *Envelope) Ask(command Velocity, verdict Verdict) (room geom.Disc, ask bool) {
	r, held := &e.roaming, e.lane.disc()
	urged := e.Grant && command.Linear != (r2.Vec{}) && (held.Radius > 0 || verdict.Cause == Granted)
	if urged {
		r.urged = e.Now
	}
	if r.asking || e.Now < r.due {
		return room, false
	}
	command = command.scaled(e.feasible(command))
	stands := e.atRest() && verdict.Send.Linear == r2.Vec{}
	// Room that it cannot use may be all that keeps another robot from getting out of its way.
	idle := !urged || e.lane.paused || r.denials == mostDenials && r.denied || verdict.Cause != Granted
	switch {
	case stands && held.Radius > 0 && e.Now-r.urged >= keepRoom:
		room = e.spot(held, 0)
	case stands && idle && held.Radius > protocol.LeastRoom:
		room = e.spot(held, protocol.LeastRoom)
	case !urged || e.lane.paused || stands && verdict.Cause != Granted:
		return room, false
	case verdict.Cause != Granted && covers(held, e.need(command, verdict.Send, scant)):
		return room, false
	default:
		room = e.need(command, verdict.Send, plenty)
		// A robot that has stopped beside another may be just outside its room. No disc round it would be granted.
		inward := r2.Sub(e.spot(held, 0).Centre, e.origin.apply(e.Robot.Point()))
		if r.denials > 0 && held.Radius > 0 && geom.Length(inward) <= e.tube()/2 {
			room.Centre = r2.Add(room.Centre, inward)
		}
	}
	r.asking, r.asked = true, room
	return room, true
}

// atRest reports whether the robot stands, and no command can still move it, however late.
func (e *Envelope) atRest() bool {
	return geom.Length(e.Robot.Linear) < standing && e.sent.last().Linear == r2.Vec{} && e.Now-e.roaming.drove > overloaded+e.cfg.Delay
}

// spot returns the disc of a radius that is nearest to the robot within the room that it holds.
func (e *Envelope) spot(held geom.Disc, radius float64) geom.Disc {
	away := r2.Sub(e.origin.apply(e.Robot.Point()), held.Centre)
	share := min(1, max(0, held.Radius-radius-rounding)/(geom.Length(away)+rounding))
	return geom.Disc{Centre: r2.Add(held.Centre, r2.Scale(share, away)), Radius: radius}
}

func covers(outer, inner geom.Disc) bool {
	return geom.Distance(outer.Centre, inner.Centre)+inner.Radius <= outer.Radius
}

// need returns a disc on the map round every way to rest after the command that is sent, and
// round the way that another would take the robot in some seconds more.
func (e *Envelope) need(wanted, sent Velocity, seconds float64) geom.Disc {
	c, hold := &e.cfg, e.timeout()
	points := append(e.roaming.outline[:0], e.Robot.Point())
	for _, command := range [...]Velocity{c.keenest(sent), c.keenest(e.sent.last())} {
		e.way.halt(c, e.ahead, command, hold)
		points = append(points, e.way.points...)
		e.way.halt(&e.nimble, e.nimbleAhead, command, hold)
		points = append(points, e.way.points...)
		e.way.arc(c, e.ahead.Pose, e.lead, command, hold)
		points = append(points, e.way.points...)
	}
	seconds = math.Ldexp(seconds, -e.roaming.denials)
	within := min(1, (geom.Length(e.ahead.Linear)+c.MaxAccel*seconds)/geom.Length(wanted.Linear))
	e.way.arc(c, e.ahead.Pose, 0, c.keenest(wanted.scaled(within)), hold+seconds)
	e.roaming.outline = append(points, e.way.points...)
	disc := enclose(e.roaming.outline)
	disc.Radius *= 1 + 2*c.Slack
	return geom.Disc{Centre: e.origin.apply(disc.Centre), Radius: max(disc.Radius, 2*protocol.LeastRoom)}
}

// enclose returns a disc round some points. It is the smallest if they lie about along a line from the first.
func enclose(points []r2.Vec) (disc geom.Disc) {
	far := points[0]
	for _, p := range points {
		if geom.Distance(p, points[0]) > geom.Distance(far, points[0]) {
			far = p
		}
	}
	disc.Centre = geom.Lerp(points[0], far, 0.5)
	for _, p := range points {
		disc.Radius = max(disc.Radius, geom.Distance(p, disc.Centre))
	}
	return disc
}

// staysInRoom reports whether a path stays within tube of the room that the robot holds, if it
// holds any, and of the one that it has asked for.
func (e *Envelope) staysInRoom(p *path, tube float64) bool {
	r, held := &e.roaming, e.lane.disc()
	// A robot that is to give up its route has to come to rest first.
	if r.lost || held.Radius > 0 && !r.usable || r.asking && e.lane.route.Last() > e.lane.route.First && held.Radius == 0 {
		return false
	}
	return (held.Radius == 0 || e.stays(p, held, tube)) && (!r.asking || e.stays(p, r.asked, tube))
}

// stays lets a robot that is outside a disc come no farther out. It uses little of the tube, which
// is for the noise of its pose.
func (e *Envelope) stays(p *path, disc geom.Disc, tube float64) bool {
	limit := min(max(disc.Radius+tube/4, geom.Distance(p.points[0], disc.Centre)), disc.Radius+2*tube) + rounding
	for i := 1; i < len(p.points); i++ {
		// The slack is for where it drives outward.
		away := geom.Distance(p.points[i], disc.Centre)
		if away > limit || away > geom.Distance(p.points[i-1], disc.Centre) && away+e.slack*p.along[i] > limit {
			return false
		}
	}
	return true
}
