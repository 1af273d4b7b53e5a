package spec

import (
	"strings"
	"testing"
)

// inHall returns a scenario whose third line is a robot with the given keys.
func inHall(keys string) string {
	return "world: maps/hall.yaml\nrobots:\n- {name: r1, " + keys + "}\n"
}

func TestRobotMustFitAtItsPoints(t *testing.T) {
	wantErrors(t, [][2]string{
		{inHall("start: [3.5, 0.5], goals: []"), `3:21: robot "r1": the start (3.5, 0.5) is in a wall`},
		{inHall("start: [3.5, 1.5], goals: []"), `3:21: robot "r1": the start (3.5, 1.5) is in unknown space`},
		{inHall("start: [-1, 1], goals: []"), `3:21: robot "r1": the start (-1, 1) is off the map, which lies within (0, 0) to (4, 2)`},
		{inHall("start: [2.8, 0.5], goals: []"), `3:21: robot "r1": the start (2.8, 0.5) is 0.2 m from an obstacle, closer than the robot's radius of 0.3 m`},
		{inHall("start: [2.7, 0.5], goals: []"), `3:21: robot "r1": the start (2.7, 0.5) is 0.3 m from an obstacle, closer than the robot's radius of 0.3 m and 5 mm to spare`},
		{inHall("start: [1, 1], goals: [[3.5, 0.5]]"), `3:37: robot "r1": the goal (3.5, 0.5) is in a wall`},
		{inHall("start: [1, 1], goals: [[3.5, 1.5]]"), `3:37: robot "r1": the goal (3.5, 1.5) is in unknown space`},
		{inHall("start: [1, 1], goals: [[1, 20]]"), `3:37: robot "r1": the goal (1, 20) is off the map`},
		{inHall("start: [1, 1], path: [[1, 1], [3.5, 0.5]]"), `3:44: robot "r1": the path point (3.5, 0.5) is in a wall`},
		{oneRobot + "world: {pillars: [[2.5, 0.4, 0.2]]}", `1:48: robot "r1": the goal (2.5, 0.5) is in a pillar`},
		{oneRobot + "world: {walls: [[0.5, 0, 0.5, 1]]}", `1:28: robot "r1": the start (0.5, 0.5) is in a wall`},
	})
	if s := mustRead(t, inHall("start: [2.695, 0.305], goals: []")); len(s.Robots) != 1 {
		t.Error("a robot 5 mm from the walls is not read")
	}
}

func TestTwoRobots(t *testing.T) {
	pair := func(keys string) string {
		return inHall("start: [1, 1], goals: [[2, 1]]") + "- {goals: [[2, 1]], " + keys + "}"
	}
	wantErrors(t, [][2]string{
		{pair("name: r2, start: [1.4, 1]"), `4:38: robots "r1" and "r2" overlap at their starts: (1, 1) and (1.4, 1) are 0.4 m apart, and their radii need 0.6 m`},
		{pair("name: r1, start: [2, 1]"), `4:27: two robots are named "r1"`},
	})
	// They share a last goal, which is for the supervisor to refuse.
	for _, keys := range []string{"name: r2, start: [1.6, 1]", "name: r2, start: [1, 1], enter: true"} {
		if s := mustRead(t, pair(keys)); len(s.Robots) != 2 {
			t.Errorf("%s: got %+v", keys, s.Robots)
		}
	}
}

func TestRobotErrors(t *testing.T) {
	with := func(key string) string { return inHall("start: [1, 1], goals: [],\n  " + key) }
	wantErrors(t, [][2]string{
		{"robots: [{start: [0, 0]}]", `1:10: a robot needs the key "name"`},
		{"robots: [{name: ''}]", "1:17: name is empty"},
		{"robots: [{name: Gabelstapler \xdc}]", "1:17: name: this text is in a legacy code page"},
		{"robots: [{name: " + strings.Repeat("x", 65) + "}]", "1:17: the name has 65 characters"},
		{inHall("goals: []"), `3:3: robot "r1" needs the key "start"`},
		{inHall("start: [1e9, 0]"), "3:22: x of start must be from -10000000 to 10000000 m"},
		{inHall("start: [1,5, 1]"), "3:21: start seems to have a decimal comma"},
		{with("radius: -0.3"), "4:11: radius must be from 0.01 to 20 m, not -0.3"},
		{with("max_speed: 0"), "4:14: max_speed must be from 0.001"},
		{with("max_accel: .nan"), "4:14: max_accel must be a finite number"},
		{with("pilot: {patience: 1}"), `4:10: robot "r1": "pilot" goes only with "controller: auto"`},
		{with("map: unknown, controller: path"), `4:8: robot "r1": controller "path" drives by the map`},
		{with("base: tank"), `4:9: base must be one of unicycle, nomad200, labmate, not "tank"`},
		{with("lidar: {fov: 270}"), "4:16: fov must be from 0.001 to 6.3 rad"},
		{oneRobot + "defaults: {name: x}", `2:12: unknown key "name" in defaults`},
	})
}
