package coordinator

import (
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Report takes a robot's report. The first one adds the robot to the fleet.
func (c *Coordinator) Report(report protocol.Report) error {
	if err := report.Validate(); err != nil {
		return err
	}
	r := c.names[report.Robot]
	if r == nil {
		if len(c.names) == protocol.MaxRobots {
			return fmt.Errorf("the fleet is at its limit of %d robots", protocol.MaxRobots)
		}
		r = &robot{Body: report.Body, name: report.Robot, address: report.Address, id: c.fleet.Add(report.InflatedRadius())}
		c.enrol(r)
	}
	c.heard(r)
	returns := r.obeys != 0
	c.fence(r, &report)
	if r.obeys != 0 {
		return nil
	}
	c.takeAbilities(r, report.Abilities)
	c.takeHold(r, report.Hold)
	// Whoever numbered a route that the robot has, and this coordinator has not, may
	// have granted any of it.
	if report.Route != r.route && (r.stage == unplaced || r.stage == placed && report.Route > r.route) {
		c.haltForeign(r, report.Route)
	}
	switch granted := c.fleet.State(r.id).Granted; {
	case report.Route > r.route:
		return fmt.Errorf("it is on route %d, and was given only %d", report.Route, r.route)
	case report.Route == 0 && r.route > 0 && returns: // Another supervisor may have sent it anywhere.
		r.stage, r.last = placed, report
		r.last.Motion = protocol.Restarted
		c.halted(r)
	case report.Route == 0 && r.route > 0:
		r.stage = placed // It has restarted, and would not drive the first route that it hears.
	case report.Route < r.route: // It has yet to hear of its route, or this report is an old one.
	case r.stage != unplaced && report.Released > granted && report.Motion < protocol.Halted:
		return fmt.Errorf("it has released station %d, and was granted only %d", report.Released, granted)
	default:
		c.follow(r, &report)
	}
	return nil
}

// follow takes a report about a robot's present route.
func (c *Coordinator) follow(r *robot, report *protocol.Report) {
	r.last = *report
	if r.stage == placed {
		r.stage = joined
		c.countMove(r) // It can make way now.
	}
	if report.Motion >= protocol.Halted {
		c.halted(r)
		return
	}
	advanced := report.Released > c.fleet.State(r.id).Released
	goal := c.lastGoal(r)
	requested := min(report.Requested, goal, c.clearTo(r, report.Requested))
	if r.halt != noHalt || r.makesWay() && c.now < r.lingers {
		requested = 0
	}
	c.fleet.Report(r.id, report.Released, requested)
	if advanced {
		c.log.note(r)
	}
	switch a := r.assignment; {
	case a == nil:
	case report.Motion == protocol.Arrived && report.Released == c.fleet.Route(r.id).Last():
		c.end(r, protocol.Done, epilogue(a))
		c.moved(r)
	case a.ThenMakesWayFor != "" && r.halt == noHalt && report.Released == goal && report.Requested > goal:
		c.leaveGoal(r)
	case r.intruder != nil && advanced:
		c.moved(r)
	default:
		c.stopToQueue(r)
	}
	c.reviewSize(r)
	if report.Room != nil && report.Route == r.route {
		c.grantRoom(r, *report.Room)
	}
}

// takeAbilities adds to a robot's own word what the operator has said of it.
func (c *Coordinator) takeAbilities(r *robot, a protocol.Abilities) {
	r.Abilities = a
	r.Mapless = a.Mapless || slices.Contains(c.options.Mapless, r.name)
	r.StaysPut = a.StaysPut || slices.Contains(c.options.StayPut, r.name)
}

func (c *Coordinator) enrol(r *robot) {
	for int(r.id) >= len(c.robots) {
		c.robots = append(c.robots, nil)
	}
	c.robots[r.id], c.names[r.name] = r, r
	c.touch(r)
}

// haltForeign halts a robot on a route that is not from this coordinator.
func (c *Coordinator) haltForeign(r *robot, number uint64) {
	c.cancel(r)
	r.route, r.halt, r.stage = number, cancelling, unplaced
	if !slices.Contains(c.foreign, r) {
		c.foreign = append(c.foreign, r)
	}
	c.touch(r)
}

// Place adds a robot that stands still, as if it had made its first reports. It is
// for asking what would be admitted, with no robots to hear from.
func (c *Coordinator) Place(name string, body protocol.Body, pose geom.Pose) error {
	report := protocol.Report{Robot: name, Body: body, Motion: protocol.Halted, Pose: pose}
	if err := c.Report(report); err != nil {
		return err
	}
	report.Route, report.Released, report.Motion = c.names[name].route, c.Route(name).First, protocol.Arrived
	return c.Report(report)
}
