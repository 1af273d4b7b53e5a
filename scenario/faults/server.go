package faults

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
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// writeWait is how long a crash in mid-write waits for a write.
const writeWait = time.Second

// process is a node that can be killed and started again.
type process struct {
	assembly.Node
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

func (in *Injector) startServers(lone assembly.Node) error {
	var members []string
	for i := range in.scenario.Supervisor.Replicas {
		members = append(members, spec.Replica(i))
	}
	for i := range max(1, len(members)) {
		s := &server{process: process{Node: lone}, name: spec.AllSupervisors}
		if len(members) > 0 {
			s.name, s.Options.Name = members[i], members[i]
			s.set("replica", s.name)
			s.set("members", members)
		}
		in.servers = append(in.servers, s)
		in.system.Place(s.name, s.fullName())
		in.fitDisk(s)
		if err := s.start(in.system); err != nil {
			return err
		}
		// The operator knows the fleet at the start. Later the supervisor must wait for it.
		s.Options.Parameters = maps.Clone(s.Options.Parameters)
		delete(s.Options.Parameters, "startup_wait")
	}
	if in.leader == nil {
		in.leader = in.servers[0]
	}
	return nil
}

// fitDisk gives a server an empty disk.
func (in *Injector) fitDisk(s *server) {
	seed := uint64(in.scenario.Seed)<<8 + uint64(slices.Index(in.servers, s))
	s.disk, s.damaged = journal.NewMemory("the journal of "+s.name, seed), false
	s.disk.BeforeSync = func() {
		if len(s.doomed) > 0 && in.node.Rand().IntN(3) > 0 { // A write may have more than one sync.
			in.tally.MidWrite++
			s.doomed[0]()
		}
	}
	s.Setup = supervisor.New(supervisor.Config{Disk: s.disk, Leads: func(leads bool) {
		if leads {
			in.leader = s
		}
	}})
}

func (in *Injector) serversNamed(name string) []*server {
	switch name {
	case spec.AllSupervisors:
		return in.servers
	case spec.Leader:
		return []*server{in.leader}
	}
	return slices.DeleteFunc(slices.Clone(in.servers), func(s *server) bool { return s.name != name })
}

func (in *Injector) describe(s *server) string {
	switch {
	case len(in.servers) == 1:
		return "the supervisor"
	case s == in.leader:
		return s.name + " (the leader)"
	}
	return s.name
}

// crashServers cuts the power of some servers at one instant.
func (in *Injector) crashServers(f *spec.Fault) {
	servers, struck := in.serversNamed(f.Who[0]), false
	strike := func(when string) {
		struck = true
		for _, s := range servers {
			s.doomed = nil
			if s.node != nil {
				in.tally.SupervisorCrashes++
				in.tell("%s crashes%s", in.describe(s), when)
			}
			s.crashes++
			s.kill(in.system)
		}
		in.operator.recount()
		in.survey()
		in.after(f, func() {
			for _, s := range servers {
				in.restartServer(s, f.Journal)
			}
			in.survey()
		})
	}
	if !f.MidWrite {
		strike("")
		return
	}
	for _, s := range servers {
		s.doomed = append(s.doomed, func() { strike(" in the middle of a write") })
	}
	in.node.After(writeWait, func() {
		if !struck {
			strike("")
		}
	})
}

func (in *Injector) restartServer(s *server, harm string) {
	switch bytes := s.disk.Bytes(); {
	case harm == spec.JournalLost:
		in.fitDisk(s)
		in.tally.LostJournals++
		in.tell("%s has lost its journal", in.describe(s))
	case harm == spec.JournalDamaged && len(bytes) > 0:
		at := in.node.Rand().IntN(len(bytes))
		bytes[at] ^= 1 << in.node.Rand().IntN(8)
		s.damaged = true
		in.tally.DamagedJournals++
		in.tell("the journal of %s is damaged at byte %d of %d", in.describe(s), at, len(bytes))
	}
	// A group makes up for one journal. After that, missions may be forgotten.
	if harmed := in.tally.LostJournals + in.tally.DamagedJournals; harmed > min(1, len(in.servers)-1) {
		in.operator.expectLosses()
	}
	s.crashes--
	if s.crashes > 0 {
		return
	}
	in.tell("%s starts again", in.describe(s))
	err := s.start(in.system)
	if err != nil && s.damaged {
		in.tell("%s refuses to start: %v", in.describe(s), err)
		in.tell("the operator starts it with rebuild_journal")
		s.set("rebuild_journal", true)
		err = s.start(in.system)
		s.set("rebuild_journal", false)
		s.damaged = false
	}
	in.fail(err)
}

// heedReplicas has the operator do as replicas ask when most of them have lost their journals.
func (in *Injector) heedReplicas(n *ros.Node) {
	if in.scenario.Supervisor.Replicas == 0 || !slices.ContainsFunc(in.scenario.Faults, func(f spec.Fault) bool { return f.Journal != "" }) {
		return
	}
	var done ros.Time
	ros.SubscribeInPlace(n, "/rosout", ros.SensorDataQoS.WithDepth(1000), func(m *rcl_interfaces.Log) {
		if !strings.Contains(m.Msg, "move the remaining journals away") || ros.TimeOf(m.Stamp) <= done {
			return
		}
		done = n.Now()
		in.tell("the operator stops all replicas, empties their disks, and starts them again")
		in.operator.expectLosses()
		for _, s := range in.servers {
			s.kill(in.system)
			in.fitDisk(s)
		}
		for _, s := range in.servers {
			if s.crashes == 0 {
				in.fail(s.start(in.system))
			}
		}
	})
}

// survey notes which replicas reach no majority. It follows each cut, crash and recovery.
func (in *Injector) survey() {
	for _, s := range in.servers {
		reached := 0
		for _, other := range in.servers {
			if other == s || other.node != nil && in.system.Reaches(s.fullName(), other.fullName()) {
				reached++
			}
		}
		if alone := 2*reached <= len(in.servers); alone != s.alone {
			s.alone, s.since = alone, in.now()
			if alone && s == in.leader && s.node != nil {
				in.tally.Minorities++
			}
		}
	}
}

// startSecondSupervisor starts a supervisor that knows nothing of the first, under the same names.
func (in *Injector) startSecondSupervisor(f *spec.Fault) {
	in.tally.SecondSupervisors++
	name := fmt.Sprintf("%s_%d", spec.SecondSupervisor, in.tally.SecondSupervisors)
	p := process{Node: assembly.Node{Options: in.servers[0].Options, Setup: supervisor.Setup}}
	p.Options.Name, p.Options.Parameters = name, maps.Clone(p.Options.Parameters)
	for _, key := range []string{"replica", "members", "rebuild_journal"} {
		delete(p.Options.Parameters, key)
	}
	p.Options.Remap = maps.Clone(p.Options.Remap)
	for _, end := range []string{"reports", "submit", "cancel", "remove_robot", "list_robots"} {
		p.Options.Remap["~/"+end] = "/" + assembly.Supervisor + "/" + end
	}
	in.system.Place(name, p.fullName())
	in.operator.expectLosses()
	in.tell("a second supervisor starts")
	in.fail(p.start(in.system))
	in.after(f, func() {
		p.kill(in.system)
		in.operator.expectLosses() // Those that obey it will change sides again.
		in.tell("the second supervisor stops")
	})
}
