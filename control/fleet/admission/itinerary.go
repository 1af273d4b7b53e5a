package admission

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// An itinerary is a route before it is cut into sectors.
type itinerary struct {
	start      r2.Vec
	lead, loop []leg
	laps       int
	headOn     map[int]float64 // see [routing.Path]
	blockers   []int           // idle robots on it that have yet to be asked to make way
}

// leg is a curve that ends at a goal, or else where its robot steps aside.
type leg struct {
	curve []route.Arc
	goal  *protocol.Goal
}

func curveOf(legs []leg) (curve []route.Arc) {
	for _, l := range legs {
		curve = append(curve, l.curve...)
	}
	return curve
}

// curve returns the itinerary up to the end of its first lap.
func (c *itinerary) curve() []route.Arc { return curveOf(slices.Concat(c.lead, c.loop)) }

func length(curve []route.Arc) (metres float64) {
	for _, arc := range curve {
		metres += arc.Length
	}
	return metres
}

func (c *itinerary) length() float64 {
	return length(curveOf(c.lead)) + float64(c.laps)*length(curveOf(c.loop))
}

// after returns where a robot is that has driven a curve from a pose.
func after(from geom.Pose, curve []route.Arc) geom.Pose {
	if len(curve) == 0 {
		return from
	}
	return curve[len(curve)-1].End()
}

// cut returns the route of an itinerary that starts at a station. It has a stop at each
// goal.
func (c *itinerary) cut(first int, sectorLength float64) route.Route {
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
	r.Loop, counts = sectors(c.loop)
	if len(r.Loop) > 0 {
		r.Laps = c.laps
	}
	for lap := range c.laps {
		visit(c.loop, counts, first+len(r.Lead)+lap*len(r.Loop))
	}
	return r
}

// goalsFrom returns the goals of a planned route from a station on.
func goalsFrom(r *route.Route, station int) (goals []protocol.Goal) {
	for _, stop := range r.Stops {
		if stop.Station >= station {
			goals = append(goals, protocol.Goal{Point: r.Station(stop.Station), Turn: stop.Turn, Heading: stop.Heading, Dwell: stop.Dwell})
		}
	}
	return goals
}

// fold finds a patrol that is written out lap by lap, since laps cost nothing to
// compare with other routes and a list costs its square. The items from start on
// go laps times round a loop of the given period, and end where they began. With
// no such loop, laps is zero.
func fold[T comparable](items []T) (start, period, laps int) {
	const worthwhile = 3
	// border[i] is the prefix function (Knuth, Morris and Pratt) of the list read backward.
	last := len(items) - 1
	border := make([]int, len(items))
	for i := 1; i <= last; i++ {
		k := border[i-1]
		for k > 0 && items[last-i] != items[last-k] {
			k = border[k-1]
		}
		if items[last-i] == items[last-k] {
			k++
		}
		border[i] = k
		if p := i + 1 - k; p > 1 && i/p >= worthwhile {
			period, laps = p, i/p
		}
	}
	return last - laps*period, period, laps
}
