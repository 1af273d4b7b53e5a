package explore_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func parse(t *testing.T, text string) *nets.Net {
	t.Helper()
	net, err := netfile.Parse("net.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func check(t testing.TB, net *nets.Net, o explore.Options) *explore.Report {
	t.Helper()
	r, err := explore.Check(net, o)
	if err != nil {
		t.Fatalf("%v\n%+v", err, net)
	}
	return r
}

func TestFaultsComeWithTheShortestWay(t *testing.T) {
	for _, c := range []struct{ net, want string }{
		{`{places: {a: 1, b: 0, c: 0}, transitions: {long: {from: a, to: b}, way: {from: b, to: c}, short: {from: a, to: c}}}`, "the net can deadlock, after short"},
		{`{places: {a: 0}, transitions: {t: {from: a}}}`, "the net can deadlock, at the start; dead: t"},
		{`{places: {a: 1, b: {final: true}}, transitions: {t: {from: a, to: b}}}`, ""},
		{`{places: {a: 300, b: 0}, transitions: {t: {from: a, to: {b: 7}}}}`, "the net can deadlock, after t ×300"},
		{`{places: {a: 2, b: 0}, transitions: {t: {from: a, to: b}, u: {from: b, to: a}}, invariants: [a + b == 2, b < 2]}`, `the invariant "b < 2" can be broken, after t ×2`},
		// No condition or priority is trusted to keep laws apart.
		{`{places: {a: {tokens: 1, law: arm}, b: {law: arm, capacity: 1}, go: {input: true}},
		   transitions: {t: {from: go, to: b, when: false}, u: {from: go, priority: 1}}}`, "two control laws of arm can be active at once: a and b, after +go, t"},
		{`{places: {a: 2, b: {law: arm}}, transitions: {t: {from: a, to: b}, u: {from: b, to: a}}}`, "two control laws of arm can be active at once: b, twice, after t ×2"},
		{`{places: {a: {tokens: 1, law: arm}, b: {tokens: 1, law: base}, both: {law: [arm, base]}},
		   transitions: {join: {from: [a, b], to: both}, part: {from: both, to: [a, b]}}}`, ""},
		{`{places: {s: 1, a: 0, b: 0, heap: 0}, transitions: {start: {from: s, to: a}, t: {from: a, to: b}, u: {from: b, to: [a, heap]}}}`,
			"the net is unbounded: tokens can pile up without end in heap, by repeating t, u after start"},
		// These grow at first, but are bounded.
		{`{places: {a: {capacity: 5}}, transitions: {t: {to: a}, u: {from: a}}}`, ""},
		{`{places: {a: 0}, transitions: {t: {to: a, unless: {a: 9}}, u: {from: a}}}`, ""},
		{`{places: {out: {output: true}}, transitions: {t: {to: out}}}`, ""},
	} {
		r := check(t, parse(t, strings.ReplaceAll(c.net, "\t", "")), explore.Options{})
		var found []string
		for _, f := range r.Faults {
			found = append(found, f.String())
		}
		if len(r.Dead) > 0 {
			found = append(found, "dead: "+strings.Join(r.Dead, ", "))
		}
		if got := strings.Join(found, "; "); got != c.want || r.Sound() != (got == "") {
			t.Errorf("%s\n got %q, sound %v\nwant %q", c.net, got, r.Sound(), c.want)
		}
	}
}

func TestBuiltinNetsAreSound(t *testing.T) {
	for _, name := range netfile.Builtins() {
		net, err := netfile.Builtin(name)
		if err != nil {
			t.Fatal(err)
		}
		if r := check(t, net, explore.Options{Memory: 64 << 20}); !r.Sound() {
			t.Errorf("%s: %s, %v, dead: %v", name, r.Ending, r.Faults, r.Dead)
		}
	}
}

const huge = `{places: {a: 1000, b: 0, c: 0, d: 0}, transitions: {t: {from: a, to: b}, u: {from: b, to: c}, v: {from: c, to: d}}}`

func TestALargeNetStaysWithinItsMemory(t *testing.T) {
	testenv.Long(t)
	const limit = 4 << 20
	var before, after runtime.MemStats
	net := parse(t, huge)
	runtime.ReadMemStats(&before)
	r := check(t, net, explore.Options{Memory: limit})
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; r.Ending != explore.TooLarge || r.Sound() || r.States < limit/24 || taken > limit+limit/10 {
		t.Errorf("%s after %d states, with %d bytes allocated", r.Ending, r.States, taken)
	}
	if r := check(t, net, explore.Options{Memory: 1}); r.Ending != explore.TooLarge {
		t.Errorf("in one byte, the search is %s", r.Ending)
	}
}

func TestASearchCanBeStopped(t *testing.T) {
	if r := check(t, parse(t, huge), explore.Options{Stop: func() bool { return true }}); r.Ending != explore.Stopped || r.Sound() {
		t.Errorf("the search is %s", r.Ending)
	}
}

func randomNet(random *rand.Rand) *nets.Net {
	net := &nets.Net{}
	var used []int
	for p := range 2 + random.IntN(4) {
		for range random.IntN(14) { // idle places spread the others over several words
			net.Places = append(net.Places, nets.Place{Name: fmt.Sprint("idle", len(net.Places))})
		}
		place := nets.Place{Name: fmt.Sprint("p", p), Tokens: random.IntN(5)}
		if random.IntN(3) == 0 {
			place.Capacity, place.Input = place.Tokens+1+random.IntN(3), random.IntN(3) == 0
		}
		used = append(used, len(net.Places))
		net.Places = append(net.Places, place)
	}
	for i := range 1 + random.IntN(5) {
		t := nets.Transition{Name: fmt.Sprint("t", i)}
		for _, p := range used {
			for _, list := range [][]*[]nets.Arc{{&t.From, &t.From, &t.From, &t.Read, nil, nil, nil}, {&t.To, nil, nil}, {&t.Unless, nil, nil, nil, nil, nil, nil, nil}} {
				if arcs := list[random.IntN(len(list))]; arcs != nil {
					*arcs = append(*arcs, nets.Arc{Place: p, Weight: 1 + random.IntN(2)*random.IntN(4)})
				}
			}
		}
		net.Transitions = append(net.Transitions, t)
	}
	return net
}

// plainSearch counts with a map of strings. It gives up past most states.
func plainSearch(net *nets.Net, most int) (states, edges, deadlockDepth int) {
	steps, start := slices.Clone(net.Transitions), []rune{}
	for p, place := range net.Places {
		start = append(start, rune(place.Tokens))
		if place.Input {
			steps = append(steps, nets.Transition{To: []nets.Arc{{Place: p, Weight: 1}}})
		}
	}
	depths, deadlockDepth := map[string]int{string(start): 0}, -1
	for queue := []string{string(start)}; len(queue) > 0 && len(depths) <= most; queue = queue[1:] {
		before := edges
		for _, t := range steps {
			m, ok := []rune(queue[0]), true
			for p, place := range net.Places {
				n, unless := int(m[p]), nets.Weight(t.Unless, p)
				m[p] += rune(nets.Weight(t.To, p) - nets.Weight(t.From, p))
				ok = ok && n >= nets.Weight(t.From, p)+nets.Weight(t.Read, p) && (unless == 0 || n < unless) && (place.Capacity == 0 || int(m[p]) <= place.Capacity)
			}
			if !ok {
				continue
			}
			edges++
			if _, seen := depths[string(m)]; !seen {
				depths[string(m)], queue = depths[queue[0]]+1, append(queue, string(m))
			}
		}
		if edges == before && deadlockDepth < 0 {
			deadlockDepth = depths[queue[0]]
		}
	}
	return len(depths), edges, deadlockDepth
}

func compareWithPlainSearch(t testing.TB, count int) map[explore.Ending]int {
	const most = 1500
	endings := map[explore.Ending]int{}
	for seed := range count {
		net := randomNet(rand.New(rand.NewPCG(uint64(seed), 0)))
		r, depth := check(t, net, explore.Options{Memory: 1 << 20}), -1
		for _, f := range r.Faults {
			if f.Kind == explore.Deadlock {
				depth = len(f.Sequence)
			}
		}
		endings[r.Ending]++
		switch states, edges, want := plainSearch(net, most); {
		case states > most && r.Ending == explore.Complete && r.States <= most,
			states <= most && (r.Ending != explore.Complete || r.States != int64(states) || r.Edges != int64(edges) || depth != want):
			t.Fatalf("seed %d: %+v, want %d states, %d edges, a deadlock at depth %d", seed, r, states, edges, want)
		}
	}
	if endings[explore.Complete] == 0 || endings[explore.Infinite] == 0 {
		t.Errorf("the nets were too alike: %v", endings)
	}
	return endings
}

func TestRandomNetsAgreeWithAPlainSearch(t *testing.T) {
	testenv.Long(t)
	compareWithPlainSearch(t, 300)
}

func BenchmarkRandomNets(b *testing.B) {
	for b.Loop() {
		for ending, n := range compareWithPlainSearch(b, 10_000) {
			b.ReportMetric(float64(n), string(ending))
		}
	}
}

// The check is worth something only if the player keeps to its rule. Here the player
// runs with random conditions, under a bound that the check has proved.
func TestThePlayerStaysWithinTheBounds(t *testing.T) {
	testenv.Long(t)
	firings := 0
	for seed := range 200 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		net := randomNet(random)
		r := check(t, net, explore.Options{Memory: 1 << 20})
		if r.Ending != explore.Complete {
			continue
		}
		for i := range net.Transitions {
			net.Transitions[i].Enabling, net.Transitions[i].Priority = []string{"luck"}, random.IntN(3)
		}
		var p *nets.Player[int]
		p, err := nets.NewPlayer(net, nets.Bindings[int]{
			Enabling: map[string]func(*nets.Firing[int]) bool{"luck": func(*nets.Firing[int]) bool { return random.IntN(20) == 0 }},
			Fired: func(f *nets.Firing[int]) {
				firings++
				for i, n := range p.Marking() {
					if n > r.Bounds[i] || slices.Contains(r.Dead, f.Transition.Name) {
						t.Fatalf("seed %d: %s leads to %v, against %+v", seed, f.Transition.Name, p.Marking(), r)
					}
				}
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		for range 50 {
			if place := net.Places[random.IntN(len(net.Places))]; p.Put(place.Name, 0, nil) == nil && !place.Input {
				t.Fatalf("seed %d: %s took a token", seed, place.Name)
			}
			if p.Step(0) != nil {
				break
			}
		}
	}
	if firings < 100 {
		t.Errorf("only %d firings", firings)
	}
}
