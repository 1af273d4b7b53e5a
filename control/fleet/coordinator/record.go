package coordinator

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator/internal/codec"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
)

// changeLog is what the records so far have said of the fleet, and where to look for changes.
type changeLog struct {
	fleetState fleetState
	obstacles  *unmapped.Obstacles
	noted      []*robot     // that may differ from what is logged
	released   []*robot     // that differ by a release alone
	struck     []traffic.ID // of robots that were logged, and have been removed
}

// logged is what the records so far have said of one robot.
type logged struct {
	noted, released bool // whether it is on those lists of the change log
	identity, route bool // whether they have its present one
	assignment      *admission.Assignment
	queued          *protocol.Mission
	standing        standing
	hold            hold
	size            size
}

func (l *changeLog) note(r *robot) {
	if !r.logged.noted {
		r.logged.noted, l.noted = true, append(l.noted, r)
	}
}

func (l *changeLog) strike(r *robot) {
	l.noted = without(l.noted, r)
	if r.logged.identity {
		l.struck = append(l.struck, r.id)
	}
}

// record returns [Ready.Record].
func (c *Coordinator) record() []byte {
	var w writer
	l := &c.log
	if now := (fleetState{c.missions, c.paused, c.mapped, c.expected}); now != l.fleetState {
		l.fleetState = now
		w.item(fleetItem, l.fleetState.code)
	}
	if now := c.obstacles.Unmapped; now != l.obstacles {
		w.marks(markChanges{l.obstacles.Without(now), now.Without(l.obstacles)})
		l.obstacles = now
	}
	for _, id := range l.struck {
		w.robot(leaveItem, id, func(*codec.Codec) {})
	}
	l.struck = l.struck[:0]
	revisions := c.fleet.Revisions()
	for _, revision := range revisions {
		l.note(c.robots[revision.Robot])
	}
	for _, r := range l.noted {
		c.write(&w, r)
		r.logged.noted = false
	}
	l.noted = l.noted[:0]
	for _, revision := range revisions {
		w.ranks(revision.Robot, revision.Ranks)
	}
	if len(w.Bytes()) == 0 {
		return nil
	}
	// A release has to be durable only once another robot has got that space.
	for _, r := range l.released {
		r.logged.released = false
		if c.robots[r.id] == r {
			c.writeHold(&w, r)
		}
	}
	l.released = l.released[:0]
	return w.Bytes()
}

// write writes what has changed about a robot, unless that is only a release.
func (c *Coordinator) write(w *writer, r *robot) {
	logged := &r.logged
	if !logged.identity {
		logged.identity, logged.size = true, size{body: r.Body}
		w.robot(joinItem, r.id, (&identity{r.name, r.address, r.Body}).code)
	}
	if now := (size{r.Body, c.fleet.Size(r.id).Granted, r.resizes, r.stretch}); now != logged.size {
		logged.size = now
		w.robot(sizeItem, r.id, logged.size.code)
	}
	now := c.hold(r)
	if !logged.route || now.granted != logged.hold.granted || now.end != logged.hold.end {
		c.writeHold(w, r)
	} else if now != logged.hold && !logged.released {
		logged.released, c.log.released = true, append(c.log.released, r)
	}
	if !logged.route {
		logged.route = true
		w.route(r.id, c.fleet.Route(r.id))
	}
	if logged.assignment != r.assignment {
		logged.assignment = r.assignment
		w.assignment(r.id, r.assignment)
	}
	if logged.queued != r.queued {
		logged.queued = r.queued
		w.queued(r.id, r.queued)
	}
	if now := c.lasting(r); now != logged.standing {
		logged.standing = now
		w.robot(standingItem, r.id, logged.standing.code)
	}
}

func (c *Coordinator) writeHold(w *writer, r *robot) {
	if now := c.hold(r); now != r.logged.hold {
		r.logged.hold = now
		w.robot(holdItem, r.id, r.logged.hold.code)
	}
}

func (c *Coordinator) hold(r *robot) hold {
	state := c.fleet.State(r.id)
	return hold{state.Released, state.Granted, state.End}
}

func (c *Coordinator) lasting(r *robot) standing {
	s := standing{
		route: r.route, mission: r.mission, progress: protocol.Active,
		halt: r.halt != noHalt, placed: r.stage != unplaced, foreign: slices.Contains(c.foreign, r), obeys: r.obeys,
		stopped: r.stopped, surrenders: r.halt == surrendering, displaced: r.displaced,
	}
	if r.assignment == nil {
		s.progress, s.kind, s.reason = r.outcome.progress, r.outcome.reason.Kind(), r.outcome.reason.String()
	} else if r.dropped != nil {
		s.kind, s.reason = r.dropped.reason.Kind(), r.dropped.reason.String()
	}
	return s
}
