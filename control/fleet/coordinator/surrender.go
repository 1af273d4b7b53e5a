package coordinator

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot that stands in another's grant can be sent nowhere, and the other cannot pass.
// A grant is never taken back, but its robot can give it up: it halts, and keeps its mission
// and the rest of its route under new station numbers, of which it holds only the first.

// askToSurrender halts a robot that has an intruder in a sector that it holds.
func (c *Coordinator) askToSurrender(r *robot) {
	state := c.fleet.State(r.id)
	if r.assignment != nil && r.halt == noHalt && state.Released < state.Granted {
		r.halt = surrendering
	}
}

// surrender strands a robot that has halted as it was asked, or has strayed, or says why it cannot.
func (c *Coordinator) surrender(r *robot, first int) *protocol.Reason {
	old, state, at := c.fleet.Route(r.id), c.fleet.State(r.id), r.last.Pose.Point()
	station := state.Granted
	if r.displaced {
		station++ // It is to go back there, and not to where it stood last.
	}
	along, nearest := 0.0, geom.Distance(old.Station(station), at)
	for k := state.Granted - 1; k >= state.Released; k-- {
		arc := old.Sector(k)
		s, _ := arc.Project(at)
		s = min(max(s, 0), arc.Length)
		if distance := geom.Distance(arc.At(s).Point(), at); distance <= nearest {
			station, along, nearest = k, s, distance
		}
	}
	rest := remainder(old, station, along, first)
	if r.last.Motion == protocol.Strayed && c.relapse(r, &rest) {
		return &protocol.Reason{Code: protocol.KeepsStraying, Place: at, Needs: r.Margin}
	}
	if nearest > r.Steerable() {
		rest = rejoin(at, rest)
	}
	if err := rest.Validate(); err != nil {
		return &protocol.Reason{Code: protocol.OffRoute, Place: at, Cause: protocol.Because(protocol.Invalid, err.Error())}
	}
	r.displaced, r.blockage = nearest > r.Radius, nil
	c.fleet.Strand(r.id, rest)
	c.reroute(r)
	c.moved(r)
	return nil
}

// remainder returns a route from some metres past a station on, numbered from first.
func remainder(r *route.Route, station int, along float64, first int) route.Route {
	const there = 0.005 // m
	if station < r.Last() && r.Sector(station).Length-along < min(there, along) {
		station, along = station+1, 0
	}
	rest := route.Route{First: first, Start: r.Station(station), Leaves: r.Leaves}
	if k := station - r.First; k < len(r.Lead) {
		rest.Lead, rest.Laps = slices.Clone(r.Lead[k:]), r.Laps
	} else if station < r.Last() {
		k -= len(r.Lead)
		rest.Lead, rest.Laps = slices.Clone(r.Loop[k%len(r.Loop):]), r.Laps-k/len(r.Loop)-1
	}
	if rest.Laps > 0 {
		rest.Loop = r.Loop
	}
	next := station // the first with a stop that is still to come
	if along >= there {
		rest.Lead[0] = rest.Lead[0].Part(along, rest.Lead[0].Length)
		rest.Start, next = rest.Lead[0].From.Point(), station+1
	}
	for _, stop := range r.Stops {
		if stop.Station >= next {
			stop.Station += first - station
			rest.Stops = append(rest.Stops, stop)
		}
	}
	return rest
}
