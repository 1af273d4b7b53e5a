package scenario

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

var experimentSeeds = flag.Int("trials", 20, "seeds for each experiment of the paper on commanding sensors")

// experiment runs an example with each seed. No run may touch anything, and judge may
// find fault with one in twenty. It also gives a figure, whose range is logged.
func experiment(t *testing.T, name, unit string, judge func(track []sample) (figure float64, fault string)) {
	seeds, failed := *experimentSeeds, 0
	if testing.Short() {
		seeds = 1
	}
	var figures []float64
	nearest := math.Inf(1)
	for seed := range seeds {
		s := example(t, name)
		s.Seed = int64(seed + 1)
		d := drive(t, s)
		track := d.tracks["labmate"]
		nearest = min(nearest, clearance(s, track))
		if d.Collisions > 0 || nearest <= 0 {
			t.Fatalf("seed %d: %+v", s.Seed, d.Robots)
		}
		figure, fault := judge(track)
		figures = append(figures, figure)
		if fault != "" || !d.OK {
			failed++
			t.Logf("seed %d: %s %+v", s.Seed, fault, d.Robots)
		}
	}
	t.Logf("%d of %d succeed; %.1f to %.1f %s; never nearer than %.2f m", seeds-failed, seeds, slices.Min(figures), slices.Max(figures), unit, nearest)
	if failed > seeds/20 {
		t.Fail()
	}
}

// clearance is a second opinion on the referee's: the least gap at the first robot's rim.
func clearance(s *spec.Scenario, track []sample) float64 {
	least := math.Inf(1)
	for _, p := range track {
		for _, w := range s.World.Walls {
			dx, dy := w.B.X-w.A.X, w.B.Y-w.A.Y
			k := max(0, min(((p.x-w.A.X)*dx+(p.y-w.A.Y)*dy)/(dx*dx+dy*dy), 1))
			least = min(least, math.Hypot(w.A.X+k*dx-p.x, w.A.Y+k*dy-p.y))
		}
		for _, c := range s.World.Pillars {
			least = min(least, math.Hypot(c.Centre.X-p.x, c.Centre.Y-p.y)-c.Radius)
		}
	}
	return least - s.Robots[0].Radius
}

// squares counts those of a side that a track enters.
func squares(track []sample, side float64) int {
	seen := map[[2]float64]bool{}
	for _, p := range track {
		seen[[2]float64{math.Floor(p.x / side), math.Floor(p.y / side)}] = true
	}
	return len(seen)
}

func TestExperiment1Wandering(t *testing.T) {
	testenv.Long(t)
	const floor, minute = 120, 1200 // m², samples
	experiment(t, "wander", "% of the floor's square metres entered", func(track []sample) (float64, string) {
		share := 100 * float64(squares(track, 1)) / floor
		if track[len(track)-1].t < 600 || share < 50 {
			return share, "it has not wandered long or far enough"
		}
		for ; len(track) >= minute; track = track[minute:] {
			if squares(track[:minute], 1) < 8 {
				return share, fmt.Sprintf("it lingers from %g s", track[0].t)
			}
		}
		return share, ""
	})
}

func TestExperiment2AGoalBehindAWall(t *testing.T) {
	experiment(t, "wall", "s", func(track []sample) (float64, string) {
		end := track[len(track)-1]
		if math.Hypot(end.x-10, end.y-5.5) > 0.1 {
			return end.t, "it ends elsewhere"
		}
		return end.t, ""
	})
}

func TestExperiment3Doors(t *testing.T) {
	// The whole robot must be in the first room, in the second, and then further down the hallway.
	const beyond = 1.3 + 0.52
	experiment(t, "doors", "s to be past both", func(track []sample) (float64, string) {
		for place, in := range []func(sample) bool{
			func(p sample) bool { return p.y > beyond }, func(p sample) bool { return p.y < -beyond },
			func(p sample) bool { return p.x > 12.5 && math.Abs(p.y) < 1.3 },
		} {
			i := slices.IndexFunc(track, in)
			if i < 0 {
				return track[len(track)-1].t, fmt.Sprintf("it has been in %d of 3 places", place)
			}
			track = track[i:]
		}
		return track[0].t, ""
	})
}

func TestWithoutTheReflexTheRefereeReportsContact(t *testing.T) {
	for _, name := range []string{"wander", "wall", "doors"} {
		s := example(t, name)
		s.Timeout *= 2
		r := &s.Robots[0]
		r.Nodes = slices.DeleteFunc(r.Nodes, func(n spec.Node) bool { return n.Name == "reflex" })
		r.Nodes[0].Parameters["envelope.enabled"] = false
		d := drive(t, s)
		d.expect("labmate", judge.Collided, "obstacle")
		if clearance(s, d.tracks["labmate"]) > 0 {
			t.Errorf("%s: the trace shows no contact", name)
		}
	}
}

func TestWanderersLeaveEachOtherRoom(t *testing.T) {
	testenv.Long(t)
	for seed := range max(1, *experimentSeeds/7) {
		drive(t, parse(t, fmt.Sprintf(`
seed: %d
timeout: 100
world: {walls: [[0, 0, 6, 0], [6, 0, 6, 6], [6, 6, 0, 6], [0, 6, 0, 0]]}
defaults: {clients: [reflex, go_forward], lidar: {beams: 90}}
robots: [{name: a, start: [1, 3, 0]}, {name: b, start: [3, 1, 1.57]}, {name: c, start: [5, 5, -2.4]}]`, seed))).allArrive()
	}
}

// control/steering has many more worlds, for the cores alone.
func TestClientsInRandomRooms(t *testing.T) {
	testenv.Long(t)
	rooms := max(1, *experimentSeeds/7)
	for i, robot := range []string{
		"base: labmate, sonar: {noise: 0.03, lost: 0.1, grazing: 0.5}", "base: nomad200, sonar: {lost: 0.05}",
		"sonar: {count: 16, cone: 0.5, lost: 0.05}", "lidar: {beams: 270, fov: 4.712, rate: 5, lost: 0.05}",
	} {
		for seed := range rooms {
			rng := rand.New(rand.NewPCG(uint64(seed), uint64(i)))
			between := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
			var walls, pillars []string
			for _, x := range []float64{3.5, 10.5} {
				walls = append(walls, fmt.Sprintf("[%.2f, %.2f, %.2f, %.2f]", x+between(-1, 1), between(0, 4), x+between(-1, 1), between(5, 7.5)))
				pillars = append(pillars, fmt.Sprintf("[7, %.2f, %.2f]", between(1, 9), between(0.1, 0.6)))
			}
			text := fmt.Sprintf(`
seed: %d
world: {walls: [[0, 0, 14, 0], [14, 0, 14, 10], [14, 10, 0, 10], [0, 10, 0, 0], %s], pillars: [%s]}
robots: [{name: r, start: [1, %.2f, %.2f], goals: [[13, %.2f]], clients: [reflex, go_to_goal, go_forward], %s}]`,
				rng.Int32(), strings.Join(walls, ", "), strings.Join(pillars, ", "), between(1, 9), between(-3, 3), between(1, 9), robot)
			if d := drive(t, parse(t, text)); !d.OK {
				t.Errorf("%+v in%s", d.Robots, text)
			}
		}
	}
}
