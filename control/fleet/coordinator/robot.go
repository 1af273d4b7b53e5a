package coordinator

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// stage is how far a robot has come in joining the fleet.
type stage uint8

const (
	// unplaced has no route from this coordinator. Its first report of rest makes it placed.
	unplaced stage = iota
	// placed has one, and has joined when it reports that route. A restart of either side puts it back here.
	placed
	joined
)

// halt is why a robot has been told to stop for good on its route. Its report of rest ends that.
type halt uint8

const (
	noHalt halt = iota
	// cancelling ends its assignment.
	cancelling
	// surrendering gives up its grant, and keeps its assignment.
	surrendering
)

type robot struct {
	protocol.Body
	protocol.Abilities
	name, address string
	id            traffic.ID
	senses        bool // whether it has a range sensor

	stage stage
	halt  halt
	last  protocol.Report
	hold  protocol.Hold // by its reports, so this need not outlast the coordinator
	// silence is the time since its last report.
	silence time.Duration
	obeys   uint64 // the fleet of another supervisor, or zero
	ours    bool   // whether it says that it obeys this one

	route, mission uint64 // the numbers of its latest ones
	// assignment is what its route is for, or nil if it stands idle.
	assignment *admission.Assignment
	// queued is a mission that has been admitted and has no route yet, or nil. Meanwhile the
	// robot may make way, or go on with an earlier mission until it is in nobody's way.
	queued   *protocol.Mission
	queuedAt time.Duration
	outcome  outcome
	// dropped is how a queued mission has ended while the robot still drives for another reason, or nil.
	dropped *outcome
	// lingers is until when it gets no grant to make way.
	lingers time.Duration
	// stopped tells that it has halted since its last mission began, so that somebody may be at work on it.
	stopped bool
	// displaced tells that its route starts with a straight line back to the rest, which nobody has checked.
	displaced bool
	// intruder is a robot that has come to stand in space that this one holds.
	intruder *robot

	// request is its retry, detour, diversion, bypass or resize that is in the queue, or nil.
	request  *request
	backoffs [kinds]backoff
	blockage *blockage // nil unless it is stranded or queued
	moved    uint64    // the coordinator's count of moves at its last one
	sizing
	hindrance
	diversions
	relapses
	obstruction obstruction
	rounds      rounds
	roaming

	touched bool
	sent    protocol.Grant
	logged  logged
}

// outcome is how a robot's last assignment ended.
type outcome struct {
	progress protocol.Progress
	reason   *protocol.Reason
}

func (r *robot) makesWay() bool { return r.assignment != nil && r.assignment.MakesWayFor != "" }

func (r *robot) held() bool { return r.hold != protocol.Free }

// silent reports whether a robot has stopped reporting.
func (r *robot) silent() bool { return r.silence > quietAfter }

func (r *robot) gone() bool { return r.silence > goneAfter }

// immobile reports whether a robot cannot be counted on to leave what it holds.
func (r *robot) immobile() bool { return r.gone() || r.held() }

// plight returns what makes it immobile.
func (r *robot) plight() protocol.Hold {
	if r.gone() {
		return protocol.Silence
	}
	return r.hold
}

// movable is the one rule for who may get a route that nobody has just asked for.
func (r *robot) movable() bool {
	return r.stage == joined && r.halt == noHalt && !r.silent() && !r.held() && !r.takesRoom
}

// yields reports whether a robot is of those that make way. One with a pilot is not, since
// nothing would watch its route, nor one that has to start a given path from where it stands.
func (c *Coordinator) yields(r *robot) bool {
	return c.options.MakeWay && !r.Mapless && !r.StaysPut && !r.Roams && (r.queued == nil || len(r.queued.Path) == 0)
}

func (c *Coordinator) stranded(r *robot) bool { return r.assignment != nil && c.fleet.Stranded(r.id) }

// driving reports whether a robot will get to the end of its route with nobody's help.
func (c *Coordinator) driving(r *robot) bool {
	return r.assignment != nil && !r.immobile() && !c.stranded(r)
}

// reroute follows each change to a robot's route.
func (c *Coordinator) reroute(r *robot) {
	r.route++
	r.halt, r.logged.route = noHalt, false
	c.touch(r)
}

// end ends a robot's assignment.
func (c *Coordinator) end(r *robot, how protocol.Progress, reason *protocol.Reason) {
	r.assignment, r.halt, r.displaced = nil, noHalt, false
	r.outcome = outcome{how, reason}
	if r.dropped != nil {
		r.outcome, r.dropped, r.stopped = *r.dropped, nil, true
	}
	c.touch(r)
}
