package scenario

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A timetable is what the supervisor did in one run: the route that it gave each robot, and
// the order in time in which it granted their sectors.
type timetable struct {
	routes []route.Route
	order  []passing
}

type passing struct{ robot, sector int }

// overhear is a node that fills in a timetable.
func (tt *timetable) overhear(t testing.TB, s *spec.Scenario) Node {
	tt.routes = make([]route.Route, len(s.Robots))
	return Node{ros.Options{Name: "listener"}, func(n *ros.Node) error {
		for i, r := range s.Robots {
			granted := 0
			ros.Subscribe(n, "/"+r.Namespace+"/route", ros.LatchedQoS.WithDepth(10), func(m switchyard_msgs.Route) {
				var err error
				tt.routes[i], err = wire.FromRoute(&m)
				if err != nil || m.Number > 2 {
					t.Fatalf("%s got a route after that of its mission, or a bad one: %v", r.Name, err)
				}
				granted = tt.routes[i].First
			})
			ros.Subscribe(n, "/"+r.Namespace+"/grant", ros.LatchedQoS.WithDepth(100), func(m switchyard_msgs.Grant) {
				for ; m.Route == 2 && granted < int(m.Granted); granted++ {
					tt.order = append(tt.order, passing{i, granted})
				}
			})
		}
		return nil
	}}
}

// dependencies returns the action dependency graph: for each robot and
// sector, the last sector of each other robot that is in conflict with it and comes earlier.
func (tt *timetable) dependencies(s *spec.Scenario) []map[int][]passing {
	type swept struct {
		passing
		chord geom.Segment
		pad   float64
	}
	const cell = 2 // m, more than the starts of two sectors in conflict are apart
	earlier := map[[2]int][]swept{}
	graph := make([]map[int][]passing, len(s.Robots))
	for i := range graph {
		graph[i] = map[int][]passing{}
	}
	for _, p := range tt.order {
		arc, r := tt.routes[p.robot].Sector(p.sector), &s.Robots[p.robot]
		own, x, y := swept{p, arc.Chord(), r.Radius + r.Margin + arc.Bulge()}, int(arc.From.X/cell), int(arc.From.Y/cell)
		last := map[int]int{}
		for k := range 9 {
			for _, other := range earlier[[2]int{x + k%3 - 1, y + k/3 - 1}] {
				if other.robot != p.robot && other.sector > last[other.robot] && own.chord.Separation(other.chord) < own.pad+other.pad-1e-9 {
					last[other.robot] = other.sector
				}
			}
		}
		for robot, sector := range last {
			graph[p.robot][p.sector] = append(graph[p.robot][p.sector], passing{robot, sector})
		}
		earlier[[2]int{x, y}] = append(earlier[[2]int{x, y}], own)
	}
	return graph
}

