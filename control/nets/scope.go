package nets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// source is where the value of a name comes from.
type source int

const (
	fromField source = iota
	fromAge
	fromRuns
	fromTime
	fromSignal
	fromCount
)

// A slot packs a source, an arc and an index.
const sourceBits, arcBits = 3, 8

// MaxArcs is the most arcs of From and Read in a transition that has expressions.
const MaxArcs = 1 << arcBits

func slot(s source, arc, index int) int { return (index<<arcBits|arc)<<sourceBits | int(s) }

func unslot(slot int) (s source, arc, index int) {
	return source(slot & (1<<sourceBits - 1)), slot >> sourceBits & (MaxArcs - 1), slot >> (sourceBits + arcBits)
}

// Builtins returns the names that no field or signal may have: the seconds since a
// token came to its place, the steps that it has run there, and the player's time.
func Builtins() []string { return []string{"age", "runs", "time"} }

// Scope returns the names of an expression that sees a token of each arc: "place.field",
// a bare field of the first token, signals, [Builtins] and "tokens(place)".
func (n *Net) Scope(arcs []Arc) expr.Scope {
	return func(name string) (int, expr.Type, error) {
		if inner, ok := strings.CutPrefix(name, "tokens("); ok {
			p, err := n.Place(strings.TrimSuffix(inner, ")"))
			return slot(fromCount, 0, p), expr.Type{}, err
		}
		if place, field, ok := strings.Cut(name, "."); ok {
			p, err := n.Place(place)
			if arc := arcTo(arcs, p); err == nil && arc >= 0 {
				return n.ofToken(arc, field)
			} else if err == nil {
				err = fmt.Errorf("no token of %s is taken or read here", place)
			}
			return 0, expr.Type{}, err
		}
		known := slices.Concat(names(n.Data), names(n.Signals), Builtins())
		switch s := find(n.Signals, name); {
		case s >= 0:
			return slot(fromSignal, 0, s), n.Signals[s].Type, nil
		case name == "time":
			return slot(fromTime, 0, 0), expr.Type{}, nil
		case slices.Contains(known, name) && len(arcs) == 0:
			return 0, expr.Type{}, fmt.Errorf("%s belongs to a token, and none is taken or read here", name)
		case slices.Contains(known, name):
			return n.ofToken(0, name)
		}
		return 0, expr.Type{}, n.unknownName(name, known)
	}
}

func (n *Net) unknownName(name string, known []string) error {
	if _, err := n.Place(name); err == nil {
		return fmt.Errorf("%s is a place; write tokens(%[1]s) to count its tokens", name)
	}
	if slices.ContainsFunc(slices.Concat(n.Data, n.Signals), func(v Variable) bool { return slices.Contains(v.Words, name) }) {
		return fmt.Errorf("unknown name %q; a word needs quotes, as in '%[1]s'", name)
	}
	return unknown("name", name, known)
}

func (n *Net) ofToken(arc int, field string) (int, expr.Type, error) {
	switch field {
	case "age":
		return slot(fromAge, arc, 0), expr.Type{}, nil
	case "runs":
		return slot(fromRuns, arc, 0), expr.Type{}, nil
	}
	f, err := n.Field(field)
	if err != nil {
		return 0, expr.Type{}, err
	}
	return slot(fromField, arc, f), n.Data[f].Type, nil
}

// MarkingScope returns the names of an invariant, in which a place stands for the
// number of its tokens.
func (n *Net) MarkingScope() expr.Scope {
	return func(name string) (int, expr.Type, error) {
		if strings.Contains(name, ".") || find(n.Data, name) >= 0 || find(n.Signals, name) >= 0 {
			if _, err := n.Place(name); err != nil {
				return 0, expr.Type{}, fmt.Errorf("an invariant counts tokens in places, and cannot see %s", name)
			}
		}
		p, err := n.Place(strings.TrimSuffix(strings.TrimPrefix(name, "tokens("), ")"))
		return p, expr.Type{}, err
	}
}
