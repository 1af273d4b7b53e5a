package spec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// FaultKind is the key by which a file gives a fault.
type FaultKind string

// The kinds of fault.
const (
	Network          FaultKind = "network"
	Partition        FaultKind = "partition"
	Silence          FaultKind = "silence"
	Crash            FaultKind = "crash"
	Overload         FaultKind = "overload"
	Doubt            FaultKind = "doubt"
	Carry            FaultKind = "carry"
	Remove           FaultKind = "remove"
	SecondSupervisor FaultKind = "second_supervisor"
)

// The computers that are no robot's. [Replica] names the others.
const (
	// AllSupervisors is the lone supervisor, or all replicas.
	AllSupervisors = "supervisor"
	// Leader is whichever of them led last when the fault begins.
	Leader   = "leader"
	Operator = "operator"
)

// The nodes of a robot that a fault can befall alone.
const (
	Follower = "follower"
	Arbiter  = "arbiter"
	Driver   = "driver"
)

// What a crash can do to a journal.
const (
	JournalKept    = "kept"
	JournalLost    = "lost"
	JournalDamaged = "damaged"
)

// MaxReplicas limits a scenario's replicas.
const MaxReplicas = 7

// Replica returns the name of a replica's computer. They count from 0.
func Replica(i int) string { return "replica_" + strconv.Itoa(i+1) }

// Fault is something that goes wrong for a time.
type Fault struct {
	Kind FaultKind
	At   time.Duration
	// For is zero if the fault never ends.
	For time.Duration
	// Who are the computers that it befalls, robots' by the robots' names. Only Network
	// and Partition have more than one. For Network they are the senders, or none for all.
	Who []string
	// Others are the receivers of Network, and those that Partition parts Who from, or none for all.
	Others []string
	Link   embedded.Faults // of Network, and the delay and jitter of Overload
	// Only is the one node of a robot that Crash or Overload befalls, or empty for all.
	Only string

	// Of Crash.
	MidWrite bool   // whether it waits for a write to the journal that is not yet durable
	Journal  string // JournalLost, JournalDamaged or empty

	// Deviation is the standard deviation that Doubt has AMCL state, in metres.
	Deviation float64

	// To is where Carry or Remove puts the robot down; nil is where it was picked up.
	To *geom.Pose
}

// String returns the fault as a file would have it.
func (f Fault) String() string {
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	seconds := func(d time.Duration) string { return number(float64(d) / float64(time.Second)) }
	var keys []string
	add := func(given bool, key, value string) {
		if given {
			keys = append(keys, key+": "+value)
		}
	}
	mapping := func(from int) string {
		text := "{" + strings.Join(keys[from:], ", ") + "}"
		keys = keys[:from]
		return text
	}
	list := func(names []string) string {
		quoted := slices.Clone(names)
		for i := range quoted {
			quoted[i] = Quote(quoted[i])
		}
		return "[" + strings.Join(quoted, ", ") + "]"
	}
	add(true, "at", seconds(f.At))
	add(f.For > 0, "for", seconds(f.For))
	switch inner := len(keys); f.Kind {
	case Network:
		add(f.Link.Drop > 0, "loss", number(f.Link.Drop))
		add(f.Link.Delay > 0, "delay", seconds(f.Link.Delay))
		add(f.Link.Jitter > 0, "jitter", seconds(f.Link.Jitter))
		add(f.Link.Duplicate > 0, "repeat", number(f.Link.Duplicate))
		add(true, string(f.Kind), mapping(inner))
		add(len(f.Who) > 0, "from", list(f.Who))
		add(len(f.Others) > 0, "to", list(f.Others))
	case Partition:
		add(true, string(f.Kind), list(f.Who))
		add(len(f.Others) > 0, "from", list(f.Others))
	case SecondSupervisor:
		add(true, string(f.Kind), "true")
	default:
		add(true, string(f.Kind), Quote(f.Who[0]))
	}
	add(f.Kind == Overload, "late", "["+seconds(f.Link.Delay)+", "+seconds(f.Link.Delay+f.Link.Jitter)+"]")
	add(f.Kind == Doubt, "deviation", number(f.Deviation))
	add(f.Only != "", "only", f.Only)
	add(f.MidWrite, "mid_write", "true")
	add(f.Journal != "", "journal", f.Journal)
	if p := f.To; p != nil {
		add(true, "to", fmt.Sprintf("[%s, %s, %s]", number(p.X), number(p.Y), number(p.Heading)))
	}
	return mapping(0)
}

// Quote returns a name as YAML must have it.
func Quote(name string) string {
	if rosName.MatchString(name) && !strings.EqualFold(name, "null") {
		return name
	}
	return strconv.Quote(name) // YAML has all of Go's escapes.
}

// Computers returns the names that faults have for what is not a robot.
func (s *Supervisor) Computers() []string {
	names := []string{AllSupervisors, Leader, Operator}
	for i := range s.Replicas {
		names = append(names, Replica(i))
	}
	return names
}
