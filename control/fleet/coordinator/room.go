package coordinator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot roams while teleoperation or a client drives it. It asks for room as it goes, and each
// answer is a new route. If it has a mission, it is stranded on the rest of that meanwhile.

// Later missions would keep a roaming robot from crossing a busy lane for ever. So once routes have
// held it up for crossAfter, new ones give it a berth, or queue.
const (
	berth      = 1.0 // m
	crossAfter = 10 * time.Second
	// longestBerth bounds that, for a robot that waits for a patrol. Others then have as long again.
	longestBerth = time.Minute
)

// roaming is how a robot stands with its room.
type roaming struct {
	// takesRoom tells that it has room, or has just asked for some. It gets no route then.
	takesRoom bool
	askedAt   time.Duration
	// denied is why its last request for more was turned down, or nil.
	denied   *protocol.Reason
	inTheWay geom.Disc // see [protocol.Grant]
	counted  r2.Vec    // where its room was when that last counted as a move
	holdUp
}

// holdUp is how a roaming robot stands with the routes in its way.
type holdUp struct {
	// Those have held it up from earliest to latest, with no break of crossAfter.
	earliest, latest time.Duration
	hasBerth         bool
}

// grantRoom answers a robot's request, or leaves that to a later report.
func (c *Coordinator) grantRoom(r *robot, room geom.Disc) {
	state := c.fleet.State(r.id)
	r.takesRoom, r.askedAt = true, c.now
	if r.halt != noHalt || c.now < c.options.RoomFrom || c.frozen() || c.fleet.Anchored(r.id) {
		return
	}
	if state.Released < state.End || r.makesWay() {
		r.halt = surrendering // It has to stop and give up its grant and its turn first.
		c.touch(r)
		return
	}
	if c.barsRoom(r, room) {
		c.reroute(r)
		return
	}
	rest := route.Route{First: state.Granted + 1, Start: room.Centre}
	displaced := false
	if r.assignment != nil {
		rest, displaced = c.wayBack(r, room.Centre)
	}
	rest.Room = room.Radius
	other, granted := c.fleet.TakeRoom(r.id, rest)
	c.reroute(r)
	if !granted {
		r.denied, r.inTheWay = c.denial(r, c.robots[other], room)
		if c.driving(c.robots[other]) {
			r.heldUp(c.now)
		}
		return
	}
	// With the least room it only gives up what it cannot use, and waits on.
	if room.Radius != protocol.LeastRoom {
		r.takesRoom, r.denied, r.inTheWay = room.Radius > 0, nil, geom.Disc{}
	}
	r.displaced, r.stopped, r.blockage = displaced, r.assignment == nil && r.queued == nil, nil
	c.findIntruders()
	// Those that queue behind it are not worth planning again for each step.
	if room.Radius <= protocol.LeastRoom || geom.Distance(room.Centre, r.counted) > berth {
		r.counted = room.Centre
		c.countMove(r)
	}
}

func (x *holdUp) heldUp(now time.Duration) {
	if x.latest == 0 || now-x.latest > crossAfter {
		x.earliest = now
	}
	x.latest = now
}

// plannedRadius returns how much of the floor new routes leave to a robot, but for its margin.
func (c *Coordinator) plannedRadius(r *robot) float64 {
	radius := r.Radius + c.fleet.Route(r.id).Room
	if r.hasBerth {
		radius += berth
	}
	return radius
}

// reviewRoaming begins and ends a robot's berth. It ends the roaming of one that has got no
// room, and has stopped asking.
func (c *Coordinator) reviewRoaming(r *robot) {
	waited := r.latest - r.earliest - crossAfter
	due := r.takesRoom && c.now-r.latest <= crossAfter && waited >= 0 && waited%(2*longestBerth) < longestBerth
	if due != r.hasBerth {
		r.hasBerth = due
		c.countMove(r)
	}
	if r.takesRoom && c.now-r.askedAt > quietAfter && c.fleet.Route(r.id).Room == 0 {
		r.roaming = roaming{}
		c.touch(r)
		c.countMove(r)
	}
}

// wayBack returns the rest of a robot's route, after a straight line from a place to where it left that.
func (c *Coordinator) wayBack(r *robot, from r2.Vec) (rest route.Route, displaced bool) {
	const there = 1e-6 // m
	granted := c.fleet.State(r.id).Granted
	left := granted
	if r.displaced {
		left++
	}
	rest = remainder(c.fleet.Route(r.id), left, 0, granted+1)
	if geom.Distance(from, rest.Start) < there {
		return rest, false
	}
	return rejoin(from, rest), true
}

// denial returns why a room cannot be had, and the robot in the way if that will not drive on.
func (c *Coordinator) denial(r, other *robot, room geom.Disc) (reason *protocol.Reason, inTheWay geom.Disc) {
	reason = &protocol.Reason{Code: protocol.Room, Robots: []string{other.name}, Place: room.Centre, Hold: other.plight()}
	current, state := c.fleet.Route(other.id), c.fleet.State(other.id)
	at := geom.Disc{Centre: current.Station(state.End), Radius: c.fleet.Size(other.id).Held() + current.Room}
	if state.Released == state.End && geom.Distance(at.Centre, room.Centre) < at.Radius+room.Radius+c.fleet.Size(r.id).Held() {
		inTheWay = at
	}
	if c.stuck(other) {
		inTheWay = c.needsNear(other, room.Centre)
	}
	return reason, inTheWay
}
