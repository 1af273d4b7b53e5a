package dispatch

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A course is a route before it is cut into sectors.
type course struct {
	start      r2.Vec
	lead, loop []leg
	laps       int
	headOn     map[int]float64 // see [planning.Way]
	blockers   []int           // idle robots on it that have yet to be asked to make way
}

// leg is a curve that ends at a goal, or else where its robot steps aside.
type leg struct {
	curve []route.Arc
	goal  *Goal
}

func curveOf(legs []leg) (curve []route.Arc) {
	for _, l := range legs {
		curve = append(curve, l.curve...)
	}
	return curve
}

// curve returns the course up to the end of its first lap.
func (c *course) curve() []route.Arc { return curveOf(slices.Concat(c.lead, c.loop)) }

func length(curve []route.Arc) (metres float64) {
	for _, arc := range curve {
		metres += arc.Length
	}
	return metres
}

func (c *course) length() float64 {
	return length(curveOf(c.lead)) + float64(c.laps)*length(curveOf(c.loop))
}

// after returns where a robot is that has driven a curve from a pose.
func after(from geom.Pose, curve []route.Arc) geom.Pose {
	if len(curve) == 0 {
		return from
	}
	return curve[len(curve)-1].End()
}

// cut returns the route of a course that starts at a station. It has a stop at each
// goal.
func (c *course) cut(first int, sectorLength float64) route.Route {
	r := route.Route{First: first, Start: c.start}
	sectors := func(legs []leg) (all []route.Arc, counts []int) {
		for _, l := range legs {
			// Past the limit the route will be refused; do not fill memory first.
			if len(all) <= route.MaxSectors {
				all = append(all, route.Cut(l.curve, sectorLength)...)
			}
			counts = append(counts, len(all))
		}
		return all, counts
	}
	visit := func(legs []leg, counts []int, from int) {
		for i, l := range legs {
			if g := l.goal; g != nil {
				r.Stops = append(r.Stops, route.Stop{Station: from + counts[i], Turn: g.Turn, Heading: g.Heading, Dwell: g.Dwell})
			}
		}
	}
	var counts []int
	r.Lead, counts = sectors(c.lead)
	visit(c.lead, counts, first)
	if r.Loop, counts = sectors(c.loop); len(r.Loop) > 0 {
		r.Laps = c.laps
	}
	for lap := range c.laps {
		visit(c.loop, counts, first+len(r.Lead)+lap*len(r.Loop))
	}
	return r
}

// goalsFrom returns the goals of a planned route from a station on.
func goalsFrom(r *route.Route, station int) (goals []Goal) {
	for _, stop := range r.Stops {
		if stop.Station >= station {
			goals = append(goals, Goal{Point: r.Station(stop.Station), Turn: stop.Turn, Heading: stop.Heading, Dwell: stop.Dwell})
		}
	}
	return goals
}
