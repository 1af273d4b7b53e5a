package wire

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ToRoute returns a route as a message with no header or number.
func ToRoute(r *route.Route) switchyard_msgs.Route {
	m := switchyard_msgs.Route{
		First: int64(r.First), X: r.Start.X, Y: r.Start.Y,
		Lead: toArcs(r.Lead), Loop: toArcs(r.Loop), Laps: uint32(r.Laps), Enters: r.Enters, Leaves: r.Leaves, Room: r.Room,
	}
	for _, s := range r.Stops {
		m.Stops = append(m.Stops, switchyard_msgs.Stop{Station: int64(s.Station), Turn: s.Turn, Heading: s.Heading, Dwell: s.Dwell.Seconds()})
	}
	return m
}

// FromRoute returns the route in a message, and what is wrong with it.
func FromRoute(m *switchyard_msgs.Route) (route.Route, error) {
	switch {
	case max(m.Epoch, m.Number) > maxCount:
		return route.Route{}, errors.New("its epoch or number is out of range")
	case max(len(m.Lead)+len(m.Loop), len(m.Stops)) > route.MaxSectors:
		return route.Route{}, fmt.Errorf("more than %d sectors or stops", route.MaxSectors)
	}
	r := route.Route{
		First: int(m.First), Start: r2.Vec{X: m.X, Y: m.Y},
		Lead: fromArcs(m.Lead), Loop: fromArcs(m.Loop), Laps: int(m.Laps), Enters: m.Enters, Leaves: m.Leaves, Room: m.Room,
	}
	for _, s := range m.Stops {
		r.Stops = append(r.Stops, route.Stop{Station: int(s.Station), Turn: s.Turn, Heading: s.Heading, Dwell: Duration(s.Dwell)})
	}
	return r, r.Validate()
}

// Duration returns seconds as a duration: at most a century, and negative for NaN.
func Duration(seconds float64) time.Duration {
	const century = 100 * 365 * 24 * 3600
	if !(seconds >= 0) {
		return -1
	}
	return time.Duration(min(seconds, century) * float64(time.Second))
}

func toArcs(arcs []route.Arc) []switchyard_msgs.Arc {
	m := make([]switchyard_msgs.Arc, len(arcs))
	for i, a := range arcs {
		m[i] = switchyard_msgs.Arc{X: a.From.X, Y: a.From.Y, Heading: a.From.Heading, Curvature: a.Curvature, Length: a.Length}
	}
	return m
}

func fromArcs(m []switchyard_msgs.Arc) []route.Arc {
	arcs := make([]route.Arc, len(m))
	for i, a := range m {
		arcs[i] = route.Arc{From: geom.Pose{X: a.X, Y: a.Y, Heading: a.Heading}, Curvature: a.Curvature, Length: a.Length}
	}
	return arcs
}