// keep stands in for the supervisor. It gives out the timetable's routes, and grants a sector
// as soon as all that it depends on have been left.
func (tt *timetable) keep(s *spec.Scenario) ros.Setup {
	graph := tt.dependencies(s)
	return func(n *ros.Node) error {
		type line struct {
			grants *ros.Publisher[switchyard_msgs.Grant]
			grant  switchyard_msgs.Grant
			report switchyard_msgs.Report
		}
		lines, byName := make([]line, len(s.Robots)), map[string]int{}
		var routes []*ros.Publisher[switchyard_msgs.Route]
		send := func(i int, r *route.Route, number uint64) {
			m := wire.ToRoute(r)
			m.Header, m.Number, m.Life = n.Now().Header("map"), number, lines[i].report.Life
			routes[i].Publish(&m)
		}
		for i, r := range s.Robots {
			byName[r.Name] = i
			routes = append(routes, ros.NewPublisher[switchyard_msgs.Route](n, "/"+r.Namespace+"/route", ros.LatchedQoS))
			lines[i].grants = ros.NewPublisher[switchyard_msgs.Grant](n, "/"+r.Namespace+"/grant", ros.LatchedQoS)
		}
		ros.Serve(n, "~/submit", switchyard_msgs.Submit, func(m switchyard_msgs.SubmitRequest) switchyard_msgs.SubmitResponse {
			return switchyard_msgs.SubmitResponse{Verdicts: slices.Repeat([]switchyard_msgs.Verdict{{Admitted: true, Mission: 1}}, len(m.Missions))}
		})
		ahead := func(p passing) bool {
			return lines[p.robot].report.Route < 2 || int(lines[p.robot].report.Released) <= p.sector
		}
		ros.Subscribe(n, "~/reports", ros.DefaultQoS.WithDepth(10*len(lines)), func(m switchyard_msgs.Report) {
			i := byName[m.Robot]
			lines[i].report = m
			switch r := &tt.routes[i]; m.Route {
			case 0:
				send(i, &route.Route{First: r.First, Start: r.Start}, 1)
			case 1:
				send(i, r, 2)
			}
			for k := range lines {
				l := &lines[k]
				next := l.grant
				next.Life, next.Route, next.Granted = l.report.Life, 2, max(next.Granted, int64(tt.routes[k].First))
				next.Standing = switchyard_msgs.Standing{Mission: 1, Progress: switchyard_msgs.StandingActive}
				for next.Granted < l.report.Requested && !slices.ContainsFunc(graph[k][int(next.Granted)], ahead) {
					next.Granted++
				}
				if l.report.Motion == switchyard_msgs.ReportArrived {
					next.Standing.Progress = switchyard_msgs.StandingDone
				}
				if l.report.Route == 2 && next != l.grant {
					l.grant = next
					l.grant.Sequence++
					l.grants.Publish(&l.grant)
				}
			}
		})
		return nil
	}
}

// stalling is how robots are made late: each stalls at random, on average once in a period
// of driving, for up to twice the mean.
type stalling struct{ period, mean time.Duration }

func (k stalling) String() string { return fmt.Sprintf("%v-every-%v", k.mean, k.period) }

func (k stalling) added(s *spec.Scenario, seed uint64) *spec.Scenario {
	late, rng := *s, rand.New(rand.NewPCG(seed, 3))
	gap := func() time.Duration { return time.Duration(rng.ExpFloat64() * float64(k.period)) }
	for _, r := range s.Robots {
		for at := gap(); at < s.Timeout; at += gap() {
			stall := time.Millisecond + time.Duration(2*rng.Float64()*float64(k.mean))
			late.Events = append(late.Events, spec.Event{At: at, Robot: r.Name, Stall: stall})
			at += stall
		}
	}
	slices.SortStableFunc(late.Events, func(a, b spec.Event) int { return int(a.At - b.At) })
	return &late
}

// arrivals drives a scenario under the supervisor, or else under keeper, and returns the sum
// of the arrival times.
func arrivals(t testing.TB, s *spec.Scenario, keeper ros.Setup) (float64, *timetable) {
	t.Helper()
	nodes, tt := Nodes(s), &timetable{}
	if keeper != nil {
		i := slices.IndexFunc(nodes, func(n Node) bool { return n.Options.Name == assembly.Supervisor })
		nodes[i] = Node{ros.Options{Name: assembly.Supervisor}, keeper}
	}
	result, err := run(t.Context(), s, append(nodes, tt.overhear(t, s)), embedded.New(embedded.Options{}), Options{})
	if err != nil || !result.OK {
		t.Fatalf("%v, %+v", err, slices.DeleteFunc(result.Robots, func(r judge.RobotResult) bool { return r.Outcome == judge.Arrived }))
	}
	return sumOfArrivals(result), tt
}

// A race sets the supervisor against keeping a passing order. That order is the supervisor's
// own when nothing stalls, so that neither side has the better plan.
type race struct {
	*spec.Scenario
	plan             *timetable
	keeper           ros.Setup
	ours, fixedOrder float64 // with no stalls
}

func newRace(t testing.TB, s *spec.Scenario) *race {
	r := &race{Scenario: s}
	s.Supervisor.Divert, s.Timeout = false, time.Hour
	r.ours, r.plan = arrivals(t, s, nil)
	r.keeper = r.plan.keep(s)
	r.fixedOrder, _ = arrivals(t, s, r.keeper)
	if r.fixedOrder > 1.01*r.ours {
		t.Errorf("with no stalls the fixed order takes %.0f s, and the supervisor %.0f s", r.fixedOrder, r.ours)
	}
	return r
}

