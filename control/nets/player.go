package nets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// Limits on one call of [Player.Step] or [Player.Settle].
const (
	MaxFirings = 1000
	maxTries   = 1_000_000 // combinations of tokens
)

// maxObjects keeps a net that was written for checking, with millions of tokens, from being played.
const maxObjects = 10_000

var (
	// ErrRunaway means that the net did not come to rest within one instant.
	ErrRunaway = errors.New("the net does not come to rest")
	// ErrFull means that an input place holds as many tokens as it can.
	ErrFull = errors.New("the place is full")
)

// Player is the token player. It is deterministic: of the enabled transitions, that of
// the largest priority fires, and of equals the first in the net. It takes the oldest
// tokens that meet its conditions.
type Player[T any] struct {
	net      *Net
	bindings Bindings[T]
	signals  []func() expr.Value
	groups   []Group
	firings  []Firing[T]   // one for each transition, in the order of trying
	tokens   [][]*Token[T] // for each place, the oldest first

	now, ran      time.Duration
	started, busy bool
	fired, tries  int
	seen          []*Token[T] // by the expression being evaluated
	env           expr.Env
}

// NewPlayer returns a player at the net's first marking. It fails if the net names a
// function or a signal that b lacks. It does not explore the net.
func NewPlayer[T any](net *Net, b Bindings[T]) (*Player[T], error) {
	net, signals, err := b.bind(net)
	if err != nil {
		return nil, err
	}
	tokens := 0
	for _, place := range net.Places {
		tokens += place.Tokens
	}
	if tokens > maxObjects || slices.ContainsFunc(net.Transitions, func(t Transition) bool {
		return slices.ContainsFunc(t.To, func(a Arc) bool { return a.Weight > maxObjects })
	}) {
		return nil, fmt.Errorf("%s: a net that is played may have at most %d tokens at the start, or on an arc", net.File, maxObjects)
	}
	p := &Player[T]{net: net, bindings: b, signals: signals, groups: net.Groups()}
	p.env = p.value
	for i := range net.Transitions {
		t := &net.Transitions[i]
		p.firings = append(p.firings, Firing[T]{Transition: t, net: net, needs: t.Needs(), in: make([]*Token[T], len(t.From)+len(t.Read))})
	}
	slices.SortStableFunc(p.firings, func(a, b Firing[T]) int { return cmp.Compare(b.Transition.Priority, a.Transition.Priority) })
	p.Reset()
	return p, nil
}

// Reset goes back to the first marking, whose tokens have the zero Object and start
// to age at the next step. No function of the bindings may call it.
func (p *Player[T]) Reset() {
	p.tokens, p.started = make([][]*Token[T], len(p.net.Places)), false
	for i, place := range p.net.Places {
		for range place.Tokens {
			p.tokens[i] = append(p.tokens[i], p.newToken(place.Data))
		}
	}
}

func (p *Player[T]) newToken(data Data) *Token[T] {
	t := &Token[T]{net: p.net, since: p.now, fields: make([]expr.Value, len(p.net.Data))}
	for f, field := range p.net.Data {
		t.fields[f] = field.Default
	}
	for field, v := range data {
		t.Set(field, v)
	}
	return t
}

// Net returns the net being played, with the laws of the bindings marked. It must
// not be changed.
func (p *Player[T]) Net() *Net { return p.net }

// Put adds a token to an input place, as of the last step. Nothing fires until the
// next one. Data for fields that the net lacks is dropped.
func (p *Player[T]) Put(place string, object T, data Data) error {
	i, err := p.net.Place(place)
	if err != nil {
		return err
	}
	for _, field := range p.net.Data {
		if v, ok := data[field.Name]; ok && v.Kind() != field.Kind {
			return fmt.Errorf("the field %s must be %v, not %v", field.Name, field.Kind, v.Kind())
		} else if ok && len(field.Words) > 0 && !slices.Contains(field.Words, v.String()) {
			return unknown(field.Name, v.String(), field.Words)
		}
	}
	switch to := p.net.Places[i]; {
	case !to.Input:
		return fmt.Errorf("%s is no input place", place)
	case to.Capacity > 0 && len(p.tokens[i]) >= to.Capacity:
		return fmt.Errorf("%s: %w", place, ErrFull)
	}
	t := p.newToken(data)
	t.Object = object
	p.tokens[i] = append(p.tokens[i], t)
	return nil
}

