package recording

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/view"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// resolution is that of a recorded track, in metres.
const resolution = 0.02

// track collects one robot's part of a picture.
type track struct {
	view.Robot
	seen *judge.Robot
	// laid has the sectors of all its routes in a row, each with one lap.
	laid    []route.Arc
	current route.Route
	offset  int // where the current route starts in laid
	holding int // the first sector that it holds, in laid
}

// move notes the robot's pose, with the client that holds it and the state of that client.
func (t *track) move(now time.Duration) {
	pose, auto := t.seen.Pose, t.seen.Controller == parts.Auto
	winner, state := t.seen.Commander()
	switch {
	case winner != t.seen.Pilot() && (!auto || winner != ""):
		state = ""
	case auto && slices.Contains([]string{"idle", "pausing", "blind"}, state):
		state = "stopping" // These leave no track, and would use up colours.
	}
	sample := view.Sample{Time: now.Seconds(), Pose: pose, Client: winner}
	if state != "" {
		// Walls share a colour, and are told apart by their numbers.
		sample.Client = strings.TrimRight(state, " 0123456789")
		if sample.Client != state {
			sample.Label = state
		}
		if !slices.Contains(t.Clients, sample.Client) {
			t.Clients = append(t.Clients, sample.Client)
		}
	}
	if n := len(t.Track) - 1; n < 0 || t.Track[n].Client != sample.Client || t.Track[n].Label != sample.Label ||
		geom.Distance(t.Track[n].Pose.Point(), pose.Point()) > resolution {
		t.Track = append(t.Track, sample)
	}
}

// fix notes where the robot is and where it takes itself to be, if that has changed.
func (t *track) fix(f view.Fix) {
	if n := len(t.Fixes) - 1; n < 0 || max(geom.Distance(t.Fixes[n].True, f.True), geom.Distance(t.Fixes[n].Estimated, f.Estimated)) > resolution/2 {
		t.Fixes = append(t.Fixes, f)
	}
}

func (t *track) Aim(m *spec.Mission) {
	for _, goal := range m.Goals {
		if len(t.Goals) < 100 && !slices.Contains(t.Goals, goal.Point) {
			t.Goals = append(t.Goals, goal.Point)
		}
	}
	if len(m.Path) > 0 && m.Laps == 0 {
		t.Goals = append(t.Goals, m.Path[len(m.Path)-1])
	}
}

func (t *track) Follow(next route.Route) {
	if next.Last() == next.First {
		return
	}
	// What the robot did not drive of its last route makes way.
	if t.current.Laps == 0 {
		t.laid = t.laid[:t.holding]
	}
	t.current, t.offset, t.holding = next, len(t.laid), len(t.laid)
	t.laid = slices.Concat(t.laid, next.Lead, next.Loop)
	points := []r2.Vec{next.Start}
	for _, arc := range t.laid[t.offset:] {
		points = append(points, arc.At(arc.Length/2).Point(), arc.End().Point())
	}
	t.Planned = append(t.Planned, points)
}

func (t *track) Hear(now time.Duration, m *switchyard_msgs.Status) {
	if m.Phase != switchyard_msgs.StatusStanding && m.Standing.Mission > 0 && !t.seen.Adrift {
		t.Errors = append(t.Errors, view.ErrorSample{Time: now.Seconds(), Lateral: m.Lateral})
	}
	hold := view.Hold{Time: now.Seconds(), From: t.holding, To: t.holding, Waiting: m.Standing.Cause != switchyard_msgs.StandingNotWaiting}
	if int(m.Released) >= t.current.First && int(m.Granted) <= t.current.Last() {
		hold.From, hold.To = t.station(int(m.Released)), t.station(int(m.Granted))
	}
	t.holding = hold.From
	if n := len(t.Holds) - 1; n < 0 || t.Holds[n].From != hold.From || t.Holds[n].To != hold.To || t.Holds[n].Waiting != hold.Waiting {
		t.Holds = append(t.Holds, hold)
	}
}

