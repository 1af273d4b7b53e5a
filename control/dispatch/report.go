package dispatch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/control/route"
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
)

// Report is what a robot tells the supervisor.
type Report struct {
	Robot string
	Body
	// Route is the number of the route that it is on, or zero.
	Route               uint64
	Released, Requested int
	Motion              Motion
	Pose                geom.Pose
}

func (r *Report) validate() error {
	const largest = 50 // m
	switch {
	case !(r.Radius > 0 && r.Radius <= largest && r.Margin > 0 && r.Margin <= largest):
		return fmt.Errorf("radius %g and margin %g must be above 0 and at most %d m", r.Radius, r.Margin, largest)
	case !(r.PoseError >= 0 && r.PoseError <= largest):
		return fmt.Errorf("pose_error %g must be from 0 to %d m", r.PoseError, largest)
	case !(r.Speed > 0):
		return fmt.Errorf("speed %g must be above 0", r.Speed)
	case !onEarth(r.Pose.Point()) || !(math.Abs(r.Pose.Heading) < world.MaxCoordinate):
		return fmt.Errorf("the pose %v is not on any floor", r.Pose)
	case r.Released < 0 || r.Requested < 0 || r.Requested > math.MaxInt/2 || r.Released > math.MaxInt/2:
		return errors.New("a station number is out of range")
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
	if report.reach() > r.reach() {
		r.order.Halt = true
		d.touch(r)
		return errors.New("it is larger than when it first reported, and is ignored until it has been removed from the fleet")
	}
	if report.Route != r.order.Route {
		return nil // it has yet to hear of its route, or this report is an old one
	}
	r.last, r.joined = report, r.placed
	state := d.fleet.State(r.id)
	switch {
	case report.Motion == Halted || report.Motion == Strayed:
		d.halted(r)
	case r.order.Halt:
		d.fleet.Report(r.id, report.Released, 0)
	default:
		d.fleet.Report(r.id, report.Released, report.Requested)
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
	r := &robot{Body: report.Body, name: report.Robot, mapless: slices.Contains(d.options.Mapless, report.Robot)}
	r.id = d.fleet.Add(r.reach())
	if int(r.id) == len(d.robots) {
		d.robots = append(d.robots, nil)
	}
	d.robots[r.id], d.names[r.name] = r, r
	r.order.Robot, r.order.Route = r.name, report.Route
	if report.Route != 0 {
		r.order.Halt = true
		d.strangers = append(d.strangers, r)
		d.touch(r)
	}
	return r
}

// halted parks a robot where it has stopped, and frees the rest of its space.
func (d *Dispatcher) halted(r *robot) {
	old, state, at := d.fleet.Route(r.id), d.fleet.State(r.id), r.last.Pose.Point()
	spot := route.Route{First: max(state.Granted, r.last.Requested) + 1, Start: at}
	if stranger := slices.Index(d.strangers, r); stranger >= 0 {
		d.strangers = slices.Delete(d.strangers, stranger, stranger+1)
	} else if r.order.Route == 0 {
		spot.Enters = r.Enters
	} else {
		spot.Enters = state.Released == state.Granted && old.OffFloor(state.Released)
	}
	// Standing on its route, it is sure to need no space that it did not hold.
	nearest := r.Margin / 2
	for k := state.Released; k < state.Granted; k++ {
		arc := old.Sector(k)
		s, _ := arc.Project(at)
		if p := arc.At(min(max(s, 0), arc.Length)).Point(); geom.Distance(p, at) < nearest {
			spot.Start, nearest = p, geom.Distance(p, at)
		}
	}
	d.fleet.Park(r.id, spot)
	r.placed, r.stopped = true, r.order.Route != 0
	switch {
	case r.mission == nil:
	case r.last.Motion == Strayed:
		d.end(r, Failed, fmt.Sprintf("stopped at %s: it is more than its margin of %g m off its path", place(at), r.Margin))
	case r.order.Halt:
		d.end(r, Cancelled, "cancelled; stopped at "+place(at))
	default:
		d.end(r, Failed, "stopped by itself at "+place(at))
	}
	d.reroute(r)
	d.moved()
}

// moved follows any change in where robots stand for good.
func (d *Dispatcher) moved() {
	for r := range d.all {
		if r.intruder != nil {
			r.intruder = nil
			d.touch(r)
		}
		if r.mission != nil && d.isStranded(r) {
			d.unsettled = true
		}
	}
	// A grant is never taken back, so one that a stray robot has come to stand in
	// is put on hold.
	for r := range d.all {
		if r.mission != nil {
			continue
		}
		for _, id := range d.fleet.Overlapping(r.id) {
			if state := d.fleet.State(id); state.Released < state.End {
				d.robots[id].intruder = r
				d.touch(d.robots[id])
			}
		}
	}
}

func (d *Dispatcher) isStranded(r *robot) bool {
	return d.fleet.State(r.id).End < d.fleet.Route(r.id).Last()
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