// Tokens returns the tokens in a place, the oldest first, until the next firing. A
// place that the net lacks has none.
func (p *Player[T]) Tokens(place string) []*Token[T] {
	if i := slices.IndexFunc(p.net.Places, func(q Place) bool { return q.Name == place }); i >= 0 {
		return slices.Clip(p.tokens[i])
	}
	return nil
}

// Marked reports whether a place holds a token.
func (p *Player[T]) Marked(place string) bool { return len(p.Tokens(place)) > 0 }

// Marking returns the number of tokens in each place.
func (p *Player[T]) Marking() []int {
	marking := make([]int, len(p.tokens))
	for i, tokens := range p.tokens {
		marking[i] = len(tokens)
	}
	return marking
}

// Law returns the marked place of a group of control laws, or "".
func (p *Player[T]) Law(group string) string {
	for i, place := range p.net.Places {
		if len(p.tokens[i]) > 0 && slices.Contains(place.Laws, group) {
			return place.Name
		}
	}
	return ""
}

// Step fires transitions until none is enabled, runs the marked places in the net's
// order, and fires what that has enabled. Time never goes back: an earlier now counts
// as the last one.
//
// Step fails, and runs no place, if more than [MaxFirings] fire before that or if two
// control laws of a group are marked. After any error the caller should stop its robot.
func (p *Player[T]) Step(now time.Duration) error { return p.advance(now, true) }

// Settle only fires transitions. It is for events that come between steps.
func (p *Player[T]) Settle(now time.Duration) error { return p.advance(now, false) }

func (p *Player[T]) advance(now time.Duration, run bool) error {
	if p.busy { // called by a function of the bindings; the outer call goes on firing
		return nil
	}
	p.busy, p.fired, p.tries = true, 0, 0
	defer func() { p.busy = false }()
	if !p.started {
		p.started, p.now, p.ran = true, now, now
		for _, t := range slices.Concat(p.tokens...) {
			t.since = now
		}
	}
	p.now = max(p.now, now)
	if err := p.settle(); err != nil || !run {
		return err
	}
	if err := p.exclusive(); err != nil {
		return err
	}
	p.run()
	return p.settle()
}

// exclusive guards a net that nobody has explored.
func (p *Player[T]) exclusive() error {
	for _, g := range p.groups {
		active := 0
		for _, place := range g.Places {
			active += len(p.tokens[place])
		}
		if active > 1 {
			return fmt.Errorf("%d control laws of %s are active at once", active, g.Name)
		}
	}
	return nil
}

func (p *Player[T]) run() {
	dt := p.now - p.ran
	p.ran = p.now
	for i := range p.net.Places {
		place := &p.net.Places[i]
		for k, t := range p.tokens[i] {
			if len(place.Rates) > 0 {
				held := min(dt, p.now-t.since).Seconds()
				for r, rate := range p.values(place.Rates, p.tokens[i][k:k+1]) {
					f := place.Rates[r].Field
					t.fields[f] = expr.Number(t.fields[f].Number() + rate.Number()*held)
				}
			}
			for _, name := range place.Run {
				p.bindings.Continuous[name](t, dt)
			}
			t.runs++
		}
	}
}

func (p *Player[T]) values(updates []Update, seen []*Token[T]) []expr.Value {
	values := make([]expr.Value, len(updates))
	for i, u := range updates {
		values[i] = p.eval(u.Value, seen)
	}
	return values
}

func (p *Player[T]) eval(e *expr.Expr, seen []*Token[T]) expr.Value {
	p.seen = seen
	return e.Eval(p.env)
}

func (p *Player[T]) value(slot int) expr.Value {
	switch source, arc, index := unslot(slot); source {
	case fromField:
		return p.seen[arc].fields[index]
	case fromAge:
		return expr.Number((p.now - p.seen[arc].since).Seconds())
	case fromRuns:
		return expr.Number(float64(p.seen[arc].runs))
	case fromTime:
		return expr.Number(p.now.Seconds())
	case fromSignal:
		return p.signals[index]()
	default:
		return expr.Number(float64(len(p.tokens[index])))
	}
}
