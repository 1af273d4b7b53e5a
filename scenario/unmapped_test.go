package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// piloted rewrites a proving ground of the behaviour layers for the pilot.
func piloted(t testing.TB, r rover, drawn *spec.Scenario) *spec.Scenario {
	robot, goal := &drawn.Robots[0], drawn.Robots[0].Mission.Goals[0].Point
	text := r.scene(int(drawn.Seed), [3]float64{robot.Start.X, robot.Start.Y, robot.Start.Heading}, [2]float64{goal.X, goal.Y})
	s := pilotAlone(t, strings.Replace(text, "controller: behavior", "controller: auto", 1))
	s.Obstacles = drawn.Obstacles
	return s
}

// pilotAlone reads a scenario whose robots do not hand over to the behaviour layers for
// things that move.
func pilotAlone(t testing.TB, text string) *spec.Scenario {
	s, err := withNet(t, text, "watch_movers, ", "")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// A corridor that points at the goal, and whose closed end is round a bend.
func blindAlley(t testing.TB, r rover, seed int) *spec.Scenario {
	between := dice(seed, 20)
	w, end := r.radius*between(1.7, 2.5), between(5, 7)
	return parse(t, r.scene(seed, [3]float64{1, 0, 0}, [2]float64{end + 3, 1},
		partitions(0, w, end-w, w, end-w, 3, end+w, 3, end+w, -w, 0, -w)...))
}

var unknownGrounds = []struct {
	name string
	draw proving
}{{"clutter", standingField}, {"alley", blindAlley}, {"trap", uTrap}, {"door", narrowDoor}, {"pillar", goalBehindPillar}}

// explore returns the mean time. The pilot must get there by itself, with no other law.
func explore(tb testing.TB, draw proving, r rover, seeds int) (seconds float64) {
	for seed := 1; seed <= seeds; seed++ {
		m := manage(tb, piloted(tb, r, draw(tb, r, seed)))
		if !m.OK || slices.Contains(m.contexts, "exploring") {
			tb.Errorf("%s, seed %d: %+v by %v", r.name, seed, m.Robots, m.contexts)
		}
		seconds += m.Robots[0].Time / float64(seeds)
	}
	return seconds
}

func TestThePilotCrossesUnknownGround(t *testing.T) {
	testenv.Long(t)
	explore(t, standingField, rovers[1], 1)
	explore(t, blindAlley, rovers[0], 1)
	// The wide arcs of far echoes must not send it looking for another way.
	if seconds := explore(t, narrowDoor, rovers[1], 3); seconds > 25 {
		t.Errorf("on sonar it takes %.0f s to get through a narrow door", seconds)
	}
}

func BenchmarkUnknownGround(b *testing.B) {
	for _, ground := range unknownGrounds {
		for _, r := range rovers {
			b.Run(ground.name+"/"+r.name, func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(explore(b, ground.draw, r, 10), "s/run")
				}
			})
		}
	}
}

// boxedDepot returns ten robots on the depot, and five boxes. Each box stands on the track
// that another of the robots takes when there are none, and clear of all starts and goals.
func boxedDepot(tb testing.TB, seed int, keys string) *spec.Scenario {
	plain := randomFleet(tb, "nav2/depot.yaml", 10, uint64(seed))
	text := fmt.Sprintf("timeout: 600\nseed: %d\nworld: %q\ndefaults: {controller: auto, %s}\nrobots:\n", seed, testenv.Shared(tb, "data/maps/nav2/depot.yaml"), keys)
	var ends []r2.Vec
	for _, r := range plain.Robots {
		goal := r.Mission.Goals[0].Point
		text += fmt.Sprintf("  - {name: %s, start: [%g, %g, %g], goals: [[%g, %g]]}\n", r.Name, r.Start.X, r.Start.Y, r.Start.Heading, goal.X, goal.Y)
		ends = append(ends, r.Start.Point(), goal)
	}
	// The routes depend on no sensor, so a cheap one does.
	unboxed, index, between := drive(tb, load(tb, strings.Replace(text, keys, "lidar: {beams: 120, range: 2}", 1))).allArrive(), world.NewIndex(plain.World), dice(seed, 21)
	var boxes []string
	for i := 0; len(boxes) < 5; i++ {
		if i == len(plain.Robots) {
			tb.Fatalf("seed %d has no room for five boxes", seed)
		}
		track := unboxed.tracks[plain.Robots[i].Name]
		for range 100 {
			p := track[int(between(0, float64(len(track))))]
			at := r2.Vec{X: p.x, Y: p.y}
			if index.Clearance(at, 1) > 0.5 && !slices.ContainsFunc(ends, func(q r2.Vec) bool { return geom.Distance(at, q) < 1.3 }) {
				boxes = append(boxes, fmt.Sprintf("{box: [%.3f, %.3f, %.2f, %.2f, %.2f]}", p.x, p.y, between(0.4, 1), between(0.4, 1), between(0, math.Pi)))
				ends = append(ends, at)
				break
			}
		}
	}
	return load(tb, text+"obstacles: ["+strings.Join(boxes, ", ")+"]")
}

// roundBoxes returns the longest run, and how many routes a robot got in a mean one.
func roundBoxes(tb testing.TB, seeds int, keys string) (longest, routes float64) {
	for seed := 1; seed <= seeds; seed++ {
		m := remember(tb, boxedDepot(tb, seed, keys))
		m.allArrive()
		if m.most == 0 || m.routes <= len(m.Robots) {
			tb.Errorf("seed %d: no robot had to go round a box", seed)
		}
		longest, routes = max(longest, m.SimTime), routes+float64(m.routes)/float64(seeds*len(m.Robots))
	}
	return longest, routes
}

func TestTenRobotsGoRoundUnmappedBoxes(t *testing.T) {
	testenv.Long(t)
	roundBoxes(t, 1, "lidar: true")
}

func BenchmarkUnmappedBoxes(b *testing.B) {
	for _, c := range []struct {
		name, keys string
		seeds      int
	}{{"lidar", "lidar: true", 20}, {"sonar", "sonar: true", 5}, {"mapless", "lidar: true, map: unknown", 5}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				longest, routes := roundBoxes(b, c.seeds, c.keys)
				b.ReportMetric(longest, "s-longest")
				b.ReportMetric(routes, "routes/robot")
			}
		})
	}
}
