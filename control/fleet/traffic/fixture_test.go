package traffic_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
)

const radius = 0.35

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

// through returns a route with a sector from each point to the next.
func through(points ...r2.Vec) route.Route {
	r := route.Route{Start: points[0]}
	for i := 1; i < len(points); i++ {
		r.Lead = append(r.Lead, route.Line(points[i-1], points[i]))
	}
	return r
}

func subdivide(step float64, corners ...r2.Vec) []r2.Vec {
	points := []r2.Vec{corners[0]}
	for i := 1; i < len(corners); i++ {
		d := r2.Sub(corners[i], corners[i-1])
		n := math.Ceil(r2.Norm(d) / step)
		for k := 1.0; k <= n; k++ {
			points = append(points, r2.Add(corners[i-1], r2.Scale(k/n, d)))
		}
	}
	return points
}

func lane(corners ...r2.Vec) route.Route { return through(subdivide(0.5, corners...)...) }

func patrol(laps int, corners ...r2.Vec) route.Route {
	r := lane(append(corners, corners[0])...)
	r.Lead, r.Loop, r.Laps = nil, r.Lead, laps
	return r
}

// fixture drives robots a station every half second, asking three ahead, and fails
// the test if two ever hold stations that are too close.
type fixture struct {
	*traffic.Fleet
	t       testing.TB
	now     time.Duration
	robots  []traffic.ID
	stalled map[traffic.ID]bool
}

func newFixture(t testing.TB) *fixture {
	return &fixture{Fleet: traffic.New(traffic.DefaultOptions()), t: t, stalled: map[traffic.ID]bool{}}
}

// admit adds a robot for each route, and submits the routes together.
func (f *fixture) admit(routes ...route.Route) *traffic.Refusal {
	f.t.Helper()
	first := len(f.robots)
	for _, r := range routes {
		id := f.Add(radius)
		f.Park(id, r)
		f.robots = append(f.robots, id)
	}
	draft := f.Draft()
	for i, r := range routes {
		if err := draft.Set(f.robots[first+i], r); err != nil {
			f.t.Fatal(err)
		}
	}
	refusal := draft.Commit()
	draft.Discard()
	return refusal
}

func (f *fixture) mustAdmit(routes ...route.Route) {
	f.t.Helper()
	if refusal := f.admit(routes...); refusal != nil {
		f.t.Fatalf("refused: %+v", *refusal)
	}
}

func (f *fixture) step() {
	f.t.Helper()
	f.now += 500 * time.Millisecond
	f.Tick(f.now)
	for _, id := range f.robots {
		s := f.State(id)
		if !f.stalled[id] {
			s.Released = min(s.Released+1, s.Granted)
		}
		f.Report(id, s.Released, s.Released+3)
	}
	for _, ok := f.Decide(); ok; _, ok = f.Decide() {
	}
	for i, a := range f.robots {
		for _, b := range f.robots[:i] {
			for _, p := range f.held(a) {
				for _, q := range f.held(b) {
					if r2.Norm(r2.Sub(p, q)) < 2*radius-1e-6 {
						f.t.Fatalf("at %v robots %d and %d hold %v and %v", f.now, a, b, p, q)
					}
				}
			}
		}
	}
}

func (f *fixture) held(id traffic.ID) (stations []r2.Vec) {
	for s := f.State(id); s.Released <= s.Granted; s.Released++ {
		if !f.Route(id).OffFloor(s.Released) {
			stations = append(stations, f.Route(id).Station(s.Released))
		}
	}
	return stations
}

func (f *fixture) run(d time.Duration) {
	f.t.Helper()
	for end := f.now + d; f.now < end; {
		f.step()
	}
}

func (f *fixture) arrived(id traffic.ID) bool { return f.State(id).Released == f.Route(id).Last() }

func (f *fixture) place(id traffic.ID) r2.Vec { return f.Route(id).Station(f.State(id).Released) }

// finish runs until the robots have arrived, or all if none is named.
func (f *fixture) finish(limit time.Duration, robots ...traffic.ID) {
	f.t.Helper()
	if len(robots) == 0 {
		robots = f.robots
	}
	end := f.now + limit
	for _, id := range robots {
		for !f.arrived(id) {
			if f.now >= end {
				f.t.Fatalf("robot %d has not arrived after %v: %+v at %v", id, limit, f.State(id), f.place(id))
			}
			f.step()
		}
	}
}
