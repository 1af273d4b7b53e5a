package scenario

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
)

// ring is a loop of lanes 1.2 m wide round a block, so no two robots can pass. Its two
// ends are rooms.
const ring = `
timeout: 200
world:
  walls: [[-4, -1.5, 0, -1.5], [0, -1.5, 0, -0.6], [0, -0.6, 8, -0.6], [8, -0.6, 8, -1.5], [8, -1.5, 12, -1.5], [12, -1.5, 12, 3.6],
          [12, 3.6, -4, 3.6], [-4, 3.6, -4, -1.5], [0, 0.6, 8, 0.6], [8, 0.6, 8, 2.4], [8, 2.4, 0, 2.4], [0, 2.4, 0, 0.6]]
defaults: {controller: auto, lidar: {beams: 180}}
`

const (
	convoy = `
robots:
  - {name: a, start: [0.5, 0], goals: [[11, 0]]}
  - {name: b, start: [-0.5, 0], goals: [[10, -0.7]]}
  - {name: c, start: [-1.5, 0], goals: [[9, 0]]}
`
	oncoming = `
robots:
  - {name: a, start: [-2, 0], goals: [[11, 0]]}
  - {name: b, start: [10, 0.5, 3.14], goals: [[-3, 3]]}
  - {name: c, start: [-1, 3], goals: [[11, 2.8]]}
`
	plug = "obstacles: [{box: [7, 0, 0.5, 0.9]}]"
)

// Those behind the first cannot see the box, and stand in its only way out.
func TestAConvoyBacksOutOfABlockedLane(t *testing.T) {
	testenv.Long(t)
	d := drive(t, parse(t, ring+convoy+plug)).allArrive()
	for _, r := range d.Robots {
		d.passes(r.Name, 4, 3, 0.3)
	}
}

func BenchmarkBlockedLanes(b *testing.B) {
	for name, robots := range map[string]string{"convoy": convoy, "oncoming": oncoming} {
		for _, keys := range []string{"lidar: true", "sonar: true", "lidar: true, map: unknown"} {
			b.Run(name+"/"+strings.NewReplacer(": true", "", ", map: ", "-").Replace(keys), func(b *testing.B) {
				for b.Loop() {
					longest := 0.0
					for seed := 1; seed <= 5; seed++ {
						text := strings.Replace(ring, "lidar: {beams: 180}", keys, 1) + robots
						d := drive(b, parse(b, text+fmt.Sprintf("seed: %d\nobstacles: [{box: [%d, 0, 0.5, 0.9]}]", seed, 2+seed)))
						longest = max(longest, d.allArrive().SimTime)
					}
					b.ReportMetric(longest, "s-longest")
				}
			})
		}
	}
}

func TestAFleetGivesUpWhenEveryLaneIsBlocked(t *testing.T) {
	testenv.Long(t)
	d := drive(t, parse(t, ring+`
robots: [{name: a, start: [-1, 0], goals: [[11, 0]], pilot: {patience: 2}, context: {max_tries: 0}}, {name: b, start: [-3, 2], goals: []}]
obstacles: [{box: [1, 0, 0.5, 0.9]}, {box: [1, 3, 0.5, 0.9]}]`))
	d.expect("a", judge.Stuck, "no way leads there")
	if d.Collisions > 0 {
		t.Errorf("%d collisions", d.Collisions)
	}
}

// A wall is on the map in one run and on none in the other. A robot without the map must
// do exactly the same in both, though the supervisor and another robot have the map.
func TestTheMapDoesNotReachARobotWithoutOne(t *testing.T) {
	testenv.Long(t)
	same := func(others, knowledge string) bool {
		robots := fmt.Sprintf("robots:\n  - {name: a, controller: auto, map: %s, start: [0, 0], goals: [[4, 0]], lidar: {beams: 90, range: 1.5, noise: 0}}\n%s", knowledge, others)
		mapped := drive(t, parse(t, "world: {walls: [[2.5, -1, 2.5, 1.2]]}\n"+robots)).allArrive().tracks["a"]
		unmapped := drive(t, parse(t, "obstacles: [{wall: [2.5, -1, 2.5, 1.2]}]\n"+robots)).allArrive().tracks["a"]
		return reflect.DeepEqual(mapped, unmapped)
	}
	for name, others := range map[string]string{
		"alone":      "  - {name: b, controller: constraint, start: [0, 8], goals: [[0.5, 8]]}",
		"in a fleet": "  - {name: b, start: [0, 8], goals: [[0.5, 8]]}",
	} {
		if !same(others, "unknown") {
			t.Errorf("%s: the map changes the track of a robot that has none", name)
		}
		if same(others, "known") {
			t.Errorf("%s: the map makes no difference to a robot that has it", name)
		}
	}
}

// With the envelope off, only the pilot keeps the robot from the end of the corridor.
func TestThePilotCanStopForWhatItHasNotSeen(t *testing.T) {
	testenv.Long(t)
	d := drive(t, pilotAlone(t, `
obstacles: [{wall: [-1, 0.7, 6, 0.7]}, {wall: [-1, -0.7, 8, -0.7]}, {wall: [5, -0.7, 5, 0.7]}]
robots: [{name: r, controller: auto, map: unknown, start: [0, 0], goals: [[7, 0]], max_speed: 3, envelope: false, lidar: {range: 1.2}}]`)).allArrive()
	track := d.tracks["r"]
	for i := 1; track[i].x < 4; i++ {
		if speed := 20 * math.Hypot(track[i].x-track[i-1].x, track[i].y-track[i-1].y); speed*speed/2 > 1.2-0.3 {
			t.Fatalf("at %.2f s it drives at %.2f m/s, and cannot stop within its sight", track[i].t, speed)
		}
	}
}

func TestThePilotGoesOnWhenADoorwayClears(t *testing.T) {
	testenv.Long(t)
	d := drive(t, pilotAlone(t, `
world: {walls: [[-1, -1, 5, -1], [5, -1, 5, 1], [5, 1, -1, 1], [-1, 1, -1, -1]]}
obstacles: [{box: [2, 0, 0.4, 1.4], path: [[2, 9]], speed: 2, start: 3}]
robots: [{name: r, controller: auto, start: [0, 0], goals: [[4, 0, 1.5]]}]`)).allArrive()
	if d.SimTime > 11 {
		t.Errorf("it took %.1f s", d.SimTime)
	}
}
