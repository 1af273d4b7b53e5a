package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// CheckForProcesses returns why a scenario cannot be played with its nodes on ROS 2.
func CheckForProcesses(s *spec.Scenario) error {
	const how = `only "switchyard run" without --ros2, and "switchyard stress", can play`
	switch {
	case len(s.Faults) > 0:
		return fmt.Errorf(`%s has faults, which %s; remove the key "faults", and kill or cut off the processes yourself`, s.File, how)
	case s.Supervisor.Replicas > 0:
		return fmt.Errorf(`%s has replicas, which %s; remove the key "replicas", or start each with supervisor.launch.py`, s.File, how)
	}
	return nil
}

// site is a fleet whose nodes run on computers that can fail, joined by a network that
// can. A nil one does nothing. It plays a scenario's faults. The simulator, the map and the judges are on no computer.
type site struct {
	scenario *spec.Scenario
	system   *embedded.System
	director *Director
	operator *operator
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

// newSite returns nil for a scenario that needs none.
func newSite(s *spec.Scenario, system *embedded.System, d *Director, hands *simulator.Hands) *site {
	if len(s.Faults) == 0 && s.Supervisor.Replicas == 0 || supervised(s) == 0 {
		return nil
	}
	t := &site{scenario: s, system: system, director: d, hands: hands, witness: witness.New(), vehicles: map[string]*vehicle{}}
	t.operator = newOperator(t)
	d.operator = t.operator
	system.Place(spec.Operator, operatorName)
	for i, r := range d.robots {
		t.vehicles[r.Name] = &vehicle{robot: r, index: i, witnessed: t.witness.Add(r.Name, r.Radius)}
	}
	return t
}

// The names of nodes.
const (
	operatorName = "operator"
	faultsName   = "faults"
)

// computerOf gives a name that no other computer has, whatever the robot is called.
func computerOf(r *spec.Robot) string { return "/" + r.Namespace }

// hosts reports whether a node runs on one of the site's computers.
func (t *site) hosts(node Node) bool {
	return t != nil && (node.Options.Name == supervisorName || t.director.byNamespace[node.Options.Namespace] != nil)
}

// start starts a node on its computer.
func (t *site) start(node Node) error {
	if node.Options.Name == supervisorName {
		return t.startServers(node)
	}
	r := t.director.byNamespace[node.Options.Namespace]
	p := &process{Node: node}
	t.system.Place(computerOf(r.Robot), p.fullName())
	t.vehicles[r.Name].processes = append(t.vehicles[r.Name].processes, p)
	return p.start(t.system)
}

// open starts the operator and the faults, ahead of all else, so that a fault at time zero
// comes before the first message.
func (t *site) open() error {
	if t == nil {
		return nil
	}
	t.listen()
	_, err := t.system.Start(ros.Options{Name: operatorName}, t.operator.setup)
	if err != nil {
		return err
	}
	t.node, err = t.system.Start(ros.Options{Name: faultsName}, func(n *ros.Node) error {
		t.heedReplicas(n)
		for _, f := range t.scenario.Faults {
			if f.At < t.scenario.Timeout {
				t.playing++
				n.After(f.At, func() { t.begin(&f) })
			}
		}
		return nil
	})
	return err
}

func (t *site) now() time.Duration { return time.Duration(t.system.Now()) }

func (t *site) tell(format string, args ...any) { t.node.Log().Warn(fmt.Sprintf(format, args...)) }

// fail ends the run for a node that does not start again.
func (t *site) fail(err error) {
	if err != nil {
		t.director.finish(fmt.Errorf("at %.2f s: %w", t.now().Seconds(), err))
	}
}

func (t *site) begin(f *spec.Fault) {
	switch f.Kind {
	case spec.Network:
		t.disturb(f)
	case spec.Partition, spec.Silence:
		t.cut(f)
	case spec.Rival:
		t.startRival(f)
	case spec.Overload:
		t.overload(f, t.vehicles[f.Who[0]])
	case spec.Carry, spec.Remove:
		t.carry(f, t.vehicles[f.Who[0]])
	case spec.Crash:
		if v := t.vehicles[f.Who[0]]; v != nil {
			t.crashRobot(f, v)
		} else {
			t.crashServers(f)
		}
	}
}

// after calls end when a fault has lasted its time, if it ever has.
func (t *site) after(f *spec.Fault, end func()) {
	if f.For == 0 {
		t.played()
		return
	}
	t.node.After(f.For, func() {
		end()
		t.played()
	})
}

func (t *site) played() { t.playing, t.calm = t.playing-1, t.now() }

// over reports whether all faults, stalls and holds ended so long ago that the fleet has recovered.
func (t *site) over() bool {
	recent := func(end time.Duration) bool { return t.now()-end < aftermath }
	return len(t.scenario.Faults) == 0 || t.playing == 0 && !recent(t.calm) &&
		!slices.ContainsFunc(t.scenario.Events, func(e spec.Event) bool {
			return (e.Stall > 0 && e.At <= t.now() || e.Reset || e.Unlock) && recent(e.At+e.Stall)
		})
}

// computers returns the computers that a fault's names stand for at present, and those in words.
func (t *site) computers(names []string, ifNone string) (computers []string, words string) {
	var said []string
	for _, name := range names {
		switch v := t.vehicles[name]; {
		case v != nil:
			computers, said = append(computers, computerOf(v.Robot)), append(said, name)
		case name == spec.Operator:
			computers, said = append(computers, name), append(said, "the operator")
		default:
			for _, s := range t.serversNamed(name) {
				computers, said = append(computers, s.name), append(said, t.describe(s))
			}
		}
	}
	if len(names) == 0 {
		return nil, ifNone
	}
	return computers, strings.Join(said, ", ")
}

func (t *site) disturb(f *spec.Fault) {
	from, senders := t.computers(f.Who, "all")
	to, receivers := t.computers(f.Others, "all")
	restore, err := t.system.Disturb(from, to, f.Link)
	if err != nil {
		t.fail(err)
		return
	}
	t.tell("the network from %s to %s loses %.3g%% of messages, repeats %.3g%%, and delays them by %v to %v",
		senders, receivers, 100*f.Link.Drop, 100*f.Link.Duplicate, f.Link.Delay, f.Link.Delay+f.Link.Jitter)
	t.after(f, func() {
		restore()
		t.tell("that fault of the network from %s to %s is over", senders, receivers)
	})
}

func (t *site) cut(f *spec.Fault) {
	some, these := t.computers(f.Who, "")
	others, those := t.computers(f.Others, "all others")
	heal := t.system.Cut(some, others)
	begins, ends := "a partition parts "+these+" from "+those, "the partition of "+these+" from "+those+" heals"
	if f.Kind == spec.Silence {
		begins, ends = these+" falls silent", these+" is heard again"
		t.tally.Silences++
	} else {
		t.tally.Partitions++
	}
	t.tell("%s", begins)
	t.survey()
	t.after(f, func() {
		heal()
		t.tell("%s", ends)
		t.survey()
	})
}

// close shuts the logbooks, and adds to a result what only the site knows.
func (t *site) close(result *Result) {
	if t == nil {
		return
	}
	for _, r := range t.director.robots {
		for _, p := range t.vehicles[r.Name].processes {
			if p.Options.Name == parts.Logbook.Name && p.node != nil {
				p.node.Shutdown()
			}
		}
	}
	losses := t.system.Losses()
	t.tally.Lost, t.tally.Delayed, t.tally.Repeated, t.tally.Blocked = losses.Dropped, losses.Delayed, losses.Repeated, losses.Blocked
	for _, e := range t.scenario.Events {
		switch {
		case e.At >= t.now():
		case e.Stall > 0:
			t.tally.Stalls++
		case e.Press:
			t.tally.EmergencyStops++
		case e.Lock:
			t.tally.Locks++
		}
	}
	tally := t.tally
	result.Faults, result.Broken = &tally, slices.Clone(t.witness.Broken())
	result.OK = result.OK && len(result.Broken) == 0
}
