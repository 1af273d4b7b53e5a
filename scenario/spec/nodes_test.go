package spec

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func parametersOf(r *Robot, node string) map[string]any {
	return r.Nodes[slices.IndexFunc(r.Nodes, func(n Node) bool { return n.Name == node })].Parameters
}

func TestEachNodeGetsItsOwnParameters(t *testing.T) {
	s := mustRead(t, `
defaults: {goals: [], radius: 0.4, navigator: {stand_off: 0.3, priority: 4}}
robots:
- {name: a, start: [1, 2, 3], controller: constraint, localizer: {}, clients: [reflex], envelope: {sensors: no}}
- {name: b, start: [3, 0], controller: behavior, map: unknown}
- {name: c, start: [5, 0], localizer: true, sonar: true, envelope: false}`)
	a, b, c := &s.Robots[0], &s.Robots[1], &s.Robots[2]
	for _, want := range []struct {
		robot      *Robot
		node, name string
		value      any
	}{
		{a, "monitor", "stand_off", 0.3}, {a, "navigator", "stand_off", 0.3}, {a, "navigator", "priority", int64(4)}, {a, "monitor", "priority", nil},
		{a, "localizer", "heading", 3.0}, {a, "localizer", "odom_frame", "a/odom"}, {a, "reflex", "radius", 0.4},
		{a, "arbiter", "envelope.radius", 0.4}, {a, "arbiter", "envelope.sensors", false}, {a, "arbiter", "envelope.map", nil},
		{b, "arbiter", "envelope.map", false}, {b, "behavior", "radius", 0.4}, {c, "arbiter", "envelope.enabled", false},
	} {
		if got := parametersOf(want.robot, want.node)[want.name]; got != want.value {
			t.Errorf("%s of %s has %s = %v, want %v", want.node, want.robot.Name, want.name, got, want.value)
		}
	}
	if a.Lidar.Beams != 360 || b.Lidar.Beams != 360 || c.Lidar.Beams != 0 {
		t.Errorf("the lidars are %+v, %+v and %+v", a.Lidar, b.Lidar, c.Lidar)
	}
	if a.Routed() || b.Routed() || !c.Routed() || b.PoseError != 0 || c.PoseError != localizer.PoseError {
		t.Errorf("the robots are %+v", s.Robots)
	}
}

func TestAPathIsGoalsWithoutAFollower(t *testing.T) {
	r := mustRead(t, roamer("controller: behavior, path: [[1, 0], [2, 0], [2, 0], [1, 0]], laps: 2")).Robots[0]
	var want Mission
	for _, x := range []float64{1, 2, 1, 2, 1} {
		want.Goals = append(want.Goals, Goal{Point: r2.Vec{X: x}})
	}
	if diff := cmp.Diff(want, r.Mission); diff != "" {
		t.Error(diff)
	}
}

func TestAMachineLowersLimitsAndKeepsItsSensorsInside(t *testing.T) {
	s := mustRead(t, `
defaults: {goals: [], base: labmate, radius: 0.2, max_speed: 1, max_accel: 0.5, max_turn_rate: 2}
robots: [{name: a, start: [0, 0]}, {name: b, start: [2, 0]}]`)
	r := s.Robots[1]
	if r.Radius != 0.2 || r.MaxSpeed != 0.8 || r.MaxAccel != 0.5 || r.MaxTurnRate != 1 {
		t.Errorf("it is %+v", r)
	}
	if len(s.Warnings) != 2 || !strings.Contains(s.Warnings[0], "radius of 0.52 m") || !strings.Contains(s.Warnings[1], "max_speed to 0.8 m/s, max_turn_rate to 1 rad/s") {
		t.Errorf("the warnings are %q", s.Warnings)
	}
	told, _ := r.Driver["sonar.mounts"].([]float64)
	for i, m := range r.Sonar.Mounts {
		if math.Abs(math.Hypot(m.X, m.Y)-0.2) > 1e-9 || told[3*i] != m.X {
			t.Errorf("sonar %d is at %v, and the driver is told %v", i, m, told)
		}
	}
}

