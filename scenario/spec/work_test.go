package spec

import (
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/world"
)

func TestWhoWorks(t *testing.T) {
	s := mustRead(t, `work: {duration: 100, dwell: 2, stations: [[0, 5], {at: [3, 5], dwell: 0}]}
robots:
- {name: plain, start: [0, 0]}
- {name: later, start: [1, 0], goals: [[1, 2]]}
- {name: parked, start: [2, 0], goals: []}
- {name: leaving, start: [3, 0], goals: [[3, 2]], leave: true}
- {name: roaming, start: [4, 0], clients: [go_forward]}`)
	for i, want := range []bool{true, true, false, false, false} {
		if r := s.Robots[i]; r.Works != want {
			t.Errorf("%s: works is %t", r.Name, r.Works)
		}
	}
	if w := s.Work; s.Timeout != 700*time.Second || w.Stations[0].Dwell != 2*time.Second || w.Stations[1].Dwell != 0 {
		t.Errorf("timeout %v, %+v", s.Timeout, w)
	}
}

// A room has a closed closet at its west end, and a door too narrow for the large robot at x = 6.
func TestPlacesAreThoseThatARobotCanReach(t *testing.T) {
	s := mustRead(t, `work: {duration: 100}
world: {walls: [[0, 0, 9, 0], [9, 0, 9, 4], [9, 4, 0, 4], [0, 4, 0, 0], [2, 0, 2, 4], [6, 0, 6, 1.5], [6, 2.5, 6, 4]]}
robots: [{name: small, start: [3, 1]}, {name: large, start: [4, 3], radius: 0.6}]`)
	index := world.NewIndex(s.World)
	for _, r := range s.Robots {
		beyond := false
		for _, p := range r.Places {
			beyond = beyond || p.X > 6
			if p.X < 2 || index.Clearance(p, 1) < r.Radius+r.Margin {
				t.Fatalf("%s is sent to %v", r.Name, p)
			}
		}
		if beyond != (r.Name == "small") {
			t.Errorf("%s has places beyond the door: %t", r.Name, beyond)
		}
	}
}

func TestAStationThatIsCutOffGivesAWarning(t *testing.T) {
	for station, want := range map[string]int{"[2.5, 2.6]": 0, "[6, 1]": 1} {
		s := mustRead(t, `world: {walls: [[0, 0, 3, 0], [3, 0, 3, 3], [3, 3, 0, 3], [0, 3, 0, 0]]}
robots: [{name: r1, start: [1, 1]}]
work: {duration: 60, stations: [[2, 1], `+station+`]}`)
		if len(s.Warnings) != want || want > 0 && !strings.Contains(s.Warnings[0], `3:41: robot "r1" has no way to the station (6, 1)`) {
			t.Errorf("%s: %q", station, s.Warnings)
		}
	}
}

func TestWorkErrors(t *testing.T) {
	const robot = "\nrobots: [{name: r1, start: [0.5, 0.5]}]"
	wantErrors(t, [][2]string{
		{"work: 60" + robot, "1:7: work must be"},
		{"work:" + robot, `1:6: work needs the key "duration"`},
		{"work: {duration: 60}" + robot, `1:7: on an open plane, work needs "stations" or an "area"`},
		{"work: {duration: 60, area: [0, 0, 5, 5]}\ntimeout: 60" + robot, "2:10: the timeout must be longer than the work"},
		{"work: {duration: 60, stations: [[1, 1], [1, 1]]}" + robot, "1:32: work needs at least two different stations"},
		{"work: {duration: 60, stations: [1, 1]}" + robot, "1:32: each station needs brackets of its own"},
		{"work: {duration: 60, stations: [[1, 1], [2, 2]], area: [0, 0, 5, 5]}" + robot, `1:56: work has both "stations" and "area"`},
		{"work: {duration: 60, stations: [[0.5, 0.5], [3.5, 0.5]]}\nworld: yard.map" + robot, `1:45: robot "r1": the station (3.5, 0.5) is in a wall`},
		{"work: {duration: 60, area: [20, 20, 30, 30]}\nworld: yard.map" + robot, `1:28: robot "r1" can reach no free space within (20, 20) to (30, 30)`},
		{"work: {duration: 60, area: [0, 0, 5, 5]}\nrobots: [{name: r1, start: [0, 0], goals: []}]", "1:7: no robot can work"},
	})
}
