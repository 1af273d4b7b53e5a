package dispatch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Body is what the supervisor needs to know of a robot. It is fixed from the
// robot's first report until it is removed.
type Body struct {
	Radius float64 // m
	Margin float64 // m by which its centre may leave the route
	// PoseError is by how many metres it may be wrong about where it is. That takes
	// space as the margin does, but is no room for steering.
	PoseError float64
	Speed     float64 // m/s; for planning only
	// Enters tells that it is off the floor when it first reports.
	Enters bool
}

func (b *Body) leeway() float64 { return b.Margin + b.PoseError }

func (b *Body) reach() float64 { return b.Radius + b.leeway() }

// Motion is what a robot says of its own driving.
type Motion uint8

const (
	// Underway covers all that the other values do not, waiting included.
	Underway Motion = iota
	// Arrived is at rest at the end of the route.
	Arrived
	// Halted is at rest, never to move again on this route, or with none.
	Halted
	// Strayed is Halted, for having left the margin.
	Strayed
	// Restarted is Halted, since the route was begun before its follower started.
	Restarted
)

// Report is what a robot tells the supervisor.
type Report struct {
	Robot string
	// Address is where the robot listens. The dispatcher only keeps it.
	Address string
	// Fleet is the identity of the supervisor that it obeys, and Rival that of
	// another that asks it to change sides. Either may be zero.
	Fleet, Rival uint64
	Body
	// Route is the number of the route that it is on, or zero.
	Route               uint64
	Released, Requested int
	Motion              Motion
	Pose                geom.Pose
	Hold                Hold
}

// MaxName is the longest name or address of a robot, in bytes.
const MaxName = 200

// maxCount bounds the numbers that a robot reports, so that counting on from them
// cannot overflow.
const maxCount = min(1<<47, math.MaxInt>>2)

func (r *Report) validate() error {
	const (
		largest          = 50            // m
		slowest, fastest = 0.001, 1000.0 // m/s
	)
	switch {
	case len(r.Robot) > MaxName || len(r.Address) > MaxName:
		return fmt.Errorf("its name or address is longer than %d bytes", MaxName)
	case !(r.Radius > 0 && r.Radius <= largest && r.Margin > 0 && r.Margin <= largest):
		return fmt.Errorf("radius %g and margin %g must be above 0 and at most %d m", r.Radius, r.Margin, largest)
	case !(r.PoseError >= 0 && r.PoseError <= largest):
		return fmt.Errorf("pose_error %g must be from 0 to %d m", r.PoseError, largest)
	case !(r.Speed >= slowest && r.Speed <= fastest):
		return fmt.Errorf("speed %g must be from %g to %g m/s", r.Speed, slowest, fastest)
	case !onEarth(r.Pose.Point()) || !(math.Abs(r.Pose.Heading) < world.MaxCoordinate):
		return fmt.Errorf("the pose %v is not on any floor", r.Pose)
	case r.Released < 0 || r.Requested < 0 || max(uint64(r.Requested), uint64(r.Released), r.Route) > maxCount:
		return errors.New("a station or route number is out of range")
	case r.Motion > Restarted || r.Hold > Lock:
		return fmt.Errorf("motion %d or hold %d is not known", r.Motion, r.Hold)
	}
	return nil
}

// Report takes a robot's report. The first one adds the robot to the fleet.
func (d *Dispatcher) Report(report Report) error {
	if err := report.validate(); err != nil {
		return err
	}
	r := d.names[report.Robot]
	if r == nil {
		if len(d.names) == MaxRobots {
			return fmt.Errorf("the fleet is at its limit of %d robots", MaxRobots)
		}
		r = d.add(report)
	}
	d.heard(r)
	if d.hear(r, &report); r.obeys != 0 {
		return nil
	}
	d.takeHold(r, report.Hold)
	if report.reach() > r.reach() {
		r.order.Halt = true
		d.touch(r)
		return errors.New("it is larger than when it first reported, and is ignored until it has been removed from the fleet")
	}
	// Whoever numbered a route that the robot has, and this dispatcher has not, may
	// have granted any of it.
	if report.Route != r.order.Route && (!r.placed || !r.joined && report.Route > r.order.Route) {
		d.estrange(r, report.Route)
	}
	if report.Route > r.order.Route {
		return fmt.Errorf("it is on route %d, and was given only %d", report.Route, r.order.Route)
	} else if report.Route < r.order.Route {
		// With no route at all it has restarted, and would not drive the first that it hears.
		r.joined = r.joined && report.Route != 0
		return nil // it has yet to hear of its route, or this report is an old one
	}
	state := d.fleet.State(r.id)
	if r.placed && report.Released > state.Granted && report.Motion < Halted {
		return fmt.Errorf("it has released station %d, and was granted only %d", report.Released, state.Granted)
	}
	r.last, r.joined = report, r.placed
	switch {
	case report.Motion >= Halted:
		d.halted(r)
	case r.order.Halt:
		d.fleet.Report(r.id, report.Released, 0)
	default:
		d.fleet.Report(r.id, report.Released, report.Requested)
	}
	if report.Released > state.Released {
		d.books.note(r)
	}
	if report.Motion == Arrived && r.mission != nil && report.Released == d.fleet.Route(r.id).Last() {
		d.end(r, Done, r.mission.epilogue())
		d.moved()
	} else if r.intruder != nil && report.Released > state.Released {
		d.moved()
	}
	return nil
}

func (d *Dispatcher) add(report Report) *robot {
	r := &robot{Body: report.Body, name: report.Robot, address: report.Address}
	r.id = d.fleet.Add(r.reach())
	d.enrol(r)
	return r
}

func (d *Dispatcher) enrol(r *robot) {
	for int(r.id) >= len(d.robots) {
		d.robots = append(d.robots, nil)
	}
	d.robots[r.id], d.names[r.name] = r, r
	r.order.Robot, r.mapless = r.name, slices.Contains(d.options.Mapless, r.name)
	d.touch(r)
}

// estrange halts a robot on a route that is not from this dispatcher.
func (d *Dispatcher) estrange(r *robot, number uint64) {
	r.order.Route, r.order.Halt, r.placed = number, true, false
	if !slices.Contains(d.strangers, r) {
		d.strangers = append(d.strangers, r)
	}
	d.touch(r)
}

// Place adds a robot that stands still, as if it had made its first reports. It is
// for asking what would be admitted, with no robots to hear from.
func (d *Dispatcher) Place(name string, body Body, pose geom.Pose) error {
	report := Report{Robot: name, Body: body, Motion: Halted, Pose: pose}
	if err := d.Report(report); err != nil {
		return err
	}
	order := d.names[name].order
	report.Route, report.Released, report.Motion = order.Route, d.Route(name).First, Arrived
	return d.Report(report)
}
