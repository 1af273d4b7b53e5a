package scenario

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func TestTheFleetCases(t *testing.T) {
	arrive := func(t *testing.T, s *spec.Scenario) { drive(t, s).allArrive() }
	waitsUnder := func(name string, seconds float64) func(*testing.T, *spec.Scenario) {
		return func(t *testing.T, s *spec.Scenario) {
			if r := drive(t, s).allArrive().robot(name); r.Waited > seconds || r.Time > 30+seconds {
				t.Errorf("got %+v", r)
			}
		}
	}
	for name, test := range map[string]func(*testing.T, *spec.Scenario){
		"dead-end": func(t *testing.T, s *spec.Scenario) {
			d := drive(t, s)
			keepApart(t, s, d)
			d.expect("r0", judge.Arrived)
		},
		"localizer-in-a-hall": arrive,
		"pallet":              waitsUnder("a", 1),
		"auto-goal-taken": func(t *testing.T, s *spec.Scenario) {
			if d := drive(t, s).allArrive(); d.robot("a").Code != string(protocol.Vacated) || d.SimTime > 26 {
				t.Errorf("got %+v", d.Robots)
			}
		},
		"dwell-in-door": arrive, "same-station": arrive, "two-navigators": arrive, "parked-navigator": arrive,
		"far-robot": waitsUnder("near", 3), "starvation": waitsUnder("near", 60),
		"displaced": func(t *testing.T, s *spec.Scenario) {
			if a := drive(t, s).allArrive().robot("a"); a.Code != string(protocol.Vacated) {
				t.Errorf("got %+v", a)
			}
		},
		"burst": func(t *testing.T, s *spec.Scenario) {
			testenv.Long(t)
			result, plannings := runPlanned(t, s)
			if last := plannings[len(plannings)-1]; len(last.Request.Queries) != 5 || last.Stale || last.Cost > time.Second {
				t.Errorf("the last request went so: %+v", last)
			}
			for _, r := range result.Robots {
				if r.Outcome == judge.Refused || r.Code == string(protocol.Queued) {
					t.Errorf("got %+v", r)
				}
			}
		},
		"many-goals": func(t *testing.T, s *spec.Scenario) {
			testenv.Long(t)
			effort := func(goals int) time.Duration {
				for i := range s.Robots {
					s.Robots[i].Mission.Goals = s.Robots[i].Mission.Goals[:goals]
				}
				_, plannings := runPlanned(t, s)
				return plannings[0].Cost
			}
			s.Timeout = 10 * time.Second
			if many, few := effort(200), effort(20); many > 15*few {
				t.Errorf("200 goals each take %v, and 20 take %v", many, few)
			}
		},
		"slow-refusal": func(t *testing.T, s *spec.Scenario) {
			d := drive(t, s)
			d.expect("a", judge.Refused, "(19.5, -10.3)", "0.89 m wide")
			if _, plannings := runPlanned(t, s); d.robot("a").Code != string(protocol.TooNarrow) || plannings[0].Cost > 50*time.Millisecond {
				t.Errorf("got %+v after %v", d.Robots, plannings[0].Cost)
			}
		},
		"unreachable-station": func(t *testing.T, s *spec.Scenario) {
			if work := drive(t, s).allArrive().Work; work.Retries > 0 || work.FewestGoals < 100 {
				t.Errorf("got %+v", work)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			s, err := spec.Load(testenv.Shared(t, "cases/fleet/"+name+".yaml"))
			if err != nil {
				t.Fatal(err)
			}
			test(t, s)
		})
	}
}
