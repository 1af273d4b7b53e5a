package scenario

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/view"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// resolution is that of a recorded track, in metres.
const resolution = 0.02

// record collects one robot's part of a picture. A nil one collects nothing.
type record struct {
	view.Robot
	// laid has the sectors of all its routes in a row, each with one lap.
	laid    []route.Arc
	current route.Route
	offset  int  // where the current route starts in laid
	holding int  // the first sector that it holds, in laid
	adrift  bool // whether a fault has parted it from its route, so that it has no tracking error
}

func (r *record) setAdrift(on bool) {
	if r != nil {
		r.adrift = on
	}
}

// move notes a pose, with the client that holds the robot and the state of that client.
func (r *record) move(now time.Duration, pose geom.Pose, winner, state string) {
	if r == nil {
		return
	}
	sample := view.Sample{Time: now.Seconds(), Pose: pose, Client: winner}
	if state != "" {
		// Walls share a colour, and are told apart by their numbers.
		sample.Client = strings.TrimRight(state, " 0123456789")
		if sample.Client != state {
			sample.Label = state
		}
		if !slices.Contains(r.Clients, sample.Client) {
			r.Clients = append(r.Clients, sample.Client)
		}
	}
	if n := len(r.Track) - 1; n < 0 || r.Track[n].Client != sample.Client || r.Track[n].Label != sample.Label ||
		geom.Distance(r.Track[n].Pose.Point(), pose.Point()) > resolution {
		r.Track = append(r.Track, sample)
	}
}

// fix notes where the robot is and where it takes itself to be, if that has changed.
func (r *record) fix(f view.Fix) {
	if n := len(r.Fixes) - 1; n < 0 || max(geom.Distance(r.Fixes[n].True, f.True), geom.Distance(r.Fixes[n].Estimated, f.Estimated)) > resolution/2 {
		r.Fixes = append(r.Fixes, f)
	}
}

func (r *record) aim(m *spec.Mission) {
	if r == nil {
		return
	}
	for _, goal := range m.Goals {
		if len(r.Goals) < 100 && !slices.Contains(r.Goals, goal.Point) {
			r.Goals = append(r.Goals, goal.Point)
		}
	}
	if len(m.Path) > 0 && m.Laps == 0 {
		r.Goals = append(r.Goals, m.Path[len(m.Path)-1])
	}
}

func (r *record) follow(next route.Route) {
	if r == nil || next.Last() == next.First {
		return
	}
	// What the robot did not drive of its last route makes way.
	if r.current.Laps == 0 {
		r.laid = r.laid[:r.holding]
	}
	r.current, r.offset, r.holding = next, len(r.laid), len(r.laid)
	r.laid = slices.Concat(r.laid, next.Lead, next.Loop)
	points := []r2.Vec{next.Start}
	for _, arc := range r.laid[r.offset:] {
		points = append(points, arc.At(arc.Length/2).Point(), arc.End().Point())
	}
	r.Planned = append(r.Planned, points)
}

func (r *record) hear(now time.Duration, m *switchyard_msgs.Status) {
	if r == nil {
		return
	}
	if m.Phase != switchyard_msgs.StatusStanding && m.Standing.Mission > 0 && !r.adrift {
		r.Errors = append(r.Errors, view.ErrorSample{Time: now.Seconds(), Lateral: m.Lateral})
	}
	hold := view.Hold{Time: now.Seconds(), From: r.holding, To: r.holding, Waiting: m.Standing.Cause != switchyard_msgs.StandingNotWaiting}
	if int(m.Released) >= r.current.First && int(m.Granted) <= r.current.Last() {
		hold.From, hold.To = r.station(int(m.Released)), r.station(int(m.Granted))
	}
	r.holding = hold.From
	if n := len(r.Holds) - 1; n < 0 || r.Holds[n].From != hold.From || r.Holds[n].To != hold.To || r.Holds[n].Waiting != hold.Waiting {
		r.Holds = append(r.Holds, hold)
	}
}

// station returns the place in laid of a station of the current route.
func (r *record) station(k int) int {
	k -= r.current.First
	if lead := len(r.current.Lead); k > lead && r.current.Laps > 0 {
		k = lead + (k-lead-1)%len(r.current.Loop) + 1
	}
	return r.offset + k
}

func (d *Director) record(result *Result) *view.Run {
	run := &view.Run{Title: filepath.Base(d.scenario.File), World: d.scenario.World, Obstacles: d.scenario.Obstacles}
	outcomes := map[Outcome]int{}
	for _, r := range result.Robots {
		outcomes[r.Outcome]++
	}
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		if !result.OK {
			run.Title += fmt.Sprintf(", %d %s", outcomes[outcome], outcome)
		}
	}
	var routes []route.Route
	var reaches []float64
	for _, r := range d.robots {
		if !r.Granted() {
			continue
		}
		routes, reaches = append(routes, route.Route{Lead: r.record.laid}), append(reaches, r.Radius+r.Margin+r.PoseError)
		if len(r.record.laid) == 0 {
			routes[len(routes)-1].Start = r.Start.Point()
		}
	}
	shared := traffic.Shared(routes, reaches)
	for _, r := range d.robots {
		drawn := r.record.Robot
		drawn.Name, drawn.Radius = r.Name, r.Radius
		if r.Granted() {
			drawn.Margin, drawn.Shared, shared = r.Margin, shared[0], shared[1:]
		}
		drawn.Track = append(drawn.Track, view.Sample{Time: d.now.Seconds(), Pose: r.pose})
		for _, c := range r.Clients {
			// The states of a controller take its place.
			if c != r.Pilot() || len(r.record.Clients) == 0 {
				drawn.Clients = append(drawn.Clients, c)
			}
		}
		if r.Controller == parts.Constraint && !slices.ContainsFunc(run.Robots, func(b view.Robot) bool { return b.Approach != nil }) {
			drawn.Approach = approach(run.World, r.Robot, &drawn)
		}
		run.Robots = append(run.Robots, drawn)
	}
	for _, c := range d.contacts {
		run.Contacts = append(run.Contacts, r2.Vec{X: c.X, Y: c.Y})
	}
	return run
}
