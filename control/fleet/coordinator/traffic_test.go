package coordinator

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// Sixty robots are given goals as they finish, while plans take time and the supervisor crashes.
func TestAFleetInHeavyTrafficKeepsItsScheduleThroughCrashesAndEndsOnItsGoals(t *testing.T) {
	testenv.Long(t)
	const side = 18
	f, rng := newJournaled(t, floorPlan(slices.Repeat([]string{strings.Repeat(".", side)}, side)...)), rand.New(rand.NewPCG(1, 2))
	missions, goals := f.shuffled(60, side), map[string]r2.Vec{}
	f.admit(missions...)
	for _, m := range missions {
		goals[m.Robot] = m.Goals[0].Point
	}
	free := func(p r2.Vec) bool {
		return !slices.ContainsFunc(f.Robots(), func(name string) bool { return goals[name] == p })
	}
	f.planning = time.Second / 2
	given, tails, scheduled := 0, 0, 0
	for step := range 200 {
		f.run(time.Second / 2)
		for r := range f.all {
			goal := xy(float64(rng.IntN(side))+0.5, float64(rng.IntN(side))+0.5)
			waits := slices.ContainsFunc(f.requests, func(q *request) bool { return q.kind == submission && q.name == r.name })
			switch {
			case (r.assignment == nil || r.makesWay()) && r.queued == nil && !waits && free(goal):
				goals[r.name] = goal
				given++
				f.Submit([]protocol.Mission{goTo(r.name, goal.X, goal.Y)}, Terms{Deadline: f.now + time.Minute})
			case r.assignment != nil && r.assignment.ThenMakesWayFor != "":
				tails++
			}
		}
		if f.fleet.OnSchedule() {
			scheduled++
		}
		if step%40 == 20 {
			f.planning = 0
			f.run(2 * time.Second)
			f.crash(step%80 == 20)
			f.planning = time.Second / 2
		}
	}
	f.run(3 * time.Minute)
	for name, goal := range goals {
		f.standsAt(name, goal.X, goal.Y)
	}
	if given < 250 || tails == 0 || scheduled < 150 {
		t.Errorf("%d goals were given, tails were seen %d times, and the fleet was on a schedule in %d steps", given, tails, scheduled)
	}
}