// station returns the place in laid of a station of the current route.
func (t *track) station(k int) int {
	k -= t.current.First
	if lead := len(t.current.Lead); k > lead && t.current.Laps > 0 {
		k = lead + (k-lead-1)%len(t.current.Loop) + 1
	}
	return t.offset + k
}

func picture(j *judge.Judge, tracks []*track, results []judge.RobotResult, ok bool) *view.Run {
	run := &view.Run{Title: filepath.Base(j.Scenario.File), World: j.Scenario.World, Obstacles: j.Scenario.Obstacles}
	outcomes := map[judge.Outcome]int{}
	for _, r := range results {
		outcomes[r.Outcome]++
	}
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		if !ok {
			run.Title += fmt.Sprintf(", %d %s", outcomes[outcome], outcome)
		}
	}
	var routes []route.Route
	var radii []float64
	for i, r := range j.Robots {
		if !r.Supervised() || r.TakesRoom {
			continue
		}
		routes = append(routes, route.Route{Lead: tracks[i].laid})
		radii = append(radii, r.Radius+r.Margin+r.PoseError)
		if len(tracks[i].laid) == 0 {
			routes[len(routes)-1].Start = r.Start.Point()
		}
	}
	shared := traffic.Shared(routes, radii)
	for i, r := range j.Robots {
		drawn := tracks[i].Robot
		drawn.Name, drawn.Radius = r.Name, r.Radius
		if r.Supervised() && !r.TakesRoom {
			drawn.Margin, drawn.Shared, shared = r.Margin, shared[0], shared[1:]
		}
		drawn.Track = append(drawn.Track, view.Sample{Time: j.Now.Seconds(), Pose: r.Pose})
		for _, c := range r.Clients {
			// The states of a controller take its place.
			if c != r.Pilot() || len(tracks[i].Clients) == 0 {
				drawn.Clients = append(drawn.Clients, c)
			}
		}
		if r.Controller == parts.Constraint && !slices.ContainsFunc(run.Robots, func(b view.Robot) bool { return b.Approach != nil }) {
			drawn.Approach = approach(run.World, r.Robot, &drawn)
		}
		run.Robots = append(run.Robots, drawn)
	}
	for _, c := range j.Contacts {
		run.Contacts = append(run.Contacts, r2.Vec{X: c.X, Y: c.Y})
	}
	return run
}

// watchPose records a robot's pose as its controllers see it. The simulator's odometry
// follows the ground truth of the same step, so no delay passes for an error.
func (t *track) watchPose(n *ros.Node, j *judge.Judge) {
	r := t.seen
	names, odom, origin := "/"+r.Namespace+"/", r.Namespace+"/odom", r.Start
	for _, topic := range []string{"/tf", names + "tf"} { // An embedded run gives each robot its own.
		ros.SubscribeInPlace(n, topic, ros.DefaultQoS.WithDepth(100), func(m *tf2_msgs.TFMessage) {
			for i := range m.Transforms {
				if frame := &m.Transforms[i]; frame.ChildFrameID == odom {
					origin = tf.FromTransform(frame.Transform)
				}
			}
		})
	}
	ros.SubscribeInPlace(n, names+"base/odom", ros.DefaultQoS, func(m *nav_msgs.Odometry) {
		at := r.Quirks.Unturned(tf.FromPose(m.Pose.Pose)).Point()
		if j.Running() {
			t.fix(view.Fix{Time: j.Now.Seconds(), True: r.Pose.Point(), Reckoned: r.Start.Apply(at), Estimated: origin.Apply(at)})
		}
	})
}

// approach measures a navigator's track against the constraints. It is nil where the
// world has none, or none that the navigator can use.
func approach(w *world.World, r *spec.Robot, drawn *view.Robot) *view.Approach {
	c := assembly.ConstraintConfig(r)
	set, err := constraint.Extract(w, &c)
	if err != nil || len(set.All) == 0 {
		return nil
	}
	return view.NewApproach(drawn, set, c)
}
