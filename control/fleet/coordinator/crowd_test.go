package coordinator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
)

// crowded returns a floor with a plan at its lower left corner. Above that, 140 robots have far to go.
func crowded(t *testing.T, rows ...string) *fixture {
	const robots, length = 140, 160
	plan := slices.Repeat([]string{strings.Repeat(".", length)}, robots)
	for _, row := range append([]string{""}, rows...) {
		plan = append(plan, row+strings.Repeat("#", length-len(row)))
	}
	f := newFixture(t, floorPlan(plan...))
	var missions []protocol.Mission
	for i := range robots {
		name, y := fmt.Sprint(i), float64(len(rows)+1+i)+0.5
		f.place(name, 0.5, y)
		missions = append(missions, goTo(name, length-0.5, y))
	}
	f.admit(missions...)
	return f
}

func TestInACrowdWhatDoesNotFitQueuesOnlyIfTrafficMayBeTheCause(t *testing.T) {
	testenv.Long(t)
	for _, traffic := range []bool{false, true} {
		f := crowded(t, "#####.#.####", "............")
		if traffic {
			f.place("passer", 8.6, 0.5)
			f.admit(goTo("passer", 0.5, 0.5))
		}
		// The first can only get out by shunting, which no insertion finds.
		for i, name := range []string{"a", "b", "c"} {
			f.place(name, 11.5-float64(i), 0.5)
		}
		missions := []protocol.Mission{goTo("a", 2.5, 0.5)}
		for i := range 10 {
			missions = append(missions, goTo(fmt.Sprint(i), 50.5, 100.5+float64(i)))
		}
		for i, v := range f.submit(missions...) {
			if !v.Admitted() || (v.Reason.Kind() == protocol.Queued) != (traffic && i == 0) {
				t.Errorf("%s gets %+v", missions[i].Robot, v)
			}
		}
		f.run(reserveAfter + 45*time.Second)
		f.standsAt("a", 2.5, 0.5)
		f.standsAt("b", 10.5, 0.5)
		f.standsAt("c", 9.5, 0.5)
	}
}

func TestTheMissionsOfAFleetHaveALimitTogether(t *testing.T) {
	c, path := New(DefaultOptions()), make([]r2.Vec, protocol.MaxPoints)
	for i := range protocol.MaxFleetPoints/protocol.MaxPoints + 1 {
		c.Submit([]protocol.Mission{{Robot: fmt.Sprint(i), Path: path}}, Terms{})
	}
	if answers := c.Ready(false).Answers; len(answers) != 1 || answers[0].Robot != "10" || answers[0].Reason.Code != protocol.Invalid {
		t.Errorf("the answers are %+v", answers)
	}
}

func TestRoutesPastTheLimitAreRefusedAndTheRestAdmitted(t *testing.T) {
	testenv.Long(t)
	f := newFixture(t, new(world.World))
	var missions []protocol.Mission
	for i := range 20 {
		name, x := fmt.Sprint(i), 4*float64(i)
		f.place(name, x, 0)
		missions = append(missions, protocol.Mission{Robot: name, Path: []r2.Vec{xy(x, 0), xy(x+1, 0)}, Laps: route.MaxSectors / 4})
	}
	var codes []protocol.Code
	for _, v := range f.submit(missions...) {
		codes = append(codes, v.Reason.Kind())
	}
	if want := []protocol.Code{"", protocol.Invalid, protocol.BudgetSpent}; !slices.Equal(slices.Compact(slices.Clone(codes)), want) {
		t.Errorf("the codes are %q", codes)
	}
}
