package scenario

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var seeds = flag.Int("seeds", 1, "how many random fleets to drive on each map")

func load(t testing.TB, text string) *spec.Scenario {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := spec.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// agents returns some of the agents of a Moving AI benchmark: the first for part
// 0, the next for part 1, and so on.
func agents(t testing.TB, name string, count, part int) *spec.Scenario {
	base := "data/movingai/" + name
	s := load(t, fmt.Sprintf("timeout: 2000\nworld: %q\nagents: {file: %q}", testenv.Shared(t, base+".map"), testenv.Shared(t, base+"-random-1.scen")))
	if part > 0 {
		rand.New(rand.NewPCG(uint64(part), 0)).Shuffle(len(s.Robots), func(i, j int) { s.Robots[i], s.Robots[j] = s.Robots[j], s.Robots[i] })
	}
	s.Robots = s.Robots[:count]
	return s
}

// randomFleet draws starts and goals, a metre apart, in the largest part of a map
// that a robot can move through.
func randomFleet(t testing.TB, file string, count int, seed uint64) *spec.Scenario {
	path := testenv.Shared(t, "data/maps/"+file)
	w, _, err := world.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	const need = 0.37
	g, index := w.Grid, world.NewIndex(w)
	step := max(1, int(0.1/g.Resolution))
	seen := map[[2]int]bool{}
	var largest [][2]int
	for row := 0; row < g.Height; row += step {
		for col := 0; col < g.Width; col += step {
			var part [][2]int
			visit := func(c [2]int) {
				if !seen[c] && index.Clearance(g.Centre(c[0], c[1]), need) >= need {
					seen[c] = true
					part = append(part, c)
				}
			}
			visit([2]int{col, row})
			for i := 0; i < len(part); i++ {
				for _, d := range [][2]int{{step, 0}, {-step, 0}, {0, step}, {0, -step}} {
					visit([2]int{part[i][0] + d[0], part[i][1] + d[1]})
				}
			}
			if len(part) > len(largest) {
				largest = part
			}
		}
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	draw := func() (points []r2.Vec) {
		for tries := 0; len(points) < count; tries++ {
			if tries > 1000*count {
				t.Fatalf("%s has no room for %d robots", file, count)
			}
			c := largest[rng.IntN(len(largest))]
			if p := g.Centre(c[0], c[1]); !slices.ContainsFunc(points, func(q r2.Vec) bool { return geom.Distance(p, q) < 1 }) {
				points = append(points, p)
			}
		}
		return points
	}
	text, goals := fmt.Sprintf("timeout: 2000\nseed: %d\nworld: %q\nrobots:\n", seed, path), draw()
	for i, p := range draw() {
		text += fmt.Sprintf("  - {name: r%d, start: [%g, %g, %g], goals: [[%g, %g]]}\n", i, p.X, p.Y, 2*math.Pi*rng.Float64(), goals[i].X, goals[i].Y)
	}
	return load(t, text)
}

func succeed(t testing.TB, s *spec.Scenario) *Result {
	t.Helper()
	result, err := Run(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range result.Robots {
		if r.Outcome != judge.Arrived {
			t.Errorf("%+v", r)
		}
	}
	return result
}

func TestFleetsOnRealMaps(t *testing.T) {
	testenv.Long(t)
	for file, count := range map[string]int{
		"nav2/depot.yaml": 10, "nav2/warehouse.yaml": 10, "nav2/tb3_sandbox.yaml": 3, "willow/willow-2010-02-18-0.10.yaml": 10,
	} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(filepath.Base(file), "/", seed), func(t *testing.T) {
				r := succeed(t, randomFleet(t, file, count, uint64(seed)))
				t.Logf("%d robots: %g s simulated in %g s", count, r.SimTime, r.WallTime)
			})
		}
	}
}

func TestMovingAIAgents(t *testing.T) {
	testenv.Long(t)
	for name, count := range map[string]int{"warehouse-10-20-10-2-1": 100, "random-32-32-10": 50, "room-64-64-8": 50, "maze-32-32-4": 30} {
		for part := range *seeds {
			t.Run(fmt.Sprint(name, "/", part), func(t *testing.T) {
				r := succeed(t, agents(t, name, count, part))
				t.Logf("%d robots: %g s simulated in %g s", count, r.SimTime, r.WallTime)
			})
		}
	}
}

// The door is in the middle of the image's lower half, so it lies elsewhere on the
// turned map, for the planner and for the referee.
func TestTurnedMap(t *testing.T) {
	dir := t.TempDir()
	image := "P2 12 8 255\n"
	for row := range 8 {
		for col := range 12 {
			image += map[bool]string{true: "0 ", false: "254 "}[col == 6 && row != 5 && row != 6]
		}
	}
	for name, text := range map[string]string{
		"m.pgm":  image,
		"m.yaml": "{image: m.pgm, resolution: 0.5, origin: [-21.2, -14.9, 1.56], negate: 0, occupied_thresh: 0.65, free_thresh: 0.196}",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	text := fmt.Sprintf("world: %q\nrobots: [{name: r, start: [-24.2, -13.9], ", filepath.Join(dir, "m.yaml"))
	if d := drive(t, load(t, text+"goals: [[-24.2, -9.9]]}]")).allArrive(); math.IsInf(d.passes("r", -22.2, -11.64, 0.2), 1) {
		t.Error("it did not go through the door")
	}
	drive(t, load(t, text+"path: [[-24.2, -9.9]]}]")).expect("r", judge.Refused, "obstacle")
}
