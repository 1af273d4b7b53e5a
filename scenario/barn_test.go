package scenario

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// barnWorld is one of the BARN challenge's, with the length of its reference path.
type barnWorld struct {
	index     int
	reference float64
}

func barnWorlds(tb testing.TB) (worlds []barnWorld) {
	table, err := os.ReadFile(testenv.Shared(tb, "data/barn/reference.tsv"))
	if err != nil {
		tb.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		var w barnWorld
		if _, err := fmt.Sscan(line, &w.index, &w.reference); err != nil {
			tb.Fatal(err)
		}
		worlds = append(worlds, w)
	}
	return worlds
}

func (w barnWorld) scenario(tb testing.TB, seed int) *spec.Scenario {
	return load(tb, fmt.Sprintf(`
world: %q
seed: %d
timeout: 100
robots:
  - {name: r, controller: auto, map: unknown, start: [-2.25, 3, 1.57], goals: [[-2.25, 13]], goal_tolerance: 1,
     radius: 0.3, max_speed: 2, max_accel: 2, lidar: {beams: 720, fov: %v}}`,
		testenv.Shared(tb, fmt.Sprintf("data/barn/world_%d.world", w.index)), seed, 1.5*math.Pi))
}

// score is the contest's, from ground truth. The clock runs from the start of the run, and
// not from the first move.
func (w barnWorld) score(s *spec.Scenario, d driven) (score, seconds, room float64) {
	track, room := d.tracks["r"], math.Inf(1)
	for _, p := range track {
		for _, c := range s.World.Pillars {
			room = min(room, math.Hypot(p.x-c.Centre.X, p.y-c.Centre.Y)-c.Radius-0.3)
		}
	}
	i := slices.IndexFunc(track, func(p sample) bool { return math.Hypot(p.x+2.25, p.y-13) <= 1 })
	if i < 0 || !d.OK || room <= 0 {
		return 0, d.SimTime, room
	}
	optimal := w.reference / 2
	return optimal / min(max(track[i].t, 2*optimal), 8*optimal), track[i].t, room
}

func crossBARN(tb testing.TB, worlds []barnWorld, seed int) (mean, meanTime, least float64) {
	least = math.Inf(1)
	for _, w := range worlds {
		s := w.scenario(tb, seed)
		d := drive(tb, s)
		score, seconds, room := w.score(s, d)
		tb.Logf("world %d: %.3f in %.2f s, with %.3f m to spare", w.index, score, seconds, room)
		if score == 0 || len(s.World.Pillars) < 100 {
			tb.Errorf("world %d, of %d cylinders: %+v", w.index, len(s.World.Pillars), d.Robots)
		}
		mean, meanTime, least = mean+score/float64(len(worlds)), meanTime+seconds/float64(len(worlds)), min(least, room)
	}
	if mean < 0.47 {
		tb.Errorf("the mean score is %.4f, want 0.47", mean)
	}
	return mean, meanTime, least
}

func TestBARN(t *testing.T) {
	testenv.Long(t)
	worlds := barnWorlds(t)
	crossBARN(t, []barnWorld{worlds[0], worlds[len(worlds)-1]}, 1)
}

func TestBARNScoresNothingForAContact(t *testing.T) {
	testenv.Long(t)
	w := barnWorlds(t)[0]
	straight := driven{Result: &Result{OK: true}, tracks: map[string][]sample{}}
	for at := 0.0; at < 5; at += 0.05 {
		straight.tracks["r"] = append(straight.tracks["r"], sample{t: at, x: -2.25, y: 3 + 2*at})
	}
	if score, _, room := w.score(w.scenario(t, 1), straight); score != 0 {
		t.Errorf("a track through the cylinders scores %.3f, with %.3f m to spare", score, room)
	}
}

// BenchmarkBARN takes the next seed for each of its rounds.
func BenchmarkBARN(b *testing.B) {
	worlds, worst, slowest, least := barnWorlds(b), 0.5, 0.0, math.Inf(1)
	for seed := 1; b.Loop(); seed++ {
		mean, seconds, room := crossBARN(b, worlds, seed)
		worst, slowest, least = min(worst, mean), max(slowest, seconds), min(least, room)
	}
	b.ReportMetric(float64(len(worlds)), "worlds")
	b.ReportMetric(worst, "score")
	b.ReportMetric(slowest, "s/world")
	b.ReportMetric(least, "m-to-spare")
}
