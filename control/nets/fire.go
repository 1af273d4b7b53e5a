package nets

import (
	"fmt"
	"slices"
	"strings"
)

func (p *Player[T]) settle() error {
	var last []string // the transitions of a runaway
	for i := 0; i < len(p.firings); i++ {
		f := &p.firings[i]
		f.Time, f.out = p.now, nil
		switch enabled := p.allows(f) && p.choose(f, 0); {
		case p.tries > maxTries:
			return fmt.Errorf("%w: %d combinations of tokens were tried in one instant, the last for %s", ErrRunaway, maxTries, f.Transition.Name)
		case !enabled:
			continue
		case p.fired == MaxFirings:
			return fmt.Errorf("%w: %d firings in one instant, ending with %s", ErrRunaway, MaxFirings, strings.Join(append(last, f.Transition.Name), ", "))
		case p.fired > MaxFirings-6:
			last = append(last, f.Transition.Name)
		}
		p.fire(f)
		p.fired, i = p.fired+1, -1
	}
	return nil
}

// allows reports whether the numbers of tokens let a transition fire.
func (p *Player[T]) allows(f *Firing[T]) bool {
	t := f.Transition
	return !slices.ContainsFunc(f.needs, func(a Arc) bool { return len(p.tokens[a.Place]) < a.Weight }) &&
		!slices.ContainsFunc(t.Unless, func(a Arc) bool { return len(p.tokens[a.Place]) >= a.Weight }) &&
		!slices.ContainsFunc(t.To, func(a Arc) bool {
			capacity := p.net.Places[a.Place].Capacity
			return capacity > 0 && len(p.tokens[a.Place])-Weight(t.From, a.Place)+a.Weight > capacity
		})
}

// choose looks for tokens, from an arc on, that meet the transition's conditions.
func (p *Player[T]) choose(f *Firing[T], arc int) bool {
	if arc == len(f.needs) {
		p.tries++
		return p.agrees(f)
	}
	for _, t := range p.tokens[f.needs[arc].Place] {
		f.in[arc] = t
		if p.tries <= maxTries && p.choose(f, arc+1) {
			return true
		}
	}
	return false
}

func (p *Player[T]) agrees(f *Firing[T]) bool {
	const rounding = 1e-9 // s; so that 0.1*3 has passed at 300 ms
	t := f.Transition
	return (t.After == nil || (p.now-f.in[0].since).Seconds() >= p.eval(t.After, f.in).Number()-rounding) &&
		(t.When == nil || p.eval(t.When, f.in).Bool()) &&
		!slices.ContainsFunc(t.Enabling, func(name string) bool { return !p.bindings.Enabling[name](f) })
}

func (p *Player[T]) fire(f *Firing[T]) {
	t := f.Transition
	values := p.values(t.Set, f.in)
	taken := make([][]*Token[T], len(t.From))
	for i, a := range t.From {
		// The chosen token goes, and with it the oldest others that the weight asks for.
		rest := slices.DeleteFunc(p.tokens[a.Place], func(t *Token[T]) bool { return t == f.in[i] })
		taken[i] = append([]*Token[T]{f.in[i]}, rest[:a.Weight-1]...)
		p.tokens[a.Place] = slices.Delete(rest, 0, a.Weight-1)
	}
	subject := f.Subject()
	if subject == nil {
		subject = p.newToken(nil)
	}
	f.out = make([][]*Token[T], len(t.To))
	for i, a := range t.To {
		for k := range a.Weight {
			source := subject
			if back := arcTo(t.From, a.Place); back >= 0 && k < len(taken[back]) {
				source = taken[back][k]
			}
			made := source.copy(p.now)
			for u, update := range t.Set {
				if update.Place == a.Place || update.Place == Subject && source == subject {
					made.fields[update.Field] = values[u]
				}
			}
			f.out[i] = append(f.out[i], made)
		}
		if !p.net.Places[a.Place].Output {
			p.tokens[a.Place] = append(p.tokens[a.Place], f.out[i]...)
		}
	}
	p.announce(f)
}

func (p *Player[T]) announce(f *Firing[T]) {
	for _, name := range f.Transition.Junction {
		p.bindings.Junction[name](f)
	}
	if p.bindings.Fired != nil {
		p.bindings.Fired(f)
	}
	for i, a := range f.Transition.To {
		if place := &p.net.Places[a.Place]; place.Output && p.bindings.Output != nil {
			for _, t := range f.out[i] {
				p.bindings.Output(place.Name, t)
			}
		}
	}
}
