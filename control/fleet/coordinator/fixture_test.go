package coordinator

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var body = protocol.Body{Radius: 0.3, Margin: 0.05, Speed: 1}

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func goTo(robot string, x, y float64) protocol.Mission {
	return protocol.Mission{Robot: robot, Goals: []protocol.Goal{{Point: xy(x, y)}}}
}

// fixture has obedient robots that drive a sector every half second, a planner, and a journal.
type fixture struct {
	*Coordinator
	t        testing.TB
	now      time.Duration
	grants   map[string]protocol.Grant
	reports  map[string]protocol.Report
	verdicts map[uint64]protocol.Verdict
	timed    func(time.Duration) // if set, is told how long each decision took

	planner *admission.Planner
	// planning is how long the planner takes. Its proposal is due at a time.
	planning, due time.Duration
	proposal      *admission.Proposal
	stale         int // proposals

	stored  *StoredState // nil for no journal
	records [][]byte
	watched bool // whether each step checks that no space is held twice
}

func newFixture(t testing.TB, w *world.World) *fixture {
	f := &fixture{
		Coordinator: New(DefaultOptions()), t: t, planner: admission.NewPlanner(DefaultOptions().Options),
		grants: map[string]protocol.Grant{}, reports: map[string]protocol.Report{}, verdicts: map[uint64]protocol.Verdict{},
	}
	f.SetWorld(w)
	return f
}

// newJournaled returns a floor that can crash, and is watched.
func newJournaled(t testing.TB, w *world.World) *fixture {
	f := newFixture(t, w)
	f.stored, f.watched = new(StoredState), true
	return f
}

func (f *fixture) place(name string, x, y float64) {
	f.t.Helper()
	if err := f.Place(name, body, geom.Pose{X: x, Y: y}); err != nil {
		f.t.Fatal(err)
	}
}

// declare has a robot report its abilities from now on.
func (f *fixture) declare(name string, abilities protocol.Abilities) {
	f.t.Helper()
	f.run(time.Second / 2)
	report := f.reports[name]
	report.Abilities = abilities
	f.tell(report)
}

// submit returns the verdicts, for which it lets the robots drive if the planner takes time.
func (f *fixture) submit(missions ...protocol.Mission) (verdicts []protocol.Verdict) {
	f.t.Helper()
	first := f.Submit(missions, Terms{})
	f.listen()
	for i := range uint64(len(missions)) {
		for limit := f.now + time.Minute; ; f.run(time.Second / 2) {
			if v, judged := f.verdicts[first+i]; judged {
				verdicts = append(verdicts, v)
				break
			}
			if f.now > limit {
				f.t.Fatalf("%s has no verdict", missions[i].Robot)
			}
		}
	}
	return verdicts
}

// admit fails unless the missions get their routes at once.
func (f *fixture) admit(missions ...protocol.Mission) {
	f.t.Helper()
	for _, v := range f.submit(missions...) {
		if v.Reason != nil {
			f.t.Fatal(v.Reason)
		}
	}
}

func (f *fixture) queue(m protocol.Mission, behind string) {
	f.t.Helper()
	if v := f.submit(m)[0]; !v.Admitted() || v.Reason.Kind() != protocol.Queued || v.Reason.Robots[0] != behind {
		f.t.Fatalf("%s gets %+v; want it queued behind %s", m.Robot, v, behind)
	}
}

func (f *fixture) refuse(m protocol.Mission, code protocol.Code, robots ...string) *protocol.Reason {
	f.t.Helper()
	v := f.submit(m)[0]
	if v.Admitted() {
		f.t.Fatalf("%s gets %+v; want it refused", m.Robot, v)
	}
	because(f.t, v.Reason, code, robots...)
	return v.Reason
}

// because fails unless a reason has a code, and it or its causes name some robots.
func because(t testing.TB, reason *protocol.Reason, code protocol.Code, robots ...string) {
	t.Helper()
	var named []string
	for r := reason; r != nil; r = r.Cause {
		named = append(named, r.Robots...)
	}
	if reason.Kind() != code || slices.ContainsFunc(robots, func(name string) bool { return !slices.Contains(named, name) }) {
		t.Errorf("the reason is %s: %q; want %s, with %v", reason.Kind(), reason, code, robots)
	}
}

func mentions(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q does not mention %q", text, word)
		}
	}
}

func (f *fixture) tell(r protocol.Report) {
	f.t.Helper()
	if err := f.Report(r); err != nil {
		f.t.Fatal(err)
	}
	f.reports[r.Robot] = r
	f.listen()
}

