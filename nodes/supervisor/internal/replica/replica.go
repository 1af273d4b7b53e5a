// Package replica keeps a state machine the same on each member of a group, with
// go.etcd.io/raft and a journal. A lone supervisor is a group of one.
//
// It has no clock and no goroutines: its caller steps it, and it repeats exactly for
// the same random numbers. Raft draws its election time-outs from crypto/rand, so only
// a leader's raft is ticked, and this package calls the elections.
package replica

import (
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"

	"go.etcd.io/raft/v3"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

const (
	// ElectionTicks is after how many ticks a silent leader is given up.
	ElectionTicks  = 10
	heartbeatTicks = 2
	// slowTicks is how often a failed disk is tried, or a large message sent, again.
	slowTicks = 2 * ElectionTicks

	// MaxMembers is the size of the largest group.
	MaxMembers = 9
	// MaxMessage is the most bytes of one message between members.
	MaxMessage = 128 << 20
)

// Machine is the state that the group agrees on.
type Machine interface {
	// Apply folds in a record that a majority has made durable.
	Apply(record []byte) error
	Snapshot() []byte
	// Load reads a snapshot, and returns what puts it in place of the state. An empty one
	// is the state at the start.
	Load(snapshot []byte) (install func(), err error)
	// Check returns why nobody could lead from the state that a journal has led to.
	Check() error
	// Fleet tells this group's history from any other's. It may be zero at first.
	Fleet() uint64
}

// Config describes one member.
type Config struct {
	// Name is one of Members. For a group of one, both may be empty.
	Name    string
	Members []string
	Disk    journal.Disk
	// Rebuild sets a journal that cannot be trusted aside, and starts without it.
	Rebuild bool
	// Slack is how many bytes of records the journal gathers before a snapshot takes their
	// place, unless the last snapshot was larger.
	Slack int64
	Rand  *rand.Rand
	Log   *slog.Logger
	// Send passes a message on. Those that are bulk are large, and costly to lose. The
	// others should wait for nothing, and are soon repeated if they are lost.
	Send func(to string, bulk bool, m *switchyard_msgs.Consensus)
}

// Replica is one member of a group.
type Replica struct {
	Config
	id      uint64 // one more than its place among the members
	digest  uint64 // of the members
	machine Machine
	store   *store
	raft    *raft.RawNode // nil while it is joining or has failed
	applied position

	joining *joining
	failure error
	// halted tells that the failure is in what the group has agreed on, and will not pass.
	halted bool

	ticks           uint64
	quiet, patience int // ticks since the leader was heard, and until an election
	large           [MaxMembers]struct{ entries, snapshot sending }
	heard           [MaxMembers]uint64 // the tick of the last message from each
}

// position is the place of an entry in the log.
type position struct{ term, index uint64 }

// before is raft's test of which log is less up to date.
func (p position) before(q position) bool {
	return p.term < q.term || p.term == q.term && p.index < q.index
}

// Open reads the journal into the machine. A group of one leads when it returns.
func Open(c Config, machine Machine) (*Replica, error) {
	c.Members = slices.Sorted(slices.Values(c.Members))
	if len(c.Members) == 0 {
		c.Members = []string{c.Name}
	}
	r := &Replica{Config: c, machine: machine, id: uint64(slices.Index(c.Members, c.Name) + 1), digest: digest(c.Members)}
	if err := r.load(); err != nil {
		c.Disk.Close()
		return nil, err
	}
	if r.joining == nil {
		r.Resign()
	}
	if r.failure != nil {
		c.Disk.Close()
		return nil, r.failure
	}
	return r, nil
}

func (r *Replica) alone() bool { return len(r.Members) == 1 }

// Resign starts raft afresh from what is durable, as a restart of the process would.
func (r *Replica) Resign() {
	if r.joining != nil || r.failure != nil {
		return
	}
	r.raft, r.failure = raft.NewRawNode(&raft.Config{
		ID: r.id, ElectionTick: ElectionTicks, HeartbeatTick: heartbeatTicks, Storage: r.store, Applied: r.applied.index,
		MaxSizePerMsg: 1 << 20, MaxInflightMsgs: 16, CheckQuorum: true, PreVote: true, DisableProposalForwarding: true,
		Logger: &raft.DefaultLogger{Logger: slog.NewLogLogger(r.Log.Handler(), slog.LevelDebug)},
	})
	r.wait()
	if r.alone() {
		r.report(r.drive(r.raft.Campaign))
	}
}

// wait puts off the next election.
func (r *Replica) wait() { r.quiet, r.patience = 0, ElectionTicks+r.Rand.IntN(ElectionTicks/2+1) }

// Tick tells that a tenth of the election time-out has passed. A caller that was held up
// should not make up for the ticks that it missed.
func (r *Replica) Tick() {
	r.ticks++
	switch {
	case r.halted:
	case r.failure != nil:
		if r.ticks%slowTicks == 0 {
			r.mend()
		}
	case r.joining != nil:
		r.ask()
	case r.raft.BasicStatus().RaftState == raft.StateLeader:
		r.report(r.drive(func() error { r.raft.Tick(); return nil }))
	default:
		r.watch()
	}
}

// watch calls an election when the leader has been silent for too long.
func (r *Replica) watch() {
	// Raft gives no vote while it believes in a leader. Others' ticks may be a little ahead.
	r.quiet++
	if r.quiet == ElectionTicks-2 {
		r.report(r.drive(r.raft.ForgetLeader))
	} else if r.quiet >= r.patience && !r.behind() {
		// A pre-vote disturbs nobody, so one that gets no answer is soon repeated.
		r.patience = r.quiet + 3 + r.Rand.IntN(ElectionTicks/2)
		r.report(r.drive(r.raft.Campaign))
	}
}

// Leads returns the term in which this member leads, or zero. By then the machine
// has all that earlier leaders have had agreed.
func (r *Replica) Leads() uint64 {
	if r.raft != nil {
		if s := r.raft.BasicStatus(); s.RaftState == raft.StateLeader && s.GetTerm() == r.applied.term {
			return r.applied.term
		}
	}
	return 0
}

// Propose has a leader add a record. It has been agreed on once the replica is
// Settled, if it still Leads in the same term.
func (r *Replica) Propose(record []byte) {
	err := fmt.Errorf("a record has %d bytes, and the limit is %d", len(record), MaxMessage/2)
	if len(record) <= MaxMessage/2 {
		err = r.drive(func() error { return r.raft.Propose(record) })
	}
	if err != nil {
		r.report(err)
		r.Resign()
	}
}

// Settled reports whether the machine has all of the log.
func (r *Replica) Settled() bool { return r.applied == r.store.last() }

// Follows reports whether the member has heard another that leads since the last tick.
func (r *Replica) Follows() bool {
	if r.raft == nil || r.quiet > 0 {
		return false
	}
	lead := r.raft.BasicStatus().Lead
	return lead != raft.None && lead != r.id
}

func (r *Replica) report(err error) {
	if err != nil {
		r.Log.Error(err.Error())
	}
}

// Role is a member's part in its group.
type Role string

// A member is Joining until it has a journal with all that it may have lost, and Failed while it cannot use that.
const (
	Leader    Role = "leader"
	Standby   Role = "standby"
	Candidate Role = "candidate"
	Joining   Role = "joining"
	Failed    Role = "failed"
)

// Status is how a member stands.
type Status struct {
	Role   Role
	Leader string // if it knows of one
	Term   uint64
	Size   int64 // of the journal, in bytes
	// Trouble is why it takes no part in the group.
	Trouble error
	// Missing names those whom a leader has not heard lately.
	Missing []string
}

// Status returns how the member stands.
func (r *Replica) Status() Status {
	s := Status{Role: Standby, Term: r.store.hard.GetTerm(), Size: r.store.journal.Size()}
	switch {
	case r.failure != nil:
		s.Role, s.Trouble = Failed, r.failure
		return s
	case r.joining != nil:
		s.Role, s.Trouble = Joining, r.hindrance()
		return s
	case r.behind():
		s.Role, s.Trouble = Joining, errors.New("its journal is new, and it waits for a leader to fill it")
		return s
	}
	basic := r.raft.BasicStatus()
	if basic.Lead != raft.None {
		s.Leader = r.Members[basic.Lead-1]
	}
	switch basic.RaftState {
	case raft.StateLeader:
		s.Role = Leader
		for i, name := range r.Members {
			if name != r.Name && r.ticks-r.heard[i] > slowTicks {
				s.Missing = append(s.Missing, name)
			}
		}
	case raft.StateCandidate, raft.StatePreCandidate:
		s.Role = Candidate
		s.Trouble = errors.New("it reaches no majority of " + strings.Join(r.Members, ", ") + ", so it grants nothing")
	}
	return s
}
