package scenario

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// writeWait is how long a crash in mid-write waits for a write.
const writeWait = time.Second

// process is a node that can be killed and started again.
type process struct {
	Node
	node *ros.Node // nil while it is down
}

func (p *process) fullName() string { return path.Join("/", p.Options.Namespace, p.Options.Name) }

func (p *process) start(system *embedded.System) (err error) {
	if p.node == nil {
		p.node, err = system.Start(p.Options, p.Setup)
	}
	return err
}

func (p *process) kill(system *embedded.System) {
	if n := p.node; n != nil {
		p.node = nil
		system.Kill(n)
	}
}

// set gives a parameter another value from the next start on.
func (p *process) set(name string, value any) {
	p.Options.Parameters = maps.Clone(p.Options.Parameters)
	p.Options.Parameters[name] = value
}

// server is the computer of the lone supervisor, or of one replica.
type server struct {
	process
	name    string
	disk    *journal.Memory
	crashes int      // that keep it down
	doomed  []func() // the crashes that wait for a write
	damaged bool     // whether its journal is
	alone   bool     // whether it reaches no majority
	since   time.Duration
}

func (t *site) startServers(lone Node) error {
	var members []string
	for i := range t.scenario.Supervisor.Replicas {
		members = append(members, spec.Replica(i))
	}
	for i := range max(1, len(members)) {
		s := &server{process: process{Node: lone}, name: spec.AllSupervisors}
		if len(members) > 0 {
			s.name, s.Options.Name = members[i], members[i]
			s.set("replica", s.name)
			s.set("members", members)
		}
		t.servers = append(t.servers, s)
		t.system.Place(s.name, s.fullName())
		t.fitDisk(s)
		if err := s.start(t.system); err != nil {
			return err
		}
		// The operator knows the fleet at the start. Later the supervisor must wait for it.
		s.Options.Parameters = maps.Clone(s.Options.Parameters)
		delete(s.Options.Parameters, "startup_wait")
	}
	if t.leader == nil {
		t.leader = t.servers[0]
	}
	return nil
}

// fitDisk gives a server an empty disk.
func (t *site) fitDisk(s *server) {
	seed := uint64(t.scenario.Seed)<<8 + uint64(slices.Index(t.servers, s))
	s.disk, s.damaged = journal.NewMemory("the journal of "+s.name, seed), false
	s.disk.BeforeSync = func() {
		if len(s.doomed) > 0 && t.node.Rand().IntN(3) > 0 { // A write may have more than one sync.
			t.tally.MidWrite++
			s.doomed[0]()
		}
	}
	s.Setup = supervisor.New(supervisor.Config{Disk: s.disk, Leads: func(leads bool) {
		if leads {
			t.leader = s
		}
	}})
}

func (t *site) serversNamed(name string) []*server {
	switch name {
	case spec.AllSupervisors:
		return t.servers
	case spec.Leader:
		return []*server{t.leader}
	}
	return slices.DeleteFunc(slices.Clone(t.servers), func(s *server) bool { return s.name != name })
}

func (t *site) describe(s *server) string {
	switch {
	case len(t.servers) == 1:
		return "the supervisor"
	case s == t.leader:
		return s.name + " (the leader)"
	}
	return s.name
}

// crashServers cuts the power of some servers at one instant.
func (t *site) crashServers(f *spec.Fault) {
	servers, struck := t.serversNamed(f.Who[0]), false
	strike := func(when string) {
		struck = true
		for _, s := range servers {
			s.doomed = nil
			if s.node != nil {
				t.tally.SupervisorCrashes++
				t.tell("%s crashes%s", t.describe(s), when)
			}
			s.crashes++
			s.kill(t.system)
		}
		t.operator.recount()
		t.survey()
		t.after(f, func() {
			for _, s := range servers {
				t.restartServer(s, f.Journal)
			}
			t.survey()
		})
	}
	if !f.MidWrite {
		strike("")
		return
	}
	for _, s := range servers {
		s.doomed = append(s.doomed, func() { strike(" in the middle of a write") })
	}
	t.node.After(writeWait, func() {
		if !struck {
			strike("")
		}
	})
}