func TestDriftAndObstacles(t *testing.T) {
	s := mustRead(t, `
defaults: {goals: [], wheel_slip: 0.01, odometry_drift: true}
robots:
- {name: a, start: [0, 0]}
- {name: b, start: [0, 1], odometry_drift: {veer: -0.1, noise: 0.03}}
- {name: c, start: [0, 2], odometry_drift: off, wheel_slip: 0}
obstacles:
- {wall: [4, 0, 4, 2]}
- {name: cart, box: [6, 0, 2, 1, 0.5], path: [[6, 3]], speed: 0.5, start: 2, loop: yes}`)
	if diff := cmp.Diff([]sim.Drift{
		{Slip: 0.01, Scale: 0.02, TurnScale: 0.02, Veer: 0.02, AnySign: true, Noise: 0.01, TurnNoise: 0.01}, {Slip: 0.01, Veer: -0.1, Noise: 0.03}, {},
	}, []sim.Drift{s.Robots[0].Drift, s.Robots[1].Drift, s.Robots[2].Drift}); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]sim.Obstacle{
		{Name: "obstacle 1", Pose: geom.Pose{X: 4, Y: 1, Heading: math.Pi / 2}, Length: 2},
		{Name: "cart", Pose: geom.Pose{X: 6, Heading: 0.5}, Length: 2, Width: 1, Path: []r2.Vec{{X: 6, Y: 3}}, Speed: 0.5, Start: 2 * time.Second, Loop: true},
	}, s.Obstacles); diff != "" {
		t.Error(diff)
	}
}

func TestControllerAndObstacleErrors(t *testing.T) {
	robot := func(keys string) string { return roamer("goals: [], " + keys) }
	event := func(keys string) string {
		return robot("controller: behavior") + "events:\n- {at: 1, robot: r1, " + keys + "}"
	}
	obstacle := func(keys string) string { return robot("") + "obstacles:\n- {" + keys + "}" }
	wantErrors(t, [][2]string{
		{roamer("controller: behavior"), `2:3: robot "r1" needs "goals" or "path"`},
		{robot("behavior: {}"), `2:50: robot "r1": "behavior" goes only with "controller: behavior"`},
		{robot("controller: constraint, navigator: {standoff: 1}"), `2:76: unknown key "standoff" in navigator; did you mean "stand_off"?`},
		{robot("controller: constraint, navigator: {margin: -1}"), `2:84: robot "r1": monitor: parameter margin: it must be at least 0`},
		{robot("envelope: {radius: -1}"), `2:59: robot "r1": arbiter: parameter envelope.radius: it must be`},
		{robot("envelope: maybe"), "2:50: envelope must be true or false"},
		{robot("localizer: {odom_frame: x}"), "2:64: odom_frame is set by the run"},
		{robot("controller: constraint, map: unknown"), `2:69: robot "r1": controller "constraint" drives by the map`},
		{robot("controller: behavior, map: unknown, localizer: true"), `2:67: robot "r1": a localizer needs the map`},
		{robot("controller: behavior, map: unknown, envelope: {map: true}"), `2:67: robot "r1": its envelope cannot use a map`},
		{robot("controller: behavior, clients: [go_to_goal]"), "2:72: go_to_goal and the behavior controller would both take"},
		{roamer("controller: behavior, path: [[1, 0], [2, 0], [3, 0]], laps: 100000"), `2:57: robot "r1" takes each point of each lap as a goal`},
		{robot("") + "- {name: r2, start: [2, 0], goals: []}\ndefaults: {logbook: {file: x}}", `4:28: robots "r1" and "r2" would write the same logbook`},
		{robot("odometry_drift: 2"), "2:56: odometry_drift must be from 0 to 0.5"},
		{robot("odometry_drift: {noise: -1}"), "2:64: noise must be from 0 to 0.5"},
		{robot("wheel_slip: 0.5"), "2:52: wheel_slip must be from 0 to 0.4"},
		{event("enable: avoidence"), `4:30: unknown layer "avoidence"; did you mean "avoidance"?`},
		{event("order: {enable: goal, disable: drive}"), "4:29: an order is start, stop or cancel, or has just one of"},
		{robot("") + "events:\n- {at: 1, robot: r1, order: stop}", `4:29: "order" goes only with "controller: behavior"`},
		{obstacle("name: x"), "4:3: an obstacle needs one of disc, box and wall"},
		{obstacle("disc: [3, 0, 1], wall: [1, 1, 2, 2]"), "4:27: an obstacle has one shape"},
		{obstacle("disc: [3, 0, 0]"), "4:17: "},
		{obstacle("box: [0, 0, 9, 9]"), `4:3: obstacle 1 overlaps robot "r1" at its start`},
		{obstacle("disc: [3, 0, 1], name: r1"), `4:27: a robot or another obstacle is named "r1" too`},
		{obstacle("disc: [3, 0, 1], speed: 1"), `4:28: "speed" goes only with "path"`},
		{obstacle("disc: [3, 0, 1], path: [[4, 0]]"), `4:3: an obstacle needs the key "speed"`},
		{obstacle("disc: [3, 0, 1], path: [], speed: 1"), "4:27: the path has no points"},
		{obstacle("disc: [3, 0, 1], path: [[4, 0]], speed: 50, loop: true"), "4:3: obstacle 1: its loop takes 0.04 s"},
	})
}
