package nets

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// Token is an object in a place. It has the fields that the net declares, which
// expressions see, and a Go value, which only functions see. Where a transition makes
// several tokens of one, each gets a shallow copy of the Object.
type Token[T any] struct {
	Object T

	net    *Net
	fields []expr.Value
	since  time.Duration
	runs   int
}

// Get returns a field. A user's net need not declare every field that a node knows:
// one that it lacks is the zero value.
func (t *Token[T]) Get(field string) expr.Value {
	if f := find(t.net.Data, field); f >= 0 {
		return t.fields[f]
	}
	return expr.Value{}
}

// Set changes a field, if the net declares it as that kind of value.
func (t *Token[T]) Set(field string, v expr.Value) {
	if f := find(t.net.Data, field); f >= 0 && t.net.Data[f].Kind == v.Kind() {
		t.fields[f] = v
	}
}

// Since returns the time at which t came to its place.
func (t *Token[T]) Since() time.Duration { return t.since }

func (t *Token[T]) copy(now time.Duration) *Token[T] {
	return &Token[T]{Object: t.Object, net: t.net, fields: slices.Clone(t.fields), since: now}
}

// Data is values for the fields of a token.
type Data = map[string]expr.Value

// Firing is a transition with its tokens. It is valid only during the call that gets it.
type Firing[T any] struct {
	Transition *Transition
	Time       time.Duration

	net   *Net
	needs []Arc
	in    []*Token[T]   // one for each of needs
	out   [][]*Token[T] // for each arc of To
}

// Subject returns the token of the first input place, or nil if there is none.
func (f *Firing[T]) Subject() *Token[T] {
	if len(f.in) == 0 {
		return nil
	}
	return f.in[0]
}

// Result returns the new token of the first output place. It is nil if there is none,
// and for an enabling function.
func (f *Firing[T]) Result() *Token[T] {
	if len(f.out) == 0 {
		return nil
	}
	return f.out[0][0]
}

// In returns the token that is taken or read from a place, or nil.
func (f *Firing[T]) In(place string) *Token[T] {
	if i := f.arc(f.needs, place); i >= 0 {
		return f.in[i]
	}
	return nil
}

// Out returns the new token in a place, or nil. A junction function may change it.
func (f *Firing[T]) Out(place string) *Token[T] {
	if i := f.arc(f.Transition.To, place); i >= 0 && f.out != nil {
		return f.out[i][0]
	}
	return nil
}

func (f *Firing[T]) arc(arcs []Arc, place string) int {
	return slices.IndexFunc(arcs, func(a Arc) bool { return f.net.Places[a.Place].Name == place })
}