func (t *site) restartServer(s *server, harm string) {
	switch bytes := s.disk.Bytes(); {
	case harm == spec.JournalLost:
		t.fitDisk(s)
		t.tally.LostJournals++
		t.tell("%s has lost its journal", t.describe(s))
	case harm == spec.JournalDamaged && len(bytes) > 0:
		at := t.node.Rand().IntN(len(bytes))
		bytes[at] ^= 1 << t.node.Rand().IntN(8)
		s.damaged = true
		t.tally.DamagedJournals++
		t.tell("the journal of %s is damaged at byte %d of %d", t.describe(s), at, len(bytes))
	}
	// A group makes up for one journal. After that, missions may be forgotten.
	if harmed := t.tally.LostJournals + t.tally.DamagedJournals; harmed > min(1, len(t.servers)-1) {
		t.operator.expectLosses()
	}
	s.crashes--
	if s.crashes > 0 {
		return
	}
	t.tell("%s starts again", t.describe(s))
	err := s.start(t.system)
	if err != nil && s.damaged {
		t.tell("%s refuses to start: %v", t.describe(s), err)
		t.tell("the operator starts it with rebuild_journal")
		s.set("rebuild_journal", true)
		err = s.start(t.system)
		s.set("rebuild_journal", false)
		s.damaged = false
	}
	t.fail(err)
}

// heedReplicas has the operator do as replicas ask when most of them have lost their journals.
func (t *site) heedReplicas(n *ros.Node) {
	if t.scenario.Supervisor.Replicas == 0 || !slices.ContainsFunc(t.scenario.Faults, func(f spec.Fault) bool { return f.Journal != "" }) {
		return
	}
	var done ros.Time
	ros.SubscribeInPlace(n, "/rosout", ros.SensorDataQoS.WithDepth(1000), func(m *rcl_interfaces.Log) {
		if !strings.Contains(m.Msg, "move the remaining journals away") || ros.TimeOf(m.Stamp) <= done {
			return
		}
		done = n.Now()
		t.tell("the operator stops all replicas, empties their disks, and starts them again")
		t.operator.expectLosses()
		for _, s := range t.servers {
			s.kill(t.system)
			t.fitDisk(s)
		}
		for _, s := range t.servers {
			if s.crashes == 0 {
				t.fail(s.start(t.system))
			}
		}
	})
}

// survey notes which replicas reach no majority. It follows each cut, crash and recovery.
func (t *site) survey() {
	for _, s := range t.servers {
		reached := 0
		for _, other := range t.servers {
			if other == s || other.node != nil && t.system.Reaches(s.fullName(), other.fullName()) {
				reached++
			}
		}
		if alone := 2*reached <= len(t.servers); alone != s.alone {
			s.alone, s.since = alone, t.now()
			if alone && s == t.leader && s.node != nil {
				t.tally.Minorities++
			}
		}
	}
}

// startRival starts a supervisor that knows nothing of the first, under the same names.
func (t *site) startRival(f *spec.Fault) {
	t.tally.Rivals++
	name := fmt.Sprintf("%s_%d", spec.Rival, t.tally.Rivals)
	p := process{Node: Node{t.servers[0].Options, supervisor.Setup}}
	p.Options.Name, p.Options.Parameters = name, maps.Clone(p.Options.Parameters)
	for _, key := range []string{"replica", "members", "rebuild_journal"} {
		delete(p.Options.Parameters, key)
	}
	p.Options.Remap = maps.Clone(p.Options.Remap)
	for _, end := range []string{"reports", "submit", "cancel", "remove_robot", "list_robots"} {
		p.Options.Remap["~/"+end] = "/" + supervisorName + "/" + end
	}
	t.system.Place(name, p.fullName())
	t.operator.expectLosses()
	t.tell("a second supervisor starts")
	t.fail(p.start(t.system))
	t.after(f, func() {
		p.kill(t.system)
		t.operator.expectLosses() // Those that obey it will change sides again.
		t.tell("the second supervisor stops")
	})
}
