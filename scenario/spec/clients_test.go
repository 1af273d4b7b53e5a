package spec

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
)

// roamer returns a scenario whose second line is a robot with the given keys.
func roamer(keys string) string { return "robots:\n- {name: r1, start: [0, 0], " + keys + "}\n" }

func TestABaseGivesDefaults(t *testing.T) {
	s := mustRead(t, `
defaults: {goals: [], max_speed: 0.4, sonar: {lost: 0.1}}
robots:
- {name: a, start: [0, 0], base: nomad200, infrared: false}
- {name: b, start: [2, 0], base: labmate, radius: 0.6, bumpers: no}
- {name: c, start: [4, 0], sonar: {count: 8, range: 3}, lidar: true}
`)
	a, b, c := s.Robots[0], s.Robots[1], s.Robots[2]
	nomad := nomad200.Profile()
	if diff := cmp.Diff(simulator.Sensors{Sonar: simulator.Ring{Ring: nomad.Sonar, Lost: 0.1}, Bumpers: true, PlacedByDriver: true}, a.Sensors); diff != "" {
		t.Error(diff)
	}
	if a.Radius != nomad.Radius || a.MaxSpeed != 0.4 || a.MaxTurnAccel != nomad.MaxTurnAccel || a.Latency() != 50*time.Millisecond+nomad.Delay {
		t.Errorf("a is %+v", a)
	}
	if b.Radius != 0.6 || b.Bumpers || !cmp.Equal(b.Infrared.Ring, labmate.Profile().Infrared) {
		t.Errorf("b is %+v", b)
	}
	if len(c.Sonar.Mounts) != 8 || c.Sonar.MaxRange != 3 || c.Sonar.Lost != 0 || c.Lidar.Beams != 360 || c.Bumpers || c.PlacedByDriver {
		t.Errorf("c is %+v", c)
	}
}

func TestClientsKnowTheirRobot(t *testing.T) {
	r := mustRead(t, roamer(`radius: 0.4, goals: [[1, 2], [3, 4]], sonar: true,
  clients: [Reflex, {name: go_to_goal, priority: 3, max-speed: 0.5, scan_topics: [front, back]}]`)).Robots[0]
	want := r.Body()
	want["base_frame"], want["goal_tolerance"] = "r1/base_link", 0.1
	want["priority"], want["max_speed"], want["scan_topics"] = int64(3), 0.5, []any{"front", "back"}
	if diff := cmp.Diff(Node{"go_to_goal", want}, r.Nodes[2]); diff != "" || r.Nodes[1].Parameters["radius"] != 0.4 {
		t.Errorf("%+v\n%s", r.Nodes[1], diff)
	}
}

func TestBaseSensorAndClientErrors(t *testing.T) {
	event := func(keys string) string {
		return roamer("clients: [reflex, go_to_goal]") + "events:\n- {at: 1, robot: r1, " + keys + "}"
	}
	wantErrors(t, [][2]string{
		{roamer("goals: [], base: nomad"), `2:46: unknown base "nomad"; did you mean "nomad200"?`},
		{roamer("goals: [], base: labmate, sonar: {count: 8}"), "2:70: the count of this ring is fixed by the labmate"},
		{roamer("goals: [], sonar: {min_range: 6}"), "2:47: the range of 5 m must be more than the min_range of 6 m"},
		{roamer("goals: [], sonar: {lost: 5}"), "2:54: lost must be from 0 to 1"},
		{roamer("goals: [], infrared: 8"), "2:50: infrared must be true or false"},
		{roamer("clients: [reflx]"), `2:39: unknown client "reflx"; did you mean "reflex"?`},
		{roamer("clients: [reflex, {name: reflex}]"), "2:54: the client reflex is listed twice"},
		{roamer("clients: [{reflex: 1}]"), `2:39: a client needs the key "name"`},
		{roamer("clients: [{name: reflex, prioity: 2}]"), `2:54: unknown key "prioity" in the client reflex; did you mean "priority"?`},
		{roamer("clients: [{name: reflex, priority: 11}]"), `2:64: robot "r1": reflex: parameter priority: it must be at least 1 and at most 10, not 11`},
		{roamer("clients: [{name: go_forward, speed: fast}]"), "2:65: speed must be a finite number"},
		{roamer("clients: [{name: door_finder, min_width: 3, max_width: 1}]"), `2:39: robot "r1": door_finder: min_width`},
		{roamer("clients: [{name: go_to_goal, goals: [1, 2]}]"), "2:65: give the goals to the robot"},
		{roamer("clients: [reflex], goals: [[1, 1]]"), `2:55: robot "r1" has goals, so it needs the client go_to_goal`},
		{roamer("clients: [reflex], leave: true"), `2:55: robot "r1" is driven by its clients, and cannot leave`},
		{roamer("clients: []"), `2:3: robot "r1" needs "goals" or "path"`},
		{event("client: go_forward, priority: 2"), "4:30: client must be one of reflex, go_to_goal"},
		{event("client: reflex"), `4:30: "client" needs "priority" or "suspend"`},
		{event("client: reflex, priority: 0"), "4:48: priority must be a whole number from 1 to 10"},
		{event("suspend: true"), `4:31: "suspend" goes only with "client"`},
		{event("emergency_stop: on"), "4:38: emergency_stop must be one of press, reset"},
	})
}