// listen does what a node does after each event.
func (f *fixture) listen() {
	f.t.Helper()
	f.plan()
	for began := time.Now(); f.Decide(); began = time.Now() {
		if f.timed != nil {
			f.timed(time.Since(began))
		}
	}
	ready := f.Ready(f.stored != nil)
	if ready.Record != nil {
		f.records = append(f.records, ready.Record)
		if err := f.stored.Apply(ready.Record); err != nil {
			f.t.Fatal(err)
		}
	}
	for _, g := range ready.Grants {
		f.grants[g.Robot] = g
	}
	for _, a := range ready.Answers {
		f.verdicts[a.Submission] = a.Verdict
	}
}

func (f *fixture) plan() {
	for f.proposal == nil || f.now >= f.due {
		if f.proposal != nil && !f.Commit(f.proposal) {
			f.stale++
		}
		f.proposal = nil
		job := f.Job()
		if job == nil {
			return
		}
		f.proposal, f.due = f.planner.Plan(&job.Snapshot, &job.Request, nil), f.now+f.planning
		if f.proposal.Rejected != nil {
			f.t.Error(f.proposal.Rejected)
		}
	}
}

// step has one robot drive a sector, if it may, and report. It rests for one step at each stop.
func (f *fixture) step(name string) {
	f.t.Helper()
	g, current, last := f.grants[name], f.Route(name), f.reports[name]
	at := max(last.Released, current.First)
	if !g.Halt && !g.Pause {
		at = min(at+1, g.Granted)
	}
	requested := at + 3
	next, _ := slices.BinarySearchFunc(current.Stops, at, func(stop route.Stop, at int) int { return stop.Station - at })
	for _, stop := range current.Stops[next:] {
		if stop.Station > at || stop.Station == at && last.Released != at {
			requested = min(requested, stop.Station)
			break
		}
	}
	p := current.Station(at)
	r := protocol.Report{Robot: name, Body: body, Abilities: last.Abilities, Route: g.Route, Released: at, Requested: requested, Pose: geom.Pose{X: p.X, Y: p.Y}, Hold: last.Hold}
	r.Body, r.Resizes = cmp.Or(last.Body, body), g.Resizes
	r.ExtraError, r.Stretch, r.Unsure = last.ExtraError, last.Stretch, last.Unsure
	if g.Halt {
		r.Motion, r.Requested = protocol.Halted, g.Granted
	} else if at == current.Last() {
		r.Motion = protocol.Arrived
	}
	f.tell(r)
}

// run lets time pass, in which some robots neither drive nor report.
func (f *fixture) run(d time.Duration, silent ...string) {
	f.t.Helper()
	for end := f.now + d; f.now < end; f.now += 500 * time.Millisecond {
		f.Tick(f.now)
		f.listen()
		for _, name := range f.Robots() {
			if !slices.Contains(silent, name) {
				f.step(name)
			}
		}
		if f.watched {
			f.apart()
		}
	}
}

// apart fails unless the space that the robots believe they hold is disjoint. It
// samples their routes, and shares no code with the conflict table.
func (f *fixture) apart() {
	f.t.Helper()
	var owners []string
	var points []r2.Vec
	for _, name := range f.Robots() {
		current, mine := f.Route(name), len(points)
		from := max(f.reports[name].Released, current.First)
		points = append(points, current.Station(from))
		for k := from; k < f.grants[name].Granted; k++ {
			arc := current.Sector(k)
			points = append(points, arc.At(arc.Length/2).Point(), arc.End().Point())
		}
		for _, p := range points[mine:] {
			for i, q := range points[:mine] {
				if r2.Norm(r2.Sub(p, q)) < f.grants[name].InflatedRadius+f.grants[owners[i]].InflatedRadius-1e-6 {
					f.t.Fatalf("at %v both %s and %s hold %v", f.now, name, owners[i], p)
				}
			}
			owners = append(owners, name)
		}
	}
}

// expect fails unless a robot's mission stands so, for no reason.
func (f *fixture) expect(name string, progress protocol.Progress) {
	f.t.Helper()
	f.expectFor(name, progress, "")
}

func (f *fixture) expectFor(name string, progress protocol.Progress, code protocol.Code, robots ...string) {
	f.t.Helper()
	g := f.grants[name]
	if g.Progress != progress {
		f.t.Errorf("%s has %+v; want progress %d", name, g, progress)
	}
	because(f.t, g.Reason, code, robots...)
}

func (f *fixture) cancel(name string) {
	f.t.Helper()
	if err := f.Cancel(name); err != nil {
		f.t.Fatal(err)
	}
}
