package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// randomScenario has unlike robots among walls and pillars, with every kind of
// mission and event.
func randomScenario(rng *rand.Rand) string {
	between := func(lo, hi float64) float64 { return float64(int(100*(lo+(hi-lo)*rng.Float64()))) / 100 }
	anywhere := func() r2.Vec { return r2.Vec{X: between(0, 12), Y: between(0, 9)} }
	var w world.World
	var walls, pillars []string
	for range rng.IntN(4) {
		a := anywhere()
		b := r2.Add(a, r2.Vec{X: between(-3, 3), Y: between(-3, 3)})
		w.Walls, walls = append(w.Walls, geom.Segment{A: a, B: b}), append(walls, fmt.Sprintf("[%g, %g, %g, %g]", a.X, a.Y, b.X, b.Y))
	}
	for range rng.IntN(4) {
		p := geom.Disc{Centre: anywhere(), Radius: between(0.1, 0.6)}
		w.Pillars, pillars = append(w.Pillars, p), append(pillars, fmt.Sprintf("[%g, %g, %g]", p.Centre.X, p.Centre.Y, p.Radius))
	}
	index := world.NewIndex(&w)
	free := func(taken *[]r2.Vec) string {
		for {
			p := anywhere()
			if index.Clearance(p, 1) >= 0.7 && !slices.ContainsFunc(*taken, func(q r2.Vec) bool { return geom.Distance(p, q) < 1.3 }) {
				*taken = append(*taken, p)
				return fmt.Sprintf("%g, %g", p.X, p.Y)
			}
		}
	}
	var starts, goals []r2.Vec
	mission := func() string {
		some := func() string { return free(new([]r2.Vec)) }
		switch rng.IntN(6) {
		case 0:
			return fmt.Sprintf("path: [[%s], [%s], [%s]]", some(), some(), free(&goals))
		case 1:
			return fmt.Sprintf("laps: 2, path: [[%s], [%s], [%s]]", some(), some(), some())
		case 2:
			return fmt.Sprintf("goals: [{at: [%s, 1], dwell: 4}, [%s, -2]]", some(), free(&goals))
		}
		return fmt.Sprintf("goals: [[%s]]", free(&goals))
	}
	text := fmt.Sprintf("timeout: 900\nseed: %d\nworld: {walls: [%s], pillars: [%s]}\nsupervisor: {sector_length: %g}\nrobots:\n",
		rng.IntN(1000), strings.Join(walls, ", "), strings.Join(pillars, ", "), between(0.2, 1.5))
	robots := 2 + rng.IntN(8)
	for i := range robots {
		text += fmt.Sprintf("  - {name: r%d, start: [%s, %g], %s, radius: %g, max_speed: %g, max_accel: %g, max_turn_rate: %g, command_delay: %g, enter: %t, leave: %t}\n",
			i, free(&starts), between(-3, 3), mission(), between(0.15, 0.55), between(0.4, 2), between(0.4, 2.5), between(0.8, 4), between(0, 0.2),
			rng.IntN(10) == 0, rng.IntN(10) == 0)
	}
	text += "events:\n"
	for range rng.IntN(8) {
		action := []string{"cancel: true", fmt.Sprint("stall: ", between(1, 10)), mission()}[rng.IntN(3)]
		text += fmt.Sprintf("  - {at: %g, robot: r%d, %s}\n", between(0, 15), rng.IntN(robots), action)
	}
	return text
}

// Whatever is asked for, and whatever happens to the messages between supervisor
// and robots, nothing touches and no admitted mission hangs.
func TestRandomScenarios(t *testing.T) {
	testenv.Long(t)
	outcomes := map[judge.Outcome]int{}
	for seed := range uint64(40 * *seeds) {
		text := randomScenario(rand.New(rand.NewPCG(seed, 2)))
		s, system := parse(t, text), embedded.New(embedded.Options{Seed: seed})
		for _, topic := range []string{"/*/reports", "/*/grant", "/*/route"} {
			faults := embedded.Faults{Delay: 20 * time.Millisecond, Jitter: 300 * time.Millisecond, Drop: 0.2, Duplicate: 0.2}
			if seed%2 == 0 {
				continue
			}
			if err := system.SetFaults(topic, faults); err != nil {
				t.Fatal(err)
			}
		}
		result, err := run(t.Context(), s, Nodes(s), system, Options{})
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		for _, r := range result.Robots {
			outcomes[r.Outcome]++
			stranded := r.Outcome == judge.Stuck && strings.HasPrefix(r.Reason, "cannot go on")
			if r.Outcome != judge.Arrived && r.Outcome != judge.Refused && r.Outcome != judge.Cancelled && !stranded {
				t.Errorf("seed %d: %+v", seed, r)
			}
		}
		if t.Failed() {
			t.Fatalf("the scenario was:\n%s", text)
		}
	}
	t.Log(outcomes)
	if outcomes[judge.Arrived] < 2*(outcomes[judge.Refused]+outcomes[judge.Stuck]) {
		t.Error("too few robots arrived for the test to mean much")
	}
}
