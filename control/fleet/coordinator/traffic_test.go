package coordinator

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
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

// inHeavyTraffic has forty robots drive east, in lanes above y = 0.
func inHeavyTraffic(t *testing.T, w *world.World) *fixture {
	f := newJournaled(t, w)
	for i := range 40 {
		f.place(fmt.Sprint(i), 0.5, float64(i)+0.5)
		f.admit(goTo(fmt.Sprint(i), 45.5, float64(i)+0.5))
	}
	return f
}

func TestInHeavyTrafficTooARefusalLeavesARobotWhereItIsAndOthersSwapPlaces(t *testing.T) {
	rows := slices.Repeat([]string{strings.Repeat(".", 50)}, 50)
	rows[0], rows[1] = ".#"+rows[0][2:], "##"+rows[1][2:]
	f := inHeavyTraffic(t, floorPlan(rows...))
	for i, name := range []string{"a", "b", "c", "d"} {
		f.place(name, 10.5+5*float64(i), 45.5)
	}
	if v := f.submit(goTo("a", 15.5, 45.5), goTo("b", 0.5, 49.5)); v[0].Admitted() || v[1].Admitted() {
		t.Errorf("got %+v", v)
	}
	f.admit(goTo("c", 25.5, 45.5), goTo("d", 20.5, 45.5))
	f.run(20 * time.Second)
	f.standsAt("b", 15.5, 45.5)
	f.standsAt("c", 25.5, 45.5)
	f.standsAt("d", 20.5, 45.5)
}

func TestAPatrolAndAnEndlessDwellLeaveAFleetOnItsSchedule(t *testing.T) {
	f := inHeavyTraffic(t, new(world.World))
	f.place("patrol", 0, -10)
	f.place("sleeper", 10, -4)
	f.place("late", 5, -4)
	f.admit(protocol.Mission{Robot: "patrol", Path: []r2.Vec{xy(0, -10), xy(20, -10), xy(20, -15), xy(0, -15)}, Laps: 100})
	f.admit(protocol.Mission{Robot: "sleeper", Goals: []protocol.Goal{{Point: xy(12, -4), Dwell: 1 << 62}, {Point: xy(14, -4), Dwell: 1 << 62}, {Point: xy(16, -4)}}})
	f.run(time.Second)
	f.admit(goTo("late", 5, -20))
	if !f.fleet.OnSchedule() {
		t.Error("it is not on a schedule")
	}
	f.crash(true)
	f.run(40 * time.Second)
	f.standsAt("late", 5, -20)
}
