package scenario

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// These are situations from public reports against other fleet managers.

func example(t testing.TB, name string) *spec.Scenario {
	t.Helper()
	s, err := spec.Read(examples.Files, name+".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCorridorFromBothEnds(t *testing.T) {
	d := drive(t, example(t, "corridor")).allArrive()
	for k, east := range d.tracks["eastbound"] {
		if west := d.tracks["westbound"][k]; 0 < east.x && east.x < 10 && 0 < west.x && west.x < 10 {
			t.Fatalf("both are in the corridor at %g s", east.t)
		}
	}
	mentions(t, d.robot("westbound").LongestWait, "eastbound", "(10.", "deadlock")
}

// laneWithBays is a closed lane 1 m wide from x = 0 to 20, with bays 1 m wide to
// its left.
func laneWithBays(depth float64, bays ...float64) string {
	walls := "[0, -0.5, 20, -0.5], [0, -0.5, 0, 0.5], [20, -0.5, 20, 0.5]"
	from := 0.0
	for _, x := range bays {
		walls += fmt.Sprintf(", [%g, 0.5, %g, 0.5], [%[2]g, 0.5, %[2]g, %[4]g], [%[2]g, %[4]g, %[3]g, %[4]g], [%[3]g, %[4]g, %[3]g, 0.5]",
			from, x-0.5, x+0.5, 0.5+depth)
		from = x + 0.5
	}
	return fmt.Sprintf("world: {walls: [%s, [%g, 0.5, 20, 0.5]]}\n", walls, from)
}

func TestThreeEastAndTwoWestOnALaneWithBays(t *testing.T) {
	testenv.Long(t)
	const keepingOrder = `robots:
  - {name: e1, start: [3, 0, 0], goals: [[19, 0]]}
  - {name: e2, start: [2, 0, 0], goals: [[18, 0]]}
  - {name: e3, start: [1, 0, 0], goals: [[17, 0]]}
  - {name: w1, start: [18, 0, 3.14], goals: [[1, 0]]}
  - {name: w2, start: [19, 0, 3.14], goals: [[2, 0]]}`
	const reversing = `robots:
  - {name: e1, start: [3, 0, 0], goals: [[17, 0]]}
  - {name: e2, start: [2, 0, 0], goals: [[18, 0]]}
  - {name: e3, start: [1, 0, 0], goals: [[19, 0]]}
  - {name: w1, start: [18, 0, 3.14], goals: [[2, 0]]}
  - {name: w2, start: [19, 0, 3.14], goals: [[1, 0]]}`
	const given = `robots:
  - {name: e1, start: [3, 0, 0], path: [[3, 0], [19, 0]]}
  - {name: e2, start: [2, 0, 0], path: [[2, 0], [18, 0]]}
  - {name: e3, start: [1, 0, 0], path: [[1, 0], [17, 0]]}
  - {name: w1, start: [18, 0, 3.14], path: [[18, 0], [10, 0], [10, 1], [10, 0], [1, 0]]}
  - {name: w2, start: [19, 0, 3.14], path: [[19, 0], [15, 0], [15, 1], [15, 0], [2, 0]]}`
	for name, text := range map[string]string{
		"three bays":       laneWithBays(1, 5, 10, 15) + keepingOrder,
		"two bays":         laneWithBays(1, 7, 13) + keepingOrder,
		"one bay for two":  laneWithBays(2, 10) + keepingOrder,
		"reversing orders": laneWithBays(1, 5, 8, 12, 15) + reversing,
		"given paths":      laneWithBays(1, 5, 10, 15) + given,
	} {
		t.Run(name, func(t *testing.T) { drive(t, parse(t, "timeout: 200\n"+text)).allArrive() })
	}
}

const crossing = `robots:
  - {name: a, start: [-5, 0, 0], path: [[-5, 0], [5, 0]]}
  - {name: b, start: [0, -5, 1.5708], path: [[0, -5], [0, 5]]}
`

func TestSymmetricCrossing(t *testing.T) {
	d := drive(t, parse(t, crossing)).allArrive()
	// 10 m at 1 m/s, and a second for starting and stopping.
	if first := min(d.robot("a").Time, d.robot("b").Time); first > 11.5 || d.SimTime > 15 {
		t.Errorf("the first arrives after %g s and the last after %g s", first, d.SimTime)
	}
}

func TestSwapOnOneLineIsRefusedAtOnce(t *testing.T) {
	d := drive(t, parse(t, `robots:
  - {name: left, start: [0, 0, 0], path: [[0, 0], [10, 0]]}
  - {name: right, start: [10, 0, 3.14], path: [[10, 0], [0, 0]]}`))
	d.expect("left", judge.Refused, "left", "right")
	d.expect("right", judge.Refused, "left", "right")
	if d.SimTime > 0.5 {
		t.Errorf("that took %g s", d.SimTime)
	}
}

func TestSwapWithGoals(t *testing.T) {
	drive(t, parse(t, `robots:
  - {name: left, start: [0, 0, 0], goals: [[10, 0]]}
  - {name: right, start: [10, 0, 3.14], goals: [[0, 0]]}`)).allArrive()
}

func TestPatrolsSwapForAThousandLaps(t *testing.T) {
	testenv.Long(t)
	there, back := "[0, 0], [1, 0.6], [2, 0], [1, -0.6], ", "[2, 0], [1, -0.6], [0, 0], [1, 0.6], "
	for name, missions := range map[string][2]string{
		"laps":        {"laps: 1000, path: [" + there + "]", "laps: 1000, path: [" + back + "]"},
		"written out": {"path: [" + strings.Repeat(there, 100) + "[0, 0]]", "path: [" + strings.Repeat(back, 100) + "[2, 0]]"},
		"goals":       {"goals: [" + strings.Repeat("[2, 0], [0, 0], ", 100) + "]", "goals: [" + strings.Repeat("[0, 0], [2, 0], ", 100) + "]"},
	} {
		t.Run(name, func(t *testing.T) {
			s := parse(t, fmt.Sprintf("timeout: 20000\nrobots: [{name: a, start: [0, 0], %s}, {name: b, start: [2, 0], %s}]", missions[0], missions[1]))
			var heaps []uint64
			result, err := Run(t.Context(), s, Options{Progress: func(p Progress) {
				if p.Time%(200*time.Second) == 0 {
					var m runtime.MemStats
					runtime.GC()
					runtime.ReadMemStats(&m)
					heaps = append(heaps, m.HeapAlloc)
				}
			}})
			if err != nil || !result.OK || result.Robots[0].Distance < 400 {
				t.Fatalf("%v, %+v", err, result)
			}
			if first, last := heaps[0], heaps[len(heaps)-1]; last > first+100_000 {
				t.Errorf("the heap grew from %d to %d bytes", first, last)
			}
		})
	}
}

func TestParkedRobot(t *testing.T) {
	for _, parked := range []string{"goals: []", "goals: [[5, 0]]", "path: [[5, 0]]"} {
		text := "robots: [{name: mover, start: [0, 0], %s}, {name: sleeper, start: [5, 0], " + parked + "}]"
		d := drive(t, parse(t, fmt.Sprintf(text, "path: [[0, 0], [10, 0]]")))
		d.expect("mover", judge.Refused, "sleeper is parked at (5.0, 0.0)")
		d.expect("sleeper", judge.Arrived)
		if d := drive(t, parse(t, fmt.Sprintf(text, "goals: [[10, 0]]"))).allArrive(); d.robot("sleeper").Distance > 0 {
			t.Error("the parked robot moved")
		}
	}
}

func TestSameLastGoal(t *testing.T) {
	const text = `robots:
  - {name: first, start: [0, 0], goals: [[5, 5]], make_way: %t}
  - {name: second, start: [5, 3], goals: [[1, 3], [5, 5]]}`
	d := drive(t, parse(t, fmt.Sprintf(text, true))).allArrive()
	d.expect("first", judge.Arrived, "has left its place to second")

	d = drive(t, parse(t, fmt.Sprintf(text, false)))
	d.expect("first", judge.Arrived)
	d.expect("second", judge.Refused, "first", "(5.0, 5.0)")
}

func TestStartsTooClose(t *testing.T) {
	const text = "robots: [{name: one, start: [0, 0], goals: [[-5, 0]]}, {name: two, start: [%g, 0], goals: [[5, 0]]}]"
	_, err := spec.Read(fstest.MapFS{"s.yaml": {Data: fmt.Appendf(nil, text, 0.4)}}, "s.yaml")
	mentions(t, fmt.Sprint(err), "one", "two")
}

func TestConvoy(t *testing.T) {
	d := drive(t, parse(t, `robots:
  - {name: c1, start: [2, 0], path: [[2, 0], [20, 0]]}
  - {name: c2, start: [1, 0], path: [[1, 0], [19, 0]]}
  - {name: c3, start: [0, 0], path: [[0, 0], [18, 0]]}
events: [{at: 12, robot: c1, stall: 15}]`)).allArrive()
	for i, name := range []string{"c2", "c3"} {
		if moved := d.at(name, 12).x - d.at(name, 7).x; moved < 4.5 {
			t.Errorf("%s drove %.1f m in 5 s behind the leader", name, moved)
		}
		gap := d.at(fmt.Sprint("c", i+1), 25).x - d.at(name, 25).x
		if d.at(name, 22) != (sample{22, d.at(name, 25).x, d.at(name, 25).y, d.at(name, 25).theta}) || gap > 2 {
			t.Errorf("%s is not at rest close behind: the gap is %.1f m", name, gap)
		}
	}
	mentions(t, d.robot("c2").LongestWait, "space", "c1")
}

func TestStallInAJunction(t *testing.T) {
	d := drive(t, parse(t, crossing+"events: [{at: 5, robot: a, stall: 60}]")).allArrive()
	if a := d.at("a", 30); math.Abs(a.x) > 0.3 {
		t.Fatalf("a stalled at x = %g, not in the junction", a.x)
	}
	if entered := d.passes("b", 0, 0, 0.6); entered < 65 {
		t.Errorf("b was let in after %g s", entered)
	}
}

func TestCancelAtSpeed(t *testing.T) {
	const text = `robots:
  - {name: a, start: [-5, 0, 0], path: [[-5, 0], [5, 0]]}
  - {name: b, start: [0, -5.5, 1.5708], %s}
events: [{at: %g, robot: a, cancel: true}%s]`
	const path, goal = "path: [[0, -5.5], [0, 5]]", "goals: [[0, 5]]"
	t.Run("short of the junction", func(t *testing.T) {
		d := drive(t, parse(t, fmt.Sprintf(text, path, 4.0, "")))
		d.expect("a", judge.Cancelled)
		d.expect("b", judge.Arrived)
		if braked := d.at("a", 99).x - d.at("a", 4).x; braked > 0.8 {
			t.Errorf("a went on for %.2f m", braked)
		}
	})
	t.Run("in it, for good", func(t *testing.T) {
		drive(t, parse(t, fmt.Sprintf(text, path, 5.0, ""))).expect("b", judge.Stuck, "a is parked at")
	})
	t.Run("in it, for a while", func(t *testing.T) {
		d := drive(t, parse(t, fmt.Sprintf(text, path, 5.0, ", {at: 20, robot: a, goals: [[5, 0]]}"))).allArrive()
		mentions(t, d.robot("b").LongestWait, "a is parked at")
	})
	t.Run("the other plans round it", func(t *testing.T) {
		drive(t, parse(t, fmt.Sprintf(text, goal, 5.0, ""))).expect("b", judge.Arrived)
	})
}

func TestReplaceInsideSharedSpace(t *testing.T) {
	for name, mission := range map[string]string{
		"back":      "goals: [[-5, 0]]",
		"aside":     "path: [[0, 0], [2, 0], [2, 3]]",
		"far path":  "path: [[4, 4], [6, 4]]",
		"same path": "path: [[-5, 0], [5, 0], [7, 0]]",
		"patrol":    "laps: 2, path: [[2, 0], [4, 0], [4, 2], [2, 2]]",
	} {
		t.Run(name, func(t *testing.T) {
			d := drive(t, parse(t, crossing+"events: [{at: 5.3, robot: a, "+mission+"}]")).allArrive()
			if name == "same path" && d.robot("a").Time > 14 {
				t.Errorf("a took %g s for 12 m", d.robot("a").Time)
			}
		})
	}
	t.Run("queued", func(t *testing.T) {
		d := drive(t, parse(t, crossing+"events: [{at: 5.3, robot: a, goals: [[0, 5]]}]")).allArrive()
		if slices.ContainsFunc(d.tracks["a"], func(p sample) bool { return p.x > 4 }) {
			t.Error("a went on with its old mission")
		}
	})
	t.Run("refused", func(t *testing.T) {
		d := drive(t, parse(t, crossing+"supervisor: {make_way: false}\nevents: [{at: 5.3, robot: a, goals: [[0, 5]]}]"))
		d.expect("a", judge.Refused, "b stays at")
		if a := d.at("a", 99); math.Abs(a.x-5) > 0.1 {
			t.Errorf("a did not go on with its old mission: it is at x = %g", a.x)
		}
	})
}

func TestDwellInADeadEndSpur(t *testing.T) {
	d := drive(t, parse(t, `world: {walls: [[-0.5, 1, -0.5, 5], [-0.5, 5, 0.5, 5], [0.5, 5, 0.5, 1]]}
robots:
  - {name: first, start: [0, 0, 1.57], goals: [{at: [0, 4.5], dwell: 120}, [4, -1]]}
  - {name: second, start: [-4, -1], goals: [[0, 4.5]]}`)).allArrive()
	if second := d.at("second", 100); second.y > 0.7 && math.Abs(second.x) < 0.5 {
		t.Errorf("second waits in the spur, at %+v", second)
	}
	if r := d.robot("second"); r.Waited < 115 || r.Time > 145 {
		t.Errorf("second: %+v", r)
	}
	mentions(t, d.robot("second").LongestWait, "first", "deadlock")
}

func TestCrossingABusyLane(t *testing.T) {
	testenv.Long(t)
	text := "timeout: 400\ndefaults: {laps: 8}\nrobots:\n  - {name: crosser, start: [6, -2, 1.57], goals: []}\n"
	for i := range 12 {
		x, y := 2*float64(i%6)+1, 3*float64(i/6)
		text += fmt.Sprintf("  - {name: p%d, start: [%g, %g, %g], path: [[0, 0], [12, 0], [12, 3], [0, 3]]}\n", i, x, y, y)
	}
	d := drive(t, parse(t, text+"events: [{at: 20, robot: crosser, path: [[6, -2], [6, 1.5]]}]")).allArrive()
	// 4.5 s to drive; 5 s of patience; and 3 s for those that were granted to clear.
	if took := d.robot("crosser").Time - 20; took > 12.5 {
		t.Errorf("crossing took %g s", took)
	}
}

func TestAwkwardPaths(t *testing.T) {
	for name, c := range map[string]struct {
		heading float64
		points  [][2]float64
	}{
		"repeated points": {0, [][2]float64{{0, 0}, {0, 0}, {3, 0}, {3, 0}, {3, 0}, {3, 3}, {3, 3}}},
		"hairpin":         {0, [][2]float64{{0, 0}, {5, 0}, {0, 0.1}}},
		"there and back":  {0, [][2]float64{{0, 0}, {5, 0}, {0, 0}}},
		"over itself":     {0, [][2]float64{{0, 0}, {5, 0}, {5, 2}, {3, 2}, {3, -2}}},
		"facing away":     {math.Pi, [][2]float64{{0, 0}, {5, 0}}},
		"starts off it":   {0, [][2]float64{{1, 1}, {5, 1}}},
		"tiny":            {2, [][2]float64{{0, 0}, {0.02, 0}}},
	} {
		t.Run(name, func(t *testing.T) {
			path := strings.ReplaceAll(fmt.Sprint(c.points), " ", ", ")
			d := drive(t, parse(t, fmt.Sprintf("timeout: 30\nrobots: [{name: r, start: [0, 0, %g], path: %s}]", c.heading, path))).allArrive()
			track := d.tracks["r"]
			for _, p := range c.points {
				for len(track) > 0 && math.Hypot(track[0].x-p[0], track[0].y-p[1]) > 0.05 {
					track = track[1:]
				}
				if len(track) == 0 {
					t.Fatalf("it does not pass %v in its turn", p)
				}
			}
		})
	}
}

func TestRobotsThatEnterAndLeave(t *testing.T) {
	d := drive(t, parse(t, `defaults: {enter: true, leave: true}
robots:
  - {name: a, start: [0, 0, 0], path: [[0, 0], [6, 0]]}
  - {name: b, start: [6, 0, 3.14], path: [[6, 0], [0, 0]]}
  - {name: c, start: [0, 0, 2], goals: [[6, 0]]}`))
	if !d.OK {
		t.Errorf("%+v", d.Robots)
	}
}

func TestNoWay(t *testing.T) {
	const room = "world: {walls: [[0, 0, 4, 0], [4, 0, 4, 4], [4, 4, 0, 4], [0, 4, 0, %g], [0, 1.5, 0, 0]]}\n"
	drive(t, parse(t, fmt.Sprintf(room, 2.1)+"robots: [{name: r, start: [-3, 0], goals: [[3, 3]]}]")).expect("r", judge.Refused, "wide enough")
	drive(t, parse(t, fmt.Sprintf(room, 2.24)+"robots: [{name: r, start: [-3, 0], goals: [[3, 3]]}]")).allArrive()
	drive(t, parse(t, fmt.Sprintf(room, 2.5)+"robots: [{name: r, start: [-3, 1], path: [[-3, 1], [3, 1]]}]")).expect("r", judge.Refused, "obstacle", "(-0.")
	drive(t, parse(t, fmt.Sprintf(room, 2.5)+"robots: [{name: r, start: [-3, 0], goals: [[3, 3]]}, {name: plug, start: [0, 2], goals: []}]")).allArrive()
}

func TestTimeoutSaysWhatEachRobotWasDoing(t *testing.T) {
	d := drive(t, parse(t, "timeout: 20\n"+crossing+"events: [{at: 5, robot: a, stall: 60}]"))
	d.expect("a", judge.Timeout, "does not move")
	d.expect("b", judge.Timeout, "waits for space at (0.0, -0.5), which a holds")
}

// box is a closed room with a corner at the origin.
func box(width, depth float64) string {
	return fmt.Sprintf("world: {walls: [[0, 0, %g, 0], [%[1]g, 0, %[1]g, %g], [%[1]g, %[2]g, 0, %[2]g], [0, %[2]g, 0, 0]]}\n", width, depth)
}

func TestSwapInARoomThatIsJustWideEnough(t *testing.T) {
	testenv.Long(t)
	for _, length := range []float64{4, 10, 30} {
		for _, width := range []float64{1.6, 1.7, 2} {
			t.Run(fmt.Sprint(length, "×", width), func(t *testing.T) {
				drive(t, parse(t, box(length, width)+fmt.Sprintf(`robots:
  - {name: left, start: [1, %[1]g, 0], goals: [[%[2]g, %[1]g]]}
  - {name: right, start: [%[2]g, %[1]g, 3.14], goals: [[1, %[1]g]]}`, width/2, length-1))).allArrive()
			})
		}
	}
}

func TestOncomingRobotsKeepRightInAnAisleForTwo(t *testing.T) {
	d := drive(t, parse(t, `world: {walls: [[0, -1, 20, -1], [0, 1, 20, 1], [0, 1, 0, 30], [0, -1, 0, -30]]}
robots:
  - {name: east, start: [-3, 0, 0], goals: [[23, 2]]}
  - {name: west, start: [23, 0, 3.14], goals: [[-3, 2]]}`)).allArrive()
	if d.SimTime > 32 {
		t.Errorf("26 m took %g s: one has waited for the other", d.SimTime)
	}
}

func TestRobotGoesRoundOneThatDwells(t *testing.T) {
	d := drive(t, parse(t, `robots:
  - {name: picker, start: [10, 2, -1.57], goals: [{at: [10, 0], dwell: 60}, [10, 3]]}
  - {name: passer, start: [0, 0, 0], goals: [[20, 0]]}`)).allArrive()
	if at := d.robot("passer").Time; at > 25 {
		t.Errorf("20 m took %g s", at)
	}
}

func TestRobotsThatStartCloseTogether(t *testing.T) {
	s := parse(t, `robots:
  - {name: a, start: [0, 0, 0], goals: [[5, -1]]}
  - {name: b, start: [0, 0.65, 0], goals: [[5, 2]]}`)
	drive(t, s).allArrive()
	mentions(t, strings.Join(Warnings(s), "\n"), `"a"`, `"b"`, "narrowed to 0.025 m")
}

func TestASpeedThatTheMarginRulesOutIsTold(t *testing.T) {
	s := parse(t, "robots: [{name: a, start: [0, 0, 0], goals: [[100, 0]], max_speed: 10}]")
	mentions(t, strings.Join(Warnings(s), "\n"), `"a"`, "max_speed of 10", "margin")
	drive(t, s).allArrive()
}
