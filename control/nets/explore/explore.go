// Package explore checks a net by visiting all its markings, breadth first.
//
// It sees only the numbers of tokens. It lets any transition fire whatever its data,
// conditions, delay and priority, and a token come to any input place that has room. So
// it visits every marking that a player can reach, and perhaps more: the bounds, the
// invariants and the exclusion of control laws hold for any data, and a dead transition
// is dead. But a fault's sequence may be one that the conditions forbid, and a net that
// has no deadlock here can still wait for ever on a condition.
package explore

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/internal/replay"
)

// DefaultMemory is the default of [Options.Memory].
const DefaultMemory = 512 << 20

// maxListed is the most steps that all the faults of a report list together.
const maxListed = 200_000

// Options limit a check.
type Options struct {
	Memory int64       // bytes for the markings and their index
	Stop   func() bool // if set, it is asked often whether to give up
}

// Ending says why a search ended.
type Ending string

// The endings.
const (
	Complete Ending = "complete"
	Infinite Ending = "unbounded"
	TooLarge Ending = "too_large"
	Stopped  Ending = "stopped"
)

// Kind is a kind of fault.
type Kind string

// The kinds of fault, the gravest first.
const (
	Laws      Kind = "laws"      // two control laws of a group are active
	Invariant Kind = "invariant" // a declared invariant is false
	Unbounded Kind = "unbounded" // a sequence can be repeated for ever, and adds tokens
	Deadlock  Kind = "deadlock"  // nothing can fire or come in, and no final place is marked
)

// Fault is a marking that should not be reachable, with the way to it. A step is the
// name of a transition, or "+" and that of an input place to which a token comes.
type Fault struct {
	Kind Kind   `json:"kind"`
	Name string `json:"name,omitempty"` // of the group or the invariant
	// Sequence is a shortest one to Marking. It is nil if it is too long to list.
	Sequence []string       `json:"sequence"`
	Length   int            `json:"length"`
	Marking  map[string]int `json:"marking"`        // the marked places
	Pump     []string       `json:"pump,omitempty"` // what can be repeated from there
	// Places are the laws that are active, or the places that the pump fills.
	Places []string `json:"places,omitempty"`
}

// Report is what a check found. Unless the search is complete, its figures are only
// those of the part that was visited, and there may be more faults.
type Report struct {
	Ending Ending
	States int64 // markings
	Edges  int64 // pairs of a marking and a step that it allows
	Bounds []int // most tokens in each place
	Tokens int   // most tokens in a marking
	Dead   []string
	Faults []Fault // the gravest first
	Memory int64   // bytes used
}

// Found reports whether there is a fault of a kind.
func (r *Report) Found(kind Kind) bool {
	return slices.ContainsFunc(r.Faults, func(f Fault) bool { return f.Kind == kind })
}

// Sound reports whether the search is complete, with no fault and no dead transition.
func (r *Report) Sound() bool { return r.Ending == Complete && len(r.Faults)+len(r.Dead) == 0 }

// Check explores a net. Code that shares nothing with the search replays each sequence,
// and Check fails only if that does not end in its fault.
func Check(net *nets.Net, o Options) (*Report, error) {
	s := newSearch(net, cmp.Or(o.Memory, DefaultMemory))
	r := &s.report
	r.Ending = s.run(o.Stop)
	r.States, r.Memory = int64(s.store.count), s.store.used
	for t, transition := range net.Transitions {
		if r.Ending == Complete && !s.fired[t] {
			r.Dead = append(r.Dead, transition.Name)
		}
	}
	gravity := []Kind{Laws, Invariant, Unbounded, Deadlock}
	slices.SortStableFunc(r.Faults, func(a, b Fault) int { return slices.Index(gravity, a.Kind) - slices.Index(gravity, b.Kind) })
	for _, f := range r.Faults {
		if err := confirm(net, f); err != nil {
			return nil, fmt.Errorf("the explorer is at fault: its sequence of the kind %q does not replay: %w", f.Kind, err)
		}
	}
	return r, nil
}

func confirm(net *nets.Net, f Fault) error {
	if f.Sequence == nil {
		return nil
	}
	game, err := replay.To(net, f.Sequence, f.Marking)
	switch {
	case err != nil:
		return err
	case f.Kind == Laws:
		return game.Clashes(f.Name)
	case f.Kind == Invariant:
		return game.Breaks(f.Name)
	case f.Kind == Unbounded:
		return game.Pumps(f.Pump)
	}
	return game.Stuck()
}
