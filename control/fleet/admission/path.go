package admission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// follow lays a job's itinerary along its given path. If the smooth curve comes too
// close to a wall, the robot takes the corners sharp instead.
func (f *fleetCopy) follow(j *job) *protocol.Reason {
	smoothing := f.options.Smoothing
	if j.sharp {
		smoothing = 0
	}
	points, laps, start := j.Path, j.Laps, 0
	if laps == 0 {
		start, _, laps = fold(points)
	}
	switch {
	case laps == 0:
		j.itinerary = j.open(points, smoothing)
	case start == 0:
		j.itinerary = j.closed(j.lap(), smoothing, laps)
	default:
		j.itinerary = j.open(points[:start+1], smoothing)
		j.itinerary.loop, j.itinerary.laps = []leg{{curve: route.Through(j.lap(), true, smoothing)}}, laps
	}
	at, obstructed := f.wallsFor(j.robot).Obstructed(j.itinerary.curve(), j.Radius, j.Inflation())
	switch {
	case !obstructed:
		return nil
	case smoothing > 0:
		j.sharp = true
		return f.follow(j)
	}
	return &protocol.Reason{Code: protocol.Obstructed, Place: at, Needs: j.InflatedRadius()}
}

// lap returns the points of one lap of a closed or repeated path.
func (j *job) lap() []r2.Vec {
	if j.Laps > 0 {
		return j.Path
	}
	start, period, _ := fold(j.Path)
	return j.Path[start : start+period]
}

// snaps reports whether a robot can take up a path at p by steering alone.
func (j *job) snaps(p r2.Vec) bool {
	return j.standing && geom.Distance(j.Pose.Point(), p) <= j.Steerable()+1e-9
}

// open joins an open path. A robot that is already on its first stretch does not
// go back to the first point; any other drives straight there.
func (j *job) open(points []r2.Vec, smoothing float64) itinerary {
	from, near := j.from.Point(), j.Margin
	if !j.standing {
		// A new path usually starts where the robot is, short of the end of its grant.
		near = max(near, j.Radius)
	}
	first, rest := points[0], points[1:]
	for i, along := 1, 0.0; i < len(points) && along <= j.held+near; i++ {
		span := geom.Segment{A: points[i-1], B: points[i]}
		if p := span.Nearest(from); geom.Distance(p, from) <= near && p != span.B {
			first, rest, near = p, points[i:], geom.Distance(p, from)-1e-9
		}
		along += geom.Distance(span.A, span.B)
	}
	c := itinerary{start: from}
	switch gap := geom.Distance(from, first); {
	case j.snaps(first):
		c.start = first
	case gap <= j.Margin || !j.standing && gap <= j.Radius && len(rest) > 0:
		first = from
	default:
		c.lead = []leg{{curve: []route.Arc{route.Line(from, first)}}}
	}
	c.lead = append(c.lead, leg{curve: route.Through(append([]r2.Vec{first}, rest...), false, smoothing)})
	return c
}

// closed joins a closed path where it is nearest, and counts laps from there.
func (j *job) closed(points []r2.Vec, smoothing float64, laps int) itinerary {
	loop := route.Through(points, true, smoothing)
	if len(loop) == 0 {
		return j.open(points[:1], smoothing)
	}
	from := j.from.Point()
	// A path that is written out lap by lap has to end at its last point.
	if j.Laps > 0 {
		loop = rotate(loop, from)
	}
	c := itinerary{start: from, loop: []leg{{curve: loop}}, laps: laps}
	if first := loop[0].From.Point(); j.snaps(first) {
		c.start = first
	} else if geom.Distance(from, first) > 1e-7 {
		c.lead = []leg{{curve: []route.Arc{route.Line(from, first)}}}
	}
	return c
}

// rotate makes a loop start at its point nearest to p, the earliest if it passes
// there twice.
func rotate(loop []route.Arc, p r2.Vec) []route.Arc {
	const same = 0.01 // m
	index, nearest := 0, math.Inf(1)
	for i, arc := range loop {
		if distance := arc.DistanceTo(p); distance < nearest-same {
			index, nearest = i, distance
		}
	}
	arc := loop[index]
	switch s, _ := arc.Project(p); {
	case geom.Distance(p, arc.From.Point()) < nearest+1e-4:
		return slices.Concat(loop[index:], loop[:index])
	case geom.Distance(p, arc.End().Point()) < nearest+1e-4:
		return slices.Concat(loop[index+1:], loop[:index+1])
	default:
		return slices.Concat([]route.Arc{arc.Part(s, arc.Length)}, loop[index+1:], loop[:index], []route.Arc{arc.Part(0, s)})
	}
}

// crossesReserved returns why a given path may not be taken, if it leads over a goal that is reserved.
func (b *batch) crossesReserved(j *job) *protocol.Reason {
	for r := range b.all {
		if !r.Reserves || b.job(r) != nil || j.origin != asked {
			continue
		}
		goal := b.fleet.Route(r.id).Station(b.fleet.State(r.id).End)
		if (corridor{j.itinerary.curve(), j.apartFrom(r)}).outside(goal) < 0 {
			return &protocol.Reason{Code: protocol.EndsOnPath, Robots: []string{r.Name, j.Name}, Place: goal}
		}
	}
	return nil
}
