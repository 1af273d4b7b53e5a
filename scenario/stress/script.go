package stress

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// lull is how long all other faults are over before a robot is put down. A robot that is
// put down unheard, in the way of blind ones, is beyond any supervisor.
const lull = 4 * time.Second

// script is what one seed adds to a scenario.
type script struct {
	replicas int
	faults   []spec.Fault
	events   []spec.Event
}

// end returns when the last fault is due to be over.
func (s *script) end() (end time.Duration) {
	for _, f := range s.faults {
		end = max(end, f.At+f.For)
	}
	for _, e := range s.events {
		end = max(end, e.At+e.Stall)
	}
	return end
}

// author draws a script.
type author struct {
	dice
	script
	scenario *spec.Scenario
	horizon  float64  // s; faults begin before this
	fleet    []string // the robots that take grants
	// handy are those that can crash and be carried, and ghostly tells that some enter or leave.
	handy   []*spec.Robot
	ghostly bool
	guests  []string // the robots that take room
}

// newScript draws faults that begin within a horizon, and all end.
func newScript(d dice, s *spec.Scenario, horizon time.Duration) script {
	a := &author{dice: d, scenario: s, horizon: horizon.Seconds()}
	a.replicas = s.Supervisor.Replicas
	if a.replicas == 0 && len(s.Faults) == 0 {
		a.replicas = pick(d, []int{0, 0, 0, 0, 0, 3, 3, 3, 3, 5})
	}
	for i := range s.Robots {
		r := &s.Robots[i]
		if r.Supervised() {
			a.fleet = append(a.fleet, r.Name)
		}
		// One that is off the floor would be on it again after a restart.
		a.ghostly = a.ghostly || r.Enters || r.Leaves
		if r.Routed() && !r.Enters && !r.Leaves {
			a.handy = append(a.handy, r)
		}
		if r.TakesRoom {
			a.guests = append(a.guests, r.Name)
		}
	}
	// Each seed leaves some kinds out, so that those it has do not drown each other.
	for _, kind := range []struct {
		chance float64
		most   int
		add    func()
	}{
		{0.75, 3, a.network}, {0.5, 3, a.partition}, {0.3, 2, a.silence}, {0.4, 3, a.stall},
		{0.6, 3, a.crashSupervisor}, {0.35, 2, a.crashRobot}, {0.1, 1, a.rival},
		{0.4, 4, a.emergencyStop}, {0.1, 1, a.stopAll}, {0.3, 3, a.lock}, {0.3, 3, a.crashArbiter}, {0.35, 3, a.overload},
	} {
		if d.chance(kind.chance) {
			for range 1 + d.IntN(kind.most) {
				kind.add()
			}
		}
	}
	a.holdIdle()
	a.crashGuests()
	if d.chance(0.15) && !a.ghostly {
		a.harmJournal()
	}
	if d.chance(0.25) && len(a.handy) > 0 {
		a.carry()
	}
	if len(a.faults) == 0 {
		a.network()
	}
	slices.SortStableFunc(a.faults, func(a, b spec.Fault) int { return cmp.Compare(a.At, b.At) })
	return a.script
}

func (a *author) seconds(least, most float64) time.Duration {
	return time.Duration(math.Round(100*a.between(least, most))) * 10 * time.Millisecond
}

// fault returns one that is brief more often than it is long. Some outlast the lease
// of DDS, and a few the supervisor's patience with a silent robot.
func (a *author) fault(kind spec.FaultKind, who ...string) spec.Fault {
	longest := pick(a.dice, []float64{1, 4, 8, 15})
	if a.chance(0.03) {
		longest = 60
	}
	return spec.Fault{Kind: kind, Who: who, At: a.seconds(0, a.horizon), For: a.seconds(0.05, longest)}
}

func (a *author) server() string {
	if a.replicas == 0 {
		return spec.AllSupervisors
	}
	return pick(a.dice, []string{spec.Leader, spec.Leader, spec.Leader, spec.Replica(a.IntN(a.replicas)), spec.AllSupervisors})
}

