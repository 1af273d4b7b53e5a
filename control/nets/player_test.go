package nets_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

type (
	bindings = nets.Bindings[string]
	firing   = nets.Firing[string]
	token    = nets.Token[string]
)

// game is a player that writes down its firings.
type game struct {
	*nets.Player[string]
	t     *testing.T
	fired []string
}

func load(t *testing.T, text string, b bindings) (*game, error) {
	t.Helper()
	net, err := netfile.Parse("net.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	g := &game{t: t}
	b.Fired = func(f *firing) { g.fired = append(g.fired, f.Transition.Name) }
	g.Player, err = nets.NewPlayer(net, b)
	return g, err
}

func play(t *testing.T, text string, b bindings) *game {
	t.Helper()
	g, err := load(t, text, b)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func (g *game) step(ms time.Duration, want string) {
	g.t.Helper()
	g.fired = nil
	if err := g.Step(ms * time.Millisecond); err != nil || strings.Join(g.fired, " ") != want {
		g.t.Fatalf("at %d ms: fired %v, %v; want %q", ms, g.fired, err, want)
	}
}

func (g *game) put(place, object string, x float64) {
	g.t.Helper()
	if err := g.Put(place, object, nets.Data{"x": expr.Number(x)}); err != nil {
		g.t.Fatal(err)
	}
}

// holds checks the objects and the field x of a place's tokens.
func (g *game) holds(place, want string) {
	g.t.Helper()
	var got []string
	for _, t := range g.Tokens(place) {
		got = append(got, fmt.Sprint(t.Object, t.Get("x")))
	}
	if strings.Join(got, " ") != want {
		g.t.Errorf("%s holds %v, want %q", place, got, want)
	}
}

func TestPriorityThenOrderDecides(t *testing.T) {
	play(t, `
places: {a: 1, b: 0, c: 0}
transitions:
  low: {from: a}
  first: {from: b, to: c}
  second: {from: b}
  high: {from: a, to: b, priority: 1}`, bindings{}).step(0, "high first")
}

func TestTheOldestTokensThatFitAreTaken(t *testing.T) {
	g := play(t, `
data: {x: 0}
places: {jobs: {input: true, capacity: 3}, tools: {input: true, capacity: 2}, done: 0}
transitions:
  work: {from: [jobs, tools], to: [done, tools], when: x == tools.x, set: {x: x + 10, tools.x: -x}}`, bindings{})
	g.put("jobs", "a", 1)
	g.put("jobs", "b", 2)
	g.put("jobs", "c", 2)
	g.put("tools", "saw", 3)
	g.put("tools", "axe", 2)
	g.step(0, "work")
	g.holds("jobs", "a1 c2")
	g.holds("done", "b12")
	g.holds("tools", "saw3 axe-2")
}

func TestWeightsReadingInhibitionAndCapacity(t *testing.T) {
	g := play(t, `
data: {x: 0}
places: {in: {input: true, capacity: 9}, key: {tokens: 1, data: {x: 5}}, pairs: {capacity: 4}, halt: {input: true}}
transitions:
  pair: {from: {in: 2}, read: key, unless: halt, to: {pairs: 2}, set: {x: key.x + tokens(in)}}`, bindings{})
	for _, name := range strings.Fields("a b c d e f") {
		g.put("in", name, 0)
	}
	g.step(0, "pair pair")
	g.holds("pairs", "a11 a11 c9 c9")
	g.holds("key", "5")
	g.Reset()
	g.put("in", "a", 0)
	g.put("in", "b", 0)
	g.put("halt", "", 0)
	g.step(0, "")
}

func TestDelaysCountFromArrivalAndTimeNeverGoesBack(t *testing.T) {
	g := play(t, `{places: {clock: 1}, transitions: {tick: {from: clock, to: clock, after: 0.1*3}}}`, bindings{})
	g.step(5000, "")
	g.step(5299, "")
	g.step(5300, "tick")
	g.step(0, "")
	g.step(5599, "")
	g.step(9000, "tick")
}

func TestAJunctionRunsBeforeTheNewLaw(t *testing.T) {
	var calls []string
	law := func(name string) func(*token, time.Duration) {
		return func(t *token, dt time.Duration) { calls = append(calls, fmt.Sprintf("%s %v %v", name, t.Get("x"), dt)) }
	}
	g := play(t, `
data: {x: 0}
places: {a: {tokens: 1, run: f, rates: {x: 2}}, b: {run: g}}
transitions: {switch: {from: a, to: b, when: runs == 2, enabling: ready, junction: carry}}`, bindings{
		Continuous: map[string]func(*token, time.Duration){"f": law("f"), "g": law("g")},
		Enabling:   map[string]func(*firing) bool{"ready": func(f *firing) bool { return f.Out("b") == nil && f.In("a") != nil }},
		Junction:   map[string]func(*firing){"carry": func(f *firing) { f.Out("b").Set("x", expr.Number(10*f.In("a").Get("x").Number())) }},
	})
	g.step(0, "")
	g.step(500, "switch")
	g.step(600, "")
	if got, want := strings.Join(calls, ", "), "f 0 0s, f 1 500ms, g 10 100ms"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnEndlessInstantIsAnError(t *testing.T) {
	g := play(t, `{places: {a: 1, b: 0}, transitions: {ping: {from: a, to: b}, pong: {from: b, to: a}}}`, bindings{})
	if err := g.Step(0); !errors.Is(err, nets.ErrRunaway) || !strings.Contains(err.Error(), "ping, pong") || len(g.fired) != nets.MaxFirings {
		t.Errorf("%v after %d firings", err, len(g.fired))
	}
	if testing.Short() {
		return
	}
	g = play(t, `{places: {a: 1000, b: 1000, c: 1000}, transitions: {never: {from: [a, b, c], when: false}}}`, bindings{})
	if err := g.Step(0); !errors.Is(err, nets.ErrRunaway) {
		t.Errorf("a thousand million combinations: %v", err)
	}
}

func TestTwoLawsNeverRunEvenUnchecked(t *testing.T) {
	law := func(*token, time.Duration) { t.Error("a law ran") }
	b := bindings{Continuous: map[string]func(*token, time.Duration){"f": law, "g": law}, Laws: map[string][]string{"f": {"arm"}, "g": {"arm"}}}
	if err := play(t, `{places: {a: {tokens: 1, run: f}, b: {tokens: 1, run: g}}, transitions: {}}`, b).Step(0); err == nil {
		t.Error("no error")
	}
	if _, err := load(t, `{places: {a: {run: [f, g]}}, transitions: {}}`, b); err == nil || !strings.Contains(err.Error(), "two control laws") {
		t.Errorf("in one place: %v", err)
	}
}

func TestWhatTheBindingsLackIsNamed(t *testing.T) {
	_, err := load(t, `signals: {sped: number, speed: bool}
places: {a: {run: drve}}
transitions: {t: {from: a, junction: j}}`, bindings{
		Numbers: map[string]func() float64{"speed": func() float64 { return 0 }}, Continuous: map[string]func(*token, time.Duration){"drive": nil},
	})
	for _, want := range []string{`net.yaml:1: unknown signal "sped"; did you mean "speed"`, "speed is a number, not true", `net.yaml:2: unknown continuous function "drve"; did you mean "drive"`, `net.yaml:3: unknown junction function "j"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPutRefusesWhatTheCheckDidNotSee(t *testing.T) {
	g := play(t, `{data: {x: 0, kind: [start, stop]}, places: {in: {input: true}, a: 0}, transitions: {}}`, bindings{})
	g.put("in", "", 0)
	for want, err := range map[string]error{
		"full": g.Put("in", "", nil), "no input": g.Put("a", "", nil), "unknown place": g.Put("b", "", nil),
		"must be a number": g.Put("in", "", nets.Data{"x": expr.Bool(true)}), `"stop"`: g.Put("in", "", nets.Data{"kind": expr.Text("stp")}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
