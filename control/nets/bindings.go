package nets

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// Bindings is the Go code that a net may name. T is the Object of its tokens. A net
// need not use all of it, and every part is optional.
type Bindings[T any] struct {
	// The signals, by kind. They are read whenever an expression needs them.
	Numbers map[string]func() float64
	Bools   map[string]func() bool
	Texts   map[string]func() string

	// Continuous functions run once a step for each token in their place. dt is the
	// time since the step before.
	Continuous map[string]func(token *Token[T], dt time.Duration)
	// Laws says which continuous functions are control laws, and of which groups. A place
	// that runs one is in those groups even if the net does not say so.
	Laws map[string][]string
	// Enabling functions may be asked any number of times, and must change nothing.
	Enabling map[string]func(*Firing[T]) bool
	// Junction functions run when the tokens have moved. They may call [Player.Put].
	Junction map[string]func(*Firing[T])

	// Fired hears of every firing, after its junction functions.
	Fired func(*Firing[T])
	// Output gets the tokens of the output places, after Fired.
	Output func(place string, token *Token[T])
}

// bind returns a copy of net in which the places that run laws are marked as such, and
// the functions of its signals. It fails if the net names anything that b lacks.
func (b *Bindings[T]) bind(net *Net) (*Net, []func() expr.Value, error) {
	var errs []error
	fail := func(line int, err error) {
		errs = append(errs, fmt.Errorf("%s:%d: %w", cmp.Or(net.File, net.Name), line, err))
	}
	need := func(line int, what string, names, known []string) {
		for _, name := range names {
			if !slices.Contains(known, name) {
				fail(line, unknown(what, name, known))
			}
		}
	}
	bound := *net
	bound.Places = slices.Clone(net.Places)
	for p, place := range net.Places {
		need(place.Line, "continuous function", place.Run, keys(b.Continuous))
		taken := map[string]string{}
		for _, name := range place.Run {
			for _, group := range b.Laws[name] {
				if other := taken[group]; other != "" {
					fail(place.Line, fmt.Errorf("%s runs two control laws of %s at once: %s and %s", place.Name, group, other, name))
				}
				taken[group] = name
				if !slices.Contains(bound.Places[p].Laws, group) {
					bound.Places[p].Laws = append(slices.Clip(bound.Places[p].Laws), group)
				}
			}
		}
	}
	for _, t := range net.Transitions {
		need(t.Line, "enabling function", t.Enabling, keys(b.Enabling))
		need(t.Line, "junction function", t.Junction, keys(b.Junction))
	}
	signals := make([]func() expr.Value, len(net.Signals))
	for i, s := range net.Signals {
		var err error
		if signals[i], err = b.signal(s); err != nil {
			fail(s.Line, err)
		}
	}
	return &bound, signals, errors.Join(errs...)
}

func (b *Bindings[T]) signal(s Variable) (func() expr.Value, error) {
	number, truth, text := b.Numbers[s.Name], b.Bools[s.Name], b.Texts[s.Name]
	is := expr.TextKind
	switch {
	case s.Kind == expr.NumberKind && number != nil:
		return func() expr.Value { return expr.Number(number()) }, nil
	case s.Kind == expr.BoolKind && truth != nil:
		return func() expr.Value { return expr.Bool(truth()) }, nil
	case s.Kind == expr.TextKind && text != nil:
		return func() expr.Value { return expr.Text(text()) }, nil
	case number != nil:
		is = expr.NumberKind
	case truth != nil:
		is = expr.BoolKind
	case text == nil:
		return nil, unknown("signal", s.Name, slices.Concat(keys(b.Numbers), keys(b.Bools), keys(b.Texts)))
	}
	return nil, fmt.Errorf("the signal %s is %v, not %v", s.Name, is, s.Kind)
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
