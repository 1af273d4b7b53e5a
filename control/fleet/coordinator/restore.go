package coordinator

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Restore returns a coordinator that goes on from a stored state: it keeps every grant,
// route, mission and obstacle, and the certificate, which the checker verifies first. Its first Ready
// has every robot's grant, and its records follow those in the stored state. The
// stored state is not changed.
//
// The map is not in a stored state. If there was a map, nothing
// is planned unasked until [Coordinator.SetWorld] has been called again.
func Restore(options Options, l *StoredState) (*Coordinator, error) {
	c := New(options)
	c.log.fleetState = l.fleetState
	c.missions, c.paused, c.mapped = l.fleetState.missions, l.fleetState.paused, l.fleetState.mapped
	c.expected = l.fleetState.expected
	var marks []geom.Disc
	for at := range l.marks {
		if !(r2.Norm(at) <= 2*world.MaxCoordinate) {
			return nil, errors.New("the fleet's state is not sound: an obstacle is out of range")
		}
		marks = append(marks, geom.Disc{Centre: at})
	}
	c.obstacles = new(unmapped.Memory).Restore(0, marks)
	c.log.obstacles = c.obstacles.Unmapped
	holds := make([]*traffic.Hold, len(l.robots))
	for id, a := range l.robots {
		if a == nil {
			continue
		}
		if err := c.vet(a); err != nil {
			return nil, fmt.Errorf("the fleet's state is not sound: robot %d: %w", id, err)
		}
		holds[id] = &traffic.Hold{
			Radius: a.size.body.InflatedRadius(), Inflation: a.size.inflation,
			Route: *a.route, Released: a.hold.released, Granted: a.hold.granted, End: a.hold.end,
			Ranks: a.ranks.from(a.hold.granted),
		}
		c.reinstate(traffic.ID(id), a)
	}
	var err error
	if c.fleet, err = traffic.Restore(options.Traffic, holds); err != nil {
		return nil, fmt.Errorf("the fleet's state is not sound: %w", err)
	}
	for r := range c.all {
		at := c.fleet.Route(r.id).Station(r.logged.hold.released)
		r.last.Pose = geom.Pose{X: at.X, Y: at.Y}
	}
	c.findIntruders()
	c.callRoll()
	return c, nil
}

// vet holds an account to the rules that reports and missions have to meet.
func (c *Coordinator) vet(a *robotState) error {
	s := &a.standing
	report := protocol.Report{Robot: a.who.name, Address: a.who.address, Body: a.size.body}
	switch err := report.Validate(); {
	case err != nil:
		return err
	case !(r2.Norm(a.size.stretch) <= a.size.inflation.Radius && a.size.inflation.Radius <= world.MaxCoordinate):
		return errors.New("its size is out of range")
	case c.names[a.who.name] != nil:
		return fmt.Errorf("another robot is named %q too", a.who.name)
	case s.progress > protocol.Failed || (a.assignment != nil) != (s.progress == protocol.Active):
		return errors.New("its progress does not fit its mission")
	case a.queued != nil && a.queued.Validate() != nil:
		return a.queued.Validate()
	case a.route.Room > 0 && a.hold.end != a.route.First:
		return errors.New("it has both room and sectors to drive")
	case a.assignment == nil:
		return nil
	case len(a.assignment.Goals) == 0 && a.assignment.MakesWayFor+a.assignment.ThenMakesWayFor != "":
		return errors.New("it makes way, and has no place to come back to")
	case s.displaced && len(a.route.Lead) == 0:
		return errors.New("it is off its route, and has no line back")
	}
	return a.assignment.Validate()
}

func (c *Coordinator) reinstate(id traffic.ID, a *robotState) {
	s := a.standing
	r := &robot{
		Body: a.size.body, name: a.who.name, address: a.who.address, id: id, route: s.route, mission: s.mission,
		assignment: a.assignment, queued: a.queued, outcome: outcome{progress: s.progress}, stopped: s.stopped, displaced: s.displaced,
		roaming: roaming{takesRoom: a.route.Room > 0},
	}
	switch reason := protocol.Because(s.kind, s.reason); {
	case s.reason == "":
	case r.assignment == nil:
		r.outcome.reason = reason
	case s.kind == protocol.WasCancelled:
		r.dropped = &outcome{protocol.Cancelled, reason}
	default:
		r.dropped = &outcome{protocol.Failed, reason}
	}
	if s.placed {
		r.stage = placed
	}
	if s.halt {
		r.halt = cancelling
	}
	if s.halt && s.surrenders {
		r.halt = surrendering
	}
	r.logged = logged{identity: true, route: true, assignment: r.assignment, queued: r.queued, standing: s, hold: a.hold, size: a.size}
	r.resizes, r.stretch = a.size.resizes, a.size.stretch
	c.enrol(r)
	c.side(r, s.obeys)
	if s.foreign {
		c.foreign = append(c.foreign, r)
	}
}
