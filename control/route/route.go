// Package route describes where a robot drives: a curve of arcs and lines, cut
// into sectors.
//
// Sector k runs from station k to station k+1. A robot holds all that lies
// between two stations, so a robot at rest on a station holds one point.
// Station numbers only ever grow, from lap to lap and from one route to its
// replacement, which lets a late or repeated message do no harm.
//
// [Through] draws a curve through points, [Cut] cuts it into sectors, and
// [Route.Validate] checks a route that came from elsewhere.
package route

import (
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// MaxSectors is the most sectors that a route may have, counting every lap.
const MaxSectors = 1_000_000

// MaxRoom is the most [Route.Room], in metres.
const MaxRoom = 100

// Route is a path cut into sectors. One with no sectors is a robot that stands
// at Start.
type Route struct {
	// First is the number of the station at Start.
	First int
	Start r2.Vec
	// Lead is driven once, and then Loop, which ends where it begins, Laps
	// times. Where the heading jumps between two sectors, the robot stops and
	// turns on the spot.
	Lead, Loop []Arc
	Laps       int
	// Stops are in the order of their stations.
	Stops []Stop
	// Enters and Leaves make the first and the last station lie off the floor,
	// as in the paper: a robot there is in nobody's way.
	Enters, Leaves bool
	// Room widens the first station to a disc of this radius, for a robot that something else
	// than its follower drives. It is granted no sector while it has any.
	Room float64
}

// Stop is a station at which the robot comes to rest before it goes on.
type Stop struct {
	Station int
	Turn    bool // whether to turn to Heading there
	Heading float64
	Dwell   time.Duration
}

// Last returns the number of the station at which the route ends.
func (r *Route) Last() int { return r.First + len(r.Lead) + r.Laps*len(r.Loop) }

// Sector returns sector k, for First ≤ k < Last.
func (r *Route) Sector(k int) Arc {
	k -= r.First
	if k < len(r.Lead) {
		return r.Lead[k]
	}
	return r.Loop[(k-len(r.Lead))%len(r.Loop)]
}

// Station returns the place of station k, for First ≤ k ≤ Last.
func (r *Route) Station(k int) r2.Vec {
	switch k {
	case r.First:
		return r.Start
	case r.Last():
		return r.Sector(k - 1).End().Point()
	}
	return r.Sector(k).From.Point()
}

// Part returns the route from one station to another, with no laps. It may share memory with r.
func (r *Route) Part(from, to int) Route {
	part := Route{First: from, Start: r.Station(from), Enters: r.Enters && from == r.First, Leaves: r.Leaves && to == r.Last()}
	if to-r.First <= len(r.Lead) {
		part.Lead = r.Lead[from-r.First : to-r.First]
	} else {
		for k := from; k < to; k++ {
			part.Lead = append(part.Lead, r.Sector(k))
		}
	}
	after := func(station int) int {
		return sort.Search(len(r.Stops), func(i int) bool { return r.Stops[i].Station > station })
	}
	part.Stops = r.Stops[after(from-1):after(to)]
	return part
}

// Length returns the distance from the first station to the last, in metres.
func (r *Route) Length() float64 { return length(r.Lead) + float64(r.Laps)*length(r.Loop) }

func length(curve []Arc) float64 {
	var sum float64
	for _, a := range curve {
		sum += a.Length
	}
	return sum
}

// Same reports whether two routes are copies of one, but for their stops. It does not compare sectors.
func (r *Route) Same(other *Route) bool {
	shared := func(a, b []Arc) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
	return r.First == other.First && r.Start == other.Start && r.Laps == other.Laps && r.Enters == other.Enters && r.Leaves == other.Leaves &&
		r.Room == other.Room && shared(r.Lead, other.Lead) && shared(r.Loop, other.Loop)
}

// OffFloor reports whether a robot on station k is in nobody's way.
func (r *Route) OffFloor(k int) bool { return r.Enters && k == r.First || r.Leaves && k == r.Last() }
