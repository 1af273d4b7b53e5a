// Package faults runs a fleet's nodes on computers that can fail, joined by a network that can,
// and plays a scenario's faults on them. An operator submits the missions across that network,
// and a witness checks the supervisor's promises.
package faults

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Injector plays the faults of one run. The simulator, the map and the judges are on none of
// its computers.
type Injector struct {
	scenario *spec.Scenario
	system   *embedded.System
	judge    *judge.Judge
	operator *Operator
	witness  *witness.Witness
	hands    *simulator.Hands
	node     *ros.Node

	servers  []*server
	leader   *server // the last to lead, or else the first
	vehicles map[string]*vehicle
	playing  int           // faults that have yet to begin, or to end if they ever do
	calm     time.Duration // when the last of them did
	tally    Tally
}

// Needed reports whether a scenario has faults or replicas to play.
func Needed(s *spec.Scenario) bool {
	return (len(s.Faults) > 0 || s.Supervisor.Replicas > 0) && assembly.Supervised(s) > 0
}

// New returns the injector of a judge's run, which moves robots by the simulator's hands.
func New(j *judge.Judge, system *embedded.System, hands *simulator.Hands) *Injector {
	s := j.Scenario
	in := &Injector{scenario: s, system: system, judge: j, hands: hands, witness: witness.New(), vehicles: map[string]*vehicle{}}
	in.operator = newOperator(in)
	system.Place(spec.Operator, operatorName)
	for i, r := range j.Robots {
		in.vehicles[r.Name] = &vehicle{Robot: r, index: i, witnessed: in.witness.Add(r.Name, r.Radius)}
	}
	return in
}

// Operator returns the operator of the run.
func (in *Injector) Operator() *Operator { return in.operator }

// The names of nodes.
const (
	operatorName = "operator"
	faultsName   = "faults"
)

// computerOf gives a name that no other computer has, whatever the robot is called.
func computerOf(r *spec.Robot) string { return "/" + r.Namespace }

// Hosts reports whether a node runs on one of the injector's computers.
func (in *Injector) Hosts(node assembly.Node) bool {
	return node.Options.Name == assembly.Supervisor || in.judge.InNamespace(node.Options.Namespace) != nil
}

// Start starts a node on its computer.
func (in *Injector) Start(node assembly.Node) error {
	if node.Options.Name == assembly.Supervisor {
		return in.startServers(node)
	}
	r := in.judge.InNamespace(node.Options.Namespace)
	p := &process{Node: node}
	in.system.Place(computerOf(r.Robot), p.fullName())
	in.vehicles[r.Name].processes = append(in.vehicles[r.Name].processes, p)
	return p.start(in.system)
}

// Open starts the operator and the faults, ahead of all else, so that a fault at time zero
// comes before the first message.
func (in *Injector) Open() error {
	in.listen()
	_, err := in.system.Start(ros.Options{Name: operatorName}, in.operator.setup)
	if err != nil {
		return err
	}
	in.node, err = in.system.Start(ros.Options{Name: faultsName}, func(n *ros.Node) error {
		in.heedReplicas(n)
		for _, f := range in.scenario.Faults {
			if f.At < in.scenario.Timeout {
				in.playing++
				n.After(f.At, func() { in.begin(&f) })
			}
		}
		return nil
	})
	return err
}

func (in *Injector) now() time.Duration { return time.Duration(in.system.Now()) }

func (in *Injector) tell(format string, args ...any) {
	in.node.Log().Warn(fmt.Sprintf(format, args...))
}

// fail ends the run for a node that does not start again.
func (in *Injector) fail(err error) {
	if err != nil {
		in.judge.Finish(fmt.Errorf("at %.2f s: %w", in.now().Seconds(), err))
	}
}

func (in *Injector) begin(f *spec.Fault) {
	switch f.Kind {
	case spec.Network:
		in.disturb(f)
	case spec.Partition, spec.Silence:
		in.cut(f)
	case spec.SecondSupervisor:
		in.startSecondSupervisor(f)
	case spec.Overload:
		in.overload(f, in.vehicles[f.Who[0]])
	case spec.Doubt:
		robot := in.vehicles[f.Who[0]].index
		in.tally.Doubts++
		in.tell("the localiser of %s is sure only to %g m", f.Who[0], f.Deviation)
		in.hands.Doubt(robot, f.Deviation)
		in.after(f, func() { in.hands.Doubt(robot, 0) })
	case spec.Carry, spec.Remove:
		in.carry(f, in.vehicles[f.Who[0]])
	case spec.Crash:
		if v := in.vehicles[f.Who[0]]; v != nil {
			in.crashRobot(f, v)
		} else {
			in.crashServers(f)
		}
	}
}

