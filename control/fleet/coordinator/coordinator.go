// Package coordinator is all that the fleet's supervisor knows and decides, with no clock,
// goroutine or I/O. It keeps the robots' states, has package traffic grant them space, and
// queues every need for a route as a request to package admission.
//
// # Use
//
// Pass in the time, reports and missions. After each, call [Coordinator.Decide] until it has
// nothing to decide, and act on [Coordinator.Ready]. Hand each [Coordinator.Job] to a planner,
// and its proposal to [Coordinator.Commit]. Everything else goes on while the planner works.
//
// The records of all Readys add up to a [StoredState], from which [Restore] goes on after a crash.
package coordinator

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
)

// Options tune a Coordinator.
type Options struct {
	admission.Options
	// Mapless names the robots whose missions are planned and judged without the map.
	Mapless []string
	// MakeWay has idle robots moved for missions with goals, but for those in StayPut.
	MakeWay bool
	StayPut []string
	// Divert has robots with goals planned again on their way, where that relieves a jam.
	Divert bool
	// RequireMap keeps missions waiting until there has been a [Coordinator.SetWorld].
	RequireMap bool
	// RoomFrom is the time before which no room is granted, so that all robots may have reported.
	RoomFrom time.Duration
	// Fleet is the identity by which robots tell this supervisor from any other.
	Fleet uint64
}

// DefaultOptions suit robots of about half a metre across.
func DefaultOptions() Options {
	return Options{
		Options: admission.Options{Traffic: traffic.DefaultOptions(), SectorLength: 0.5, Smoothing: route.DefaultSmoothing, Spread: true},
		MakeWay: true, Divert: true,
	}
}

// Coordinator supervises one fleet.
type Coordinator struct {
	options Options
	now     time.Duration
	fleet   *traffic.Fleet
	robots  []*robot // by traffic.ID; nil where one was removed
	names   map[string]*robot
	paused  bool

	world *world.World // nil until there has been a SetWorld
	// mapped tells that there has been one, if only before a restart.
	mapped    bool
	obstacles unmapped.Snapshot
	checked   int // sectors against those, in this tick

	// foreign robots drive on routes from an earlier supervisor. Until they have
	// stopped, nobody knows what space they need.
	foreign []*robot
	split   splitBrain
	rollCall

	missions uint64 // how many have been admitted
	// moves counts the changes in where robots will stand, each of which may free a blocked one.
	moves uint64
	queue
	relief

	// For the next Ready:
	touched []*robot
	grants  []protocol.Grant
	answers []Answer
	log     changeLog
}

// New returns a coordinator for an open plane with no robots.
func New(options Options) *Coordinator {
	return &Coordinator{options: options, fleet: traffic.New(options.Traffic), names: map[string]*robot{}}
}

// SetWorld sets the map for missions from now on. It must not change afterwards.
func (c *Coordinator) SetWorld(w *world.World) {
	c.world, c.mapped = w, true
	c.moves++
	c.due = true
}

// Robots returns the names of the robots, in the order of their first reports.
func (c *Coordinator) Robots() []string {
	var names []string
	for r := range c.all {
		names = append(names, r.name)
	}
	return names
}

// Address returns the address in a robot's first report.
func (c *Coordinator) Address(name string) string { return c.names[name].address }

// Paused reports whether the fleet is paused.
func (c *Coordinator) Paused() bool { return c.paused }

// frozen reports whether some robot may be where this coordinator cannot
// tell. Nothing is granted or admitted then.
func (c *Coordinator) frozen() bool {
	return len(c.foreign) > 0 || len(c.split.lost) > 0 || c.expected > len(c.names)
}

// mapLost reports whether there was a map before a restart, and none has come since.
func (c *Coordinator) mapLost() bool { return c.mapped && c.world == nil }

func (c *Coordinator) all(yield func(*robot) bool) {
	for _, r := range c.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

func (c *Coordinator) find(name string) (*robot, error) {
	if r := c.names[name]; r != nil {
		return r, nil
	}
	return nil, errors.New((&protocol.Reason{Code: protocol.UnknownRobot, Robots: []string{name}}).String())
}

// Tick tells the time, and queues a request for each robot that needs a new route. Call it
// several times a second.
func (c *Coordinator) Tick(now time.Duration) {
	c.fleet.Tick(now)
	c.listen(now)
	c.callRoll()
	c.reviewSubmissions()
	c.stopAtObstacles()
	c.due = true
	if c.frozen() || c.mapLost() {
		return
	}
	c.bypass()
	c.retryBlocked()
	if !c.paused {
		c.detour()
		c.relieve()
	}
}

// Decide makes one grant decision, or returns false if none is due. Call it until
// then after any other change.
func (c *Coordinator) Decide() bool {
	if c.frozen() {
		return false
	}
	id, ok := c.fleet.Decide()
	if ok {
		c.touch(c.robots[id])
	}
	return ok
}

// Cancel ends a robot's mission, and one that waits for its verdict. The robot stops as soon
// as it can brake, and holds its space until it reports that it has.
func (c *Coordinator) Cancel(name string) error {
	withdrawn := c.withdraw(name, "it was cancelled")
	r, err := c.find(name)
	switch {
	case err == nil && (r.assignment != nil || r.queued != nil):
		c.cancel(r)
	case withdrawn:
	case err == nil:
		return fmt.Errorf("%s has no mission", name)
	default:
		return err
	}
	return nil
}

func (c *Coordinator) cancel(r *robot) {
	if r.assignment != nil {
		r.halt = cancelling
		c.touch(r)
	}
	if r.queued != nil {
		c.dropQueued(r, protocol.Cancelled, &protocol.Reason{Code: protocol.WasCancelled, Place: r.last.Pose.Point()})
	}
}

// Pause stops all robots on their routes, or lets them go on. In a fleet that is not paused, the latter
// is an operator's word that no robot is on the floor which has not reported.
func (c *Coordinator) Pause(on bool) {
	if !on && !c.paused {
		c.expected = 0
	}
	c.paused = on
	for r := range c.all {
		c.touch(r)
	}
}

// Remove forgets a robot and frees all that it holds. It is for an operator who
// has taken the robot off the floor. If the robot reports again, it is back.
func (c *Coordinator) Remove(name string) error {
	r, err := c.find(name)
	if err != nil {
		return err
	}
	c.withdraw(name, "its robot was removed")
	c.dequeue(r.request)
	c.fleet.Remove(r.id)
	c.side(r, 0)
	c.log.strike(r)
	c.robots[r.id] = nil
	delete(c.names, name)
	c.expected = max(c.expected-1, 0)
	c.foreign, c.touched = without(c.foreign, r), without(c.touched, r)
	c.moved(r)
	return nil
}

func without(robots []*robot, r *robot) []*robot {
	return slices.DeleteFunc(robots, func(other *robot) bool { return other == r })
}
