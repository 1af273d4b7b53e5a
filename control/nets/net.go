// Package nets plays hybrid Petri nets with objects, as Carbou, Andreu and Fraisse use
// them in "Events as a key of an autonomous robot controller" (IFAC 2002).
//
// A [Net] is a place/transition net whose tokens carry data. A marked place runs
// continuous functions. A transition has conditions and enabling functions, which say
// when it fires, and updates and junction functions, which say what firing does to the
// data. The functions are named in the net and supplied as [Bindings]; a [Player] runs
// the net as it is.
//
// Only arcs move tokens, and only input places take them from outside: no function can.
// So whatever the data, a player stays within the markings that package explore visits.
//
// Package netfile reads nets from YAML and PNML. docs/nets.md describes the format.
package nets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/internal/suggest"
)

// Net is a hybrid Petri net with objects. Places and transitions are known by their index.
type Net struct {
	Name, Description string
	File              string     // for messages
	Data              []Variable // the fields of every token
	Signals           []Variable // what the net reads from outside
	Places            []Place
	Transitions       []Transition
	Invariants        []Invariant
}

// Variable is a field of the tokens, or a signal.
type Variable struct {
	Name string
	expr.Type
	Default expr.Value
	Topic   string // of a signal that comes from a topic, and not from the node's code
	Line    int
}

// Place holds tokens.
type Place struct {
	Name     string
	Tokens   int                   // at the start
	Data     map[string]expr.Value // of those tokens, where not the default
	Capacity int                   // what would put more here has to wait; 0 for no limit
	Input    bool                  // takes tokens from outside
	Output   bool                  // hands its tokens out at once, and so is always empty
	Final    bool                  // with a token here, the net may come to rest
	Laws     []string              // groups of control laws; a group may hold one token at most
	Run      []string              // continuous functions
	Rates    []Update              // change of the tokens' fields, per second
	Line     int
}

// Arc joins a transition to a place.
type Arc struct{ Place, Weight int }

// Transition moves tokens. Each list of arcs names a place at most once, and no place
// is in both From and Read.
//
// A token of From whose place is also in To goes back there. All other new tokens
// continue the subject, which is the token of the first arc of From, or else of Read.
type Transition struct {
	Name     string
	From, To []Arc
	Read     []Arc // need tokens, and leave them as they are
	Unless   []Arc // need fewer tokens than their weight
	Priority int   // the larger fires first

	After    *expr.Expr // seconds that the subject must have been in its place; may be nil
	When     *expr.Expr // may be nil
	Enabling []string   // functions that must all agree
	Set      []Update   // all computed from the tokens as they were
	Junction []string   // functions, called in order after Set
	Line     int
}

// Needs returns the arcs whose tokens t sees: those of From, and then those of Read.
func (t *Transition) Needs() []Arc { return slices.Concat(t.From, t.Read) }

// Update gives a field a value.
type Update struct {
	Place int // of the new tokens; or Subject
	Field int
	Value *expr.Expr
}

// Subject stands for all the tokens that continue a transition's subject.
const Subject = -1

// Invariant is a condition that every marking must meet. Its slots are places.
type Invariant struct {
	Name  string
	Holds *expr.Expr
}

// Group is places of which at most one may be marked, with one token.
type Group struct {
	Name   string
	Places []int
}

// Groups returns the groups of control laws, in the order of their first places.
func (n *Net) Groups() (groups []Group) {
	for p, place := range n.Places {
		for _, name := range place.Laws {
			g := slices.IndexFunc(groups, func(g Group) bool { return g.Name == name })
			if g < 0 {
				g = len(groups)
				groups = append(groups, Group{Name: name})
			}
			if !slices.Contains(groups[g].Places, p) {
				groups[g].Places = append(groups[g].Places, p)
			}
		}
	}
	return groups
}

// Place returns the index of a place, or an error with the nearest right name.
func (n *Net) Place(name string) (int, error) {
	if p := slices.IndexFunc(n.Places, func(p Place) bool { return p.Name == name }); p >= 0 {
		return p, nil
	}
	names := make([]string, len(n.Places))
	for p, place := range n.Places {
		names[p] = place.Name
	}
	return 0, unknown("place", name, names)
}

// Field returns the index of a field of the tokens, or an error with the nearest right name.
func (n *Net) Field(name string) (int, error) {
	if f := find(n.Data, name); f >= 0 {
		return f, nil
	}
	return 0, unknown("field", name, names(n.Data))
}

// Weight returns the weight of the arc to a place, or 0 if there is none.
func Weight(arcs []Arc, place int) int {
	if i := arcTo(arcs, place); i >= 0 {
		return arcs[i].Weight
	}
	return 0
}

func arcTo(arcs []Arc, place int) int {
	return slices.IndexFunc(arcs, func(a Arc) bool { return a.Place == place })
}

func find(variables []Variable, name string) int {
	return slices.IndexFunc(variables, func(v Variable) bool { return v.Name == name })
}

func names(variables []Variable) (names []string) {
	for _, v := range variables {
		names = append(names, v.Name)
	}
	return names
}

func unknown(what, name string, known []string) error {
	const listed = 30
	switch near, ok := suggest.Nearest(name, known); {
	case ok:
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, near)
	case len(known) == 0:
		return fmt.Errorf("unknown %s %q; there are none", what, name)
	case len(known) <= listed:
		return fmt.Errorf("unknown %s %q; there are %s", what, name, strings.Join(known, ", "))
	}
	return fmt.Errorf("unknown %s %q", what, name)
}
