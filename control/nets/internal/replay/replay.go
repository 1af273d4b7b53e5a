// Package replay judges the explorer's faults. It plays a sequence by the textbook's
// firing rule, on the net as it was read, and shares no code with the search.
package replay

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

// Game is a net with its tokens. Each of its judgements returns nil if the fault is there.
type Game struct {
	net    *nets.Net
	tokens []int
	steps  map[string]nets.Transition
}

// To plays steps from the start, and fails unless they lead to the marking.
func To(net *nets.Net, steps []string, marking map[string]int) (*Game, error) {
	g := &Game{net: net, steps: map[string]nets.Transition{}}
	for i, p := range net.Places {
		g.tokens = append(g.tokens, p.Tokens)
		if p.Input {
			g.steps["+"+p.Name] = nets.Transition{To: []nets.Arc{{Place: i, Weight: 1}}}
		}
	}
	for _, t := range net.Transitions {
		g.steps[t.Name] = t
	}
	if err := g.play(steps); err != nil {
		return nil, err
	}
	for i, p := range net.Places {
		if g.tokens[i] != marking[p.Name] {
			return nil, fmt.Errorf("%s ends with %d tokens, not %d", p.Name, g.tokens[i], marking[p.Name])
		}
	}
	return g, nil
}

func (g *Game) play(steps []string) error {
	for i, name := range steps {
		if t, known := g.steps[name]; !known || !g.fire(t) {
			return fmt.Errorf("step %d, %s, is not enabled", i+1, name)
		}
	}
	return nil
}

// fire changes nothing unless it succeeds.
func (g *Game) fire(t nets.Transition) bool {
	lacks := func(a nets.Arc) bool { return g.tokens[a.Place] < a.Weight }
	has := func(a nets.Arc) bool { return !lacks(a) }
	if slices.ContainsFunc(t.From, lacks) || slices.ContainsFunc(t.Read, lacks) || slices.ContainsFunc(t.Unless, has) {
		return false
	}
	g.shift(t, 1)
	for _, a := range t.To {
		if most := g.net.Places[a.Place].Capacity; most > 0 && g.tokens[a.Place] > most {
			g.shift(t, -1)
			return false
		}
	}
	return true
}

func (g *Game) shift(t nets.Transition, times int) {
	for _, a := range t.From {
		g.tokens[a.Place] -= times * a.Weight
	}
	for _, a := range t.To {
		if !g.net.Places[a.Place].Output {
			g.tokens[a.Place] += times * a.Weight
		}
	}
}

// Stuck judges a deadlock.
func (g *Game) Stuck() error {
	for i, p := range g.net.Places {
		if p.Final && g.tokens[i] > 0 {
			return fmt.Errorf("%s is final", p.Name)
		}
	}
	for name, t := range g.steps {
		if g.fire(t) {
			return fmt.Errorf("%s is enabled", name)
		}
	}
	return nil
}

// Clashes judges two active laws of a group.
func (g *Game) Clashes(group string) error {
	active := 0
	for i, p := range g.net.Places {
		if slices.Contains(p.Laws, group) {
			active += g.tokens[i]
		}
	}
	if active < 2 {
		return fmt.Errorf("%d laws of %s are active", active, group)
	}
	return nil
}

// Breaks judges a broken invariant.
func (g *Game) Breaks(name string) error {
	for _, v := range g.net.Invariants {
		if v.Name == name && !v.Holds.Eval(func(p int) expr.Value { return expr.Number(float64(g.tokens[p])) }).Bool() {
			return nil
		}
	}
	return fmt.Errorf("%s holds", name)
}

// Pumps judges steps that can be repeated for ever and add tokens: they must take from
// no place on balance, and fill one that has no capacity and inhibits none of them.
func (g *Game) Pumps(steps []string) error {
	before := slices.Clone(g.tokens)
	if err := g.play(steps); err != nil {
		return err
	}
	if slices.Equal(before, g.tokens) {
		return errors.New("nothing is gained by " + strings.Join(steps, ", "))
	}
	for i, p := range g.net.Places {
		if g.tokens[i] < before[i] || g.tokens[i] > before[i] && p.Capacity > 0 {
			return fmt.Errorf("%s will run empty or full", p.Name)
		}
	}
	for _, name := range steps {
		for _, a := range g.steps[name].Unless {
			if g.tokens[a.Place] > before[a.Place] {
				return fmt.Errorf("%s will inhibit %s", g.net.Places[a.Place].Name, name)
			}
		}
	}
	return nil
}