// after calls end when a fault has lasted its time, if it ever has.
func (in *Injector) after(f *spec.Fault, end func()) {
	if f.For == 0 {
		in.played()
		return
	}
	in.node.After(f.For, func() {
		end()
		in.played()
	})
}

func (in *Injector) played() { in.playing, in.calm = in.playing-1, in.now() }

// over reports whether all faults, stalls and holds ended so long ago that the fleet has recovered.
func (in *Injector) over() bool {
	recent := func(end time.Duration) bool { return in.now()-end < aftermath }
	return len(in.scenario.Faults) == 0 || in.playing == 0 && !recent(in.calm) &&
		!slices.ContainsFunc(in.scenario.Events, func(e spec.Event) bool {
			return (e.Stall > 0 && e.At <= in.now() || e.Reset || e.Unlock) && recent(e.At+e.Stall)
		})
}

// computers returns the computers that a fault's names stand for at present, and those in words.
func (in *Injector) computers(names []string, ifNone string) (computers []string, words string) {
	var said []string
	for _, name := range names {
		switch v := in.vehicles[name]; {
		case v != nil:
			computers = append(computers, computerOf(v.Robot.Robot))
			said = append(said, name)
		case name == spec.Operator:
			computers = append(computers, name)
			said = append(said, "the operator")
		default:
			for _, s := range in.serversNamed(name) {
				computers, said = append(computers, s.name), append(said, in.describe(s))
			}
		}
	}
	if len(names) == 0 {
		return nil, ifNone
	}
	return computers, strings.Join(said, ", ")
}

func (in *Injector) disturb(f *spec.Fault) {
	from, senders := in.computers(f.Who, "all")
	to, receivers := in.computers(f.Others, "all")
	restore, err := in.system.Disturb(from, to, f.Link)
	if err != nil {
		in.fail(err)
		return
	}
	in.tell("the network from %s to %s loses %.3g%% of messages, repeats %.3g%%, and delays them by %v to %v",
		senders, receivers, 100*f.Link.Drop, 100*f.Link.Duplicate, f.Link.Delay, f.Link.Delay+f.Link.Jitter)
	in.after(f, func() {
		restore()
		in.tell("that fault of the network from %s to %s is over", senders, receivers)
	})
}

func (in *Injector) cut(f *spec.Fault) {
	some, these := in.computers(f.Who, "")
	others, those := in.computers(f.Others, "all others")
	heal := in.system.Cut(some, others)
	begins, ends := "a partition parts "+these+" from "+those, "the partition of "+these+" from "+those+" heals"
	if f.Kind == spec.Silence {
		begins, ends = these+" falls silent", these+" is heard again"
		in.tally.Silences++
	} else {
		in.tally.Partitions++
	}
	in.tell("%s", begins)
	in.survey()
	in.after(f, func() {
		heal()
		in.tell("%s", ends)
		in.survey()
	})
}

// Close shuts the logbooks, and returns the faults that were met and the promises that were broken.
func (in *Injector) Close() (tally Tally, broken []string) {
	for _, r := range in.judge.Robots {
		for _, p := range in.vehicles[r.Name].processes {
			if p.Options.Name == parts.Logbook.Name && p.node != nil {
				p.node.Shutdown()
			}
		}
	}
	losses := in.system.Losses()
	in.tally.Lost, in.tally.Delayed, in.tally.Repeated, in.tally.Blocked = losses.Dropped, losses.Delayed, losses.Repeated, losses.Blocked
	for _, e := range in.scenario.Events {
		switch {
		case e.At >= in.now():
		case e.Stall > 0:
			in.tally.Stalls++
		case e.Press:
			in.tally.EmergencyStops++
		case e.Lock:
			in.tally.Locks++
		}
	}
	return in.tally, slices.Clone(in.witness.Broken())
}
