// Package dispatch is all that the fleet's supervisor knows and decides, with no
// clock and no I/O. It turns missions into routes, with package planning for
// goals; has package traffic admit and grant them; and says in words why a robot
// waits or a mission is refused.
//
// Robots talk to it in absolute terms. A [Report] and an [Order] each hold the
// whole state, so a lost one is made good by the next, and a repeated or late
// one does no harm.
//
// To outlast a crash, make each [Dispatcher.Record] durable before sending the orders
// that it covers. The records add up to a [Ledger], from which [Restore] goes on.
package dispatch

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/joint"
	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world"
)

// Options tune a Dispatcher.
type Options struct {
	Traffic traffic.Options
	// SectorLength is the paper's d, in metres. Shorter sectors let robots drive
	// closer together, for more messages and decisions.
	SectorLength float64
	// Smoothing is how far a curve may leave the lines between a path's points.
	Smoothing float64
	// Mapless names the robots whose missions are planned and judged without the map.
	Mapless []string
	// MakeWay has idle robots moved for missions with goals, but for those in StayPut.
	MakeWay bool
	StayPut []string
	// Spread has routes avoid crowds and oncoming traffic beyond the meetings that are foreseen.
	Spread bool
	// Divert has robots with goals planned again on their way, where that relieves a jam.
	Divert bool
	// Fleet is the identity by which robots tell this supervisor from any other.
	Fleet uint64
}

// DefaultOptions suit robots of about half a metre across.
func DefaultOptions() Options {
	return Options{Traffic: traffic.DefaultOptions(), SectorLength: 0.5, Smoothing: route.DefaultSmoothing, MakeWay: true, Spread: true, Divert: true}
}

// MaxRobots is the largest fleet that a Dispatcher takes.
const MaxRobots = 2000

// Dispatcher supervises one fleet.
type Dispatcher struct {
	options      Options
	fleet        *traffic.Fleet
	world        *world.World
	indexed      *planning.Planner // of world, once it has been needed
	jointPlanner *joint.Planner    // likewise
	robots       []*robot          // by traffic.ID; nil where one was removed
	names        map[string]*robot
	// strangers drive on routes from an earlier supervisor. Until they have
	// stopped, nobody knows what space they need.
	strangers []*robot
	paused    bool
	changed   []*robot
	missions  uint64 // how many have been admitted
	// unsettled tells that a stranded robot may have a way again.
	unsettled    bool
	lastForecast planning.Forecast // kept for its memory
	relief
	// mapped tells that there has been a world, and unmapped that it was lost in a restart.
	mapped, unmapped bool
	books            books
	rivals           rivals
	now              time.Duration
	detouring        bool // whether the admission at hand is of detours
}

type robot struct {
	Body
	name        string
	address     string
	id          traffic.ID
	last        Report
	order, sent Order
	changed     bool
	// A robot is placed once it has been parked, and has joined once it has heard so.
	placed, joined bool
	mission        *Mission // the one that it is on
	// stopped tells that it has halted since its last mission began, so that somebody may be at work on it.
	stopped bool
	diversions
	// intruder is a robot that has come to stand in space that this one holds.
	intruder *robot
	// surrenders tells that it is halted to give up its grant, and not its mission.
	surrenders bool
	// stranded is why the certificate does not take it to its goal.
	stranded string
	wait     traffic.Wait // what order.Reason was written from

	obeys uint64 // the fleet of another supervisor, or zero
	loyal bool   // whether it says that it obeys this one
	hindrance
	hold Hold // by its reports, so this need not outlast the dispatcher
	relapses
	booked booked

	mapless   bool
	sightings *world.World      // or nil
	own       *planning.Planner // during an admission
}

// New returns a dispatcher for an open plane with no robots.
func New(options Options) *Dispatcher {
	return &Dispatcher{
		options: options,
		fleet:   traffic.New(options.Traffic),
		world:   &world.World{},
		names:   map[string]*robot{},
	}
}

// SetWorld sets the map for missions from now on.
func (d *Dispatcher) SetWorld(w *world.World) {
	d.world, d.indexed, d.jointPlanner, d.mapped, d.unmapped = w, nil, nil, true, false
}

// Robots returns the names of the robots, in the order of their first reports.
func (d *Dispatcher) Robots() []string {
	var names []string
	for r := range d.all {
		names = append(names, r.name)
	}
	return names
}

// Ready reports whether a robot can be given a mission. One that has just joined,
// or has been told to halt, soon will be. A silent one may be restarting.
func (d *Dispatcher) Ready(name string) bool {
	r := d.names[name]
	return r != nil && r.joined && !d.silent(r) && !r.order.Halt && !d.frozen()
}

// Placed reports whether a robot's route is from this dispatcher.
func (d *Dispatcher) Placed(name string) bool { return d.names[name].placed }

// Address returns the address in a robot's first report.
func (d *Dispatcher) Address(name string) string { return d.names[name].address }

// Paused reports whether the fleet is paused.
func (d *Dispatcher) Paused() bool { return d.paused }

// frozen reports whether some robot may be driving where this dispatcher cannot
// tell. Nothing is granted or admitted then.
func (d *Dispatcher) frozen() bool { return len(d.strangers) > 0 || len(d.rivals.robots) > 0 }

func (d *Dispatcher) all(yield func(*robot) bool) {
	for _, r := range d.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

func (d *Dispatcher) find(name string) (*robot, error) {
	if r := d.names[name]; r != nil {
		return r, nil
	}
	return nil, fmt.Errorf("no robot named %q has reported to the supervisor", name)
}

// Tick tells the time, lets stranded robots try again, and plans others round
// those that are silent. Call it several times a second.
func (d *Dispatcher) Tick(now time.Duration) {
	d.fleet.Tick(now)
	d.listen(now)
	switch {
	case d.frozen() || d.unmapped:
	case d.unsettled:
		d.revive()
	case !d.paused:
		d.detour()
		d.relieve()
	}
}

// Decide makes one grant decision, or returns false if none is due. Call it until
// then after any other change.
func (d *Dispatcher) Decide() bool {
	if d.frozen() {
		return false
	}
	id, ok := d.fleet.Decide()
	if ok {
		d.touch(d.robots[id])
	}
	return ok
}

// Cancel stops a robot as soon as it can brake. It holds its space until it
// reports that it has.
func (d *Dispatcher) Cancel(name string) error {
	r, err := d.find(name)
	if err != nil {
		return err
	}
	if r.mission == nil {
		return fmt.Errorf("%s has no mission", name)
	}
	r.order.Halt, r.surrenders = true, false
	d.touch(r)
	return nil
}

// Pause stops all robots on their routes, or lets them go on.
func (d *Dispatcher) Pause(on bool) {
	d.paused = on
	for r := range d.all {
		d.touch(r)
	}
}

// Remove forgets a robot and frees all that it holds. It is for an operator who
// has taken the robot off the floor. If the robot reports again, it is back.
func (d *Dispatcher) Remove(name string) error {
	r, err := d.find(name)
	if err != nil {
		return err
	}
	d.fleet.Remove(r.id)
	d.side(r, 0)
	d.books.strike(r)
	d.robots[r.id] = nil
	delete(d.names, name)
	is := func(other *robot) bool { return other == r }
	d.strangers, d.changed = slices.DeleteFunc(d.strangers, is), slices.DeleteFunc(d.changed, is)
	d.moved()
	return nil
}