// some returns a few computers.
func (a *author) some() []string {
	var names []string
	for range 1 + a.IntN(3) {
		name := pick(a.dice, []string{a.server(), a.server(), pick(a.dice, a.fleet), pick(a.dice, a.fleet), spec.Operator})
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (a *author) network() {
	f := a.fault(spec.Network)
	if a.chance(0.3) {
		f.At, f.For = 0, a.seconds(a.horizon/2, a.horizon+1)
	}
	loss := 0.4
	if a.chance(0.4) { // in one direction only, which may fail altogether
		loss = 1.3
		if a.chance(0.5) {
			f.Who = a.some()
		} else {
			f.Others = a.some()
		}
	}
	for f.Link == (embedded.Faults{}) {
		if a.chance(0.6) {
			f.Link.Drop = min(1, a.between(0.01, loss))
		}
		if a.chance(0.4) {
			f.Link.Delay = a.seconds(0.01, pick(a.dice, []float64{0.05, 0.5}))
		}
		if a.chance(0.5) {
			f.Link.Jitter = a.seconds(0.01, pick(a.dice, []float64{0.05, 0.3, 2}))
		}
		if a.chance(0.4) {
			f.Link.Duplicate = a.between(0.05, 0.5)
		}
	}
	a.faults = append(a.faults, f)
}

func (a *author) partition() {
	f := a.fault(spec.Partition, a.some()...)
	switch {
	case a.replicas > 0 && a.chance(0.3):
		// The robots still hear a leader that its peers do not.
		f.Who = []string{spec.Leader}
		for i := range a.replicas {
			f.Others = append(f.Others, spec.Replica(i))
		}
	case a.chance(0.3):
		f.Others = slices.DeleteFunc(a.some(), func(name string) bool { return slices.Contains(f.Who, name) })
	}
	if len(f.Others) == 0 {
		f.Others = nil
	}
	a.faults = append(a.faults, f)
}

func (a *author) silence() {
	a.faults = append(a.faults, a.fault(spec.Silence, pick(a.dice, a.fleet)))
}

func (a *author) stall() {
	f := a.fault("")
	a.events = append(a.events, spec.Event{At: f.At, Robot: pick(a.dice, a.fleet), Stall: f.For})
}

func (a *author) crashSupervisor() {
	f := a.fault(spec.Crash, a.server())
	f.MidWrite = a.chance(0.5)
	a.faults = append(a.faults, f)
}

func (a *author) harmJournal() {
	f := a.fault(spec.Crash, a.server())
	f.Journal = pick(a.dice, []string{spec.JournalLost, spec.JournalDamaged})
	a.faults = append(a.faults, f)
}

func (a *author) crashRobot() {
	if len(a.handy) > 0 {
		f := a.fault(spec.Crash, pick(a.dice, a.handy).Name)
		f.Only = pick(a.dice, []string{"", spec.Follower})
		a.faults = append(a.faults, f)
	}
}

func (a *author) crashArbiter() {
	if len(a.handy) > 0 {
		f := a.fault(spec.Crash, pick(a.dice, a.handy).Name)
		f.Only = spec.Arbiter
		a.faults = append(a.faults, f)
	}
}

// crashGuests has robots that take room lose one of the two nodes that know of it.
func (a *author) crashGuests() {
	for _, name := range a.guests {
		if a.chance(0.4) {
			f := a.fault(spec.Crash, name)
			f.Only = pick(a.dice, []string{spec.Follower, spec.Arbiter})
			a.faults = append(a.faults, f)
		}
	}
}

func (a *author) emergencyStop() { a.press(a.fault(""), pick(a.dice, a.fleet)) }

// holdIdle has somebody work on a robot that has nothing to do, for most of the run.
func (a *author) holdIdle() {
	for _, r := range a.handy {
		if len(r.Mission.Goals)+len(r.Mission.Path) == 0 && a.chance(0.6) {
			a.press(spec.Fault{At: a.seconds(0, a.horizon/5), For: a.seconds(a.horizon/2, a.horizon)}, r.Name)
		}
	}
}

func (a *author) stopAll() {
	f := a.fault("")
	for _, name := range a.fleet {
		a.press(f, name)
	}
}

func (a *author) press(f spec.Fault, robot string) {
	a.events = append(a.events, spec.Event{At: f.At, Robot: robot, Press: true}, spec.Event{At: f.At + f.For, Robot: robot, Reset: true})
}

func (a *author) lock() {
	f, robot := a.fault(""), pick(a.dice, a.fleet)
	a.events = append(a.events, spec.Event{At: f.At, Robot: robot, Lock: true}, spec.Event{At: f.At + f.For, Robot: robot, Unlock: true})
}

// overload makes a robot's commands up to a second late, evenly or not.
func (a *author) overload() {
	f := a.fault(spec.Overload, pick(a.dice, a.fleet))
	f.Only = pick(a.dice, []string{"", spec.Follower, spec.Arbiter, spec.Driver})
	f.Link.Delay = a.seconds(0.05, pick(a.dice, []float64{0.3, 1}))
	if a.chance(0.7) {
		f.Link.Jitter = a.seconds(0, 1-f.Link.Delay.Seconds())
	}
	// Those of one robot would add up to more.
	if !slices.ContainsFunc(a.faults, func(other spec.Fault) bool {
		return other.Kind == f.Kind && other.Who[0] == f.Who[0] && other.At < f.At+f.For && f.At < other.At+other.For
	}) {
		a.faults = append(a.faults, f)
	}
}

func (a *author) rival() {
	if !a.ghostly {
		a.faults = append(a.faults, a.fault(spec.SecondSupervisor))
	}
}

// carry must come after all other faults are drawn.
func (a *author) carry() {
	r := pick(a.dice, a.handy)
	if r.Quirks.AMCL {
		return // It takes seconds to find itself, and would be put down unheard.
	}
	f := a.fault(pick(a.dice, []spec.FaultKind{spec.Carry, spec.Carry, spec.Remove}), r.Name)
	if f.Kind == spec.Remove && a.chance(0.5) {
		f.For = 0
	} else {
		for _, other := range slices.Concat(a.faults, a.scenario.Faults) {
			f.For = max(f.For, other.At+other.For+lull-f.At)
		}
		f.To = a.place(r)
	}
	a.faults = append(a.faults, f)
}

// place returns somewhere in plain sight of a robot's start or of a goal, so that it can go on from there.
func (a *author) place(r *spec.Robot) *geom.Pose {
	known := append([]r2.Vec{r.Start.Point()}, r.Mission.Path...)
	for _, goal := range r.Mission.Goals {
		known = append(known, goal.Point)
	}
	index, need := world.NewIndex(a.scenario.World), r.Radius+r.Margin+r.PoseError+0.1
	for range 20 {
		from := pick(a.dice, known)
		to := r2.Vec{X: a.between(from.X-3, from.X+3), Y: a.between(from.Y-3, from.Y+3)}
		if index.SegmentClearance(geom.Segment{A: from, B: to}, need) >= need {
			return &geom.Pose{X: to.X, Y: to.Y, Heading: a.between(-3, 3)}
		}
	}
	return &r.Start
}