func (r *race) with(t testing.TB, k stalling, seed uint64) (ours, fixedOrder float64) {
	late := k.added(r.Scenario, seed)
	ours, tt := arrivals(t, late, nil)
	if !reflect.DeepEqual(tt.routes, r.plan.routes) {
		t.Error("the routes are not the same")
	}
	fixedOrder, _ = arrivals(t, late, r.keeper)
	return ours, fixedOrder
}

// diverting returns the sum of the arrival times when the supervisor may also change routes, as it does by default.
func diverting(t testing.TB, s spec.Scenario) float64 {
	s.Supervisor.Divert = true
	result, err := Run(t.Context(), &s, Options{})
	if err != nil || !result.OK {
		t.Fatalf("diverting: %v, %+v", err, result)
	}
	return sumOfArrivals(result)
}

func TestALateRobotDoesNotHoldUpThoseWhoCanGoFirst(t *testing.T) {
	testenv.Long(t)
	ours, fixedOrder := newRace(t, agents(t, "random-32-32-10", 30, 0)).with(t, stalling{time.Minute, 20 * time.Second}, 1)
	t.Log(ours, fixedOrder)
	if ours > 0.95*fixedOrder {
		t.Errorf("the arrival times add up to %.0f s, and to %.0f s in the planned order", ours, fixedOrder)
	}
}

func TestARobotGoesRoundOneThatHasStalled(t *testing.T) {
	for divert, want := range map[bool][2]float64{true: {20, 30}, false: {60, 90}} {
		result, err := Run(t.Context(), parse(t, fmt.Sprintf(`
supervisor: {divert: %v}
robots: [{name: late, start: [3, 0, 0], path: [[10, 0], [10, 8]]}, {name: next, start: [0, 0, 0], goals: [[20, 0]]}]
events: [{at: 3, robot: late, stall: 60}]`, divert)), Options{})
		if err != nil || !result.OK || result.Robots[1].Time < want[0] || result.Robots[1].Time > want[1] {
			t.Errorf("with divert %v: %+v, %v", divert, result, err)
		}
	}
}

func TestARobotThatStallsAsItSetsOffDoesNotTakeItsWholeRoute(t *testing.T) {
	result, err := Run(t.Context(), parse(t, `
supervisor: {divert: false}
robots: [{name: late, start: [0, 0, 0], goals: [[12, 0]]}, {name: crossing, start: [3, -4, 1.57], goals: [[3, 4]]}]
events: [{at: 0.2, robot: late, stall: 30}]`), Options{})
	if err != nil || !result.OK || result.Robots[1].Time > 12 {
		t.Errorf("got %+v, %v", result, err)
	}
}

// BenchmarkLate has 100 robots stall at random. Each seed has other starts, goals and stalls.
func BenchmarkLate(b *testing.B) {
	for _, name := range []string{warehouse, "random-32-32-10", "room-64-64-8"} {
		for seed := range 3 {
			b.Run(fmt.Sprintf("%s/seed=%d", name, seed), func(b *testing.B) {
				for b.Loop() {
					r := newRace(b, agents(b, name, 100, seed))
					b.ReportMetric(100*(1-r.ours/r.fixedOrder), "%-saved/no-stalls")
					b.ReportMetric(100*(1-diverting(b, *r.Scenario)/r.fixedOrder), "%-saved/no-stalls/diverting")
					for _, k := range []stalling{{time.Minute, 5 * time.Second}, {time.Minute, 20 * time.Second}} {
						ours, fixedOrder := r.with(b, k, uint64(seed))
						b.Logf("%v: %.0f s, and %.0f s in the planned order", k, ours, fixedOrder)
						b.ReportMetric(100*(1-ours/fixedOrder), "%-saved/"+k.String())
						b.ReportMetric(100*(1-diverting(b, *k.added(r.Scenario, uint64(seed)))/fixedOrder), "%-saved/"+k.String()+"/diverting")
					}
				}
			})
		}
	}
}
