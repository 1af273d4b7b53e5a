package priority_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
)

const ms = time.Millisecond

func forward(speed float64) priority.Command { return priority.Command{Linear: r3.Vec{X: speed}} }

func config(inputs, locks []priority.Input) priority.Config {
	c := priority.DefaultConfig()
	c.Inputs, c.Locks = inputs, locks
	return c
}

func Example() {
	const follower, teleop = 0, 1
	a, _ := priority.New(config([]priority.Input{
		{Name: "follower", Priority: 10, Timeout: 500 * ms},
		{Name: "teleop", Priority: 100, Timeout: 500 * ms},
	}, nil))
	show := func(c priority.Command, send bool) { fmt.Println(c.Linear.X, send) }

	show(a.Offer(0, teleop, forward(0.2)))
	show(a.Offer(100*ms, follower, forward(1))) // loses
	show(a.Tick(a.Deadline()))                  // teleop times out
	show(a.Tick(a.Deadline()))                  // and so does the follower
	// Output:
	// 0.2 true
	// 0 false
	// 1 true
	// 0 true
}

func TestStories(t *testing.T) {
	const low, b, a, lasting, tick, quiet = 0, 1, 2, 3, -1, -1.0
	inputs := []priority.Input{{"low", 1, 500 * ms}, {"b", 5, 200 * ms}, {"a", 5, 200 * ms}, {"lasting", 0, 0}}
	type event struct {
		at          time.Duration
		input       int
		speed, sent float64
	}
	for name, story := range map[string][]event{
		"zeros at first, and repeated": {{0, tick, 0, 0}, {999 * ms, tick, 0, quiet}, {1000 * ms, tick, 0, 0}},
		"a paused clock times nothing out": {
			{0, low, 1, 1}, {0, tick, 0, quiet}, {0, tick, 0, quiet}, {499 * ms, tick, 0, quiet}, {500 * ms, tick, 0, 0},
		},
		"a tie goes by name":        {{0, b, 1, 1}, {0, a, 2, 2}, {ms, b, 3, quiet}, {200 * ms, tick, 0, 3}},
		"a stale loser is not used": {{0, low, 1, 1}, {400 * ms, a, 2, 2}, {600 * ms, tick, 0, 0}},
		"a late tick is made up":    {{0, a, 1, 1}, {150 * ms, b, 2, quiet}, {300 * ms, low, 3, 2}},
		"zero never expires":        {{0, lasting, 1, 1}, {time.Hour, tick, 0, quiet}, {time.Hour, a, 2, 2}, {2 * time.Hour, tick, 0, 1}},
		"NaN keeps nothing fresh": {
			{0, low, 1, 1}, {ms, a, math.Inf(1), quiet}, {400 * ms, low, math.NaN(), quiet}, {500 * ms, tick, 0, 0},
		},
		"the clock steps back": {
			{time.Hour, lasting, 1, 1}, {time.Hour, a, 2, 2}, {0, tick, 0, 0}, {time.Hour, tick, 0, 0},
		},
		"the clock steps back before a command": {{time.Hour, a, 2, 2}, {0, low, 1, 1}},
	} {
		arbiter, err := priority.New(config(inputs, nil))
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range story {
			var c priority.Command
			var send bool
			if e.input == tick {
				c, send = arbiter.Tick(e.at)
			} else {
				c, send = arbiter.Offer(e.at, e.input, forward(e.speed))
			}
			if send != (e.sent != quiet) || send && c != forward(e.sent) {
				t.Errorf("%s, event %d: got %v, %v; want %g", name, i, c, send, e.sent)
			}
		}
	}
}

// The base, which keeps what it was last sent, must always be obeying the best
// fresh input, though the arbiter is woken only at its deadlines.
func TestBaseAlwaysObeysTheBestFreshInput(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		inputs := make([]priority.Input, 1+random.IntN(5))
		for i := range inputs {
			inputs[i] = priority.Input{Name: fmt.Sprint(i), Priority: random.IntN(3), Timeout: time.Duration(random.IntN(30))}
		}
		c := config(inputs, nil)
		c.Repeat = 50
		a, err := priority.New(c)
		if err != nil {
			t.Fatal(err)
		}
		base := forward(-1)
		obey := func(c priority.Command, send bool) {
			if send {
				base = c
			}
		}
		heard := make([]time.Duration, len(inputs))
		for now := time.Duration(1); now < 500; now++ {
			if random.IntN(8) == 0 {
				i := random.IntN(len(inputs))
				heard[i] = now
				obey(a.Offer(now, i, forward(float64(now))))
			}
			if now >= a.Deadline() {
				obey(a.Tick(now))
			}
			best, want := -1, forward(0)
			for i, in := range inputs {
				fresh := heard[i] > 0 && (in.Timeout == 0 || now-heard[i] < in.Timeout)
				if fresh && (best == -1 || in.Priority > inputs[best].Priority) {
					best, want = i, forward(float64(heard[i]))
				}
			}
			if holder := a.Status().Holder(); base != want || cmp.Or(holder, "-1") != fmt.Sprint(best) {
				t.Fatalf("%v at %d: the base obeys %v from %q, want %v from %d", inputs, now, base, holder, want, best)
			}
		}
	}
}

func TestFinite(t *testing.T) {
	for axis := range 6 {
		for value, want := range map[float64]bool{math.MaxFloat64: true, math.Inf(1): false, math.Inf(-1): false, math.NaN(): false} {
			var c priority.Command
			*[]*float64{&c.Linear.X, &c.Linear.Y, &c.Linear.Z, &c.Angular.X, &c.Angular.Y, &c.Angular.Z}[axis] = value
			if c.Finite() != want {
				t.Errorf("%v: Finite is not %v", c, want)
			}
		}
	}
}

func TestBadInputs(t *testing.T) {
	for want, inputs := range map[string][]priority.Input{
		"the most is 256": make([]priority.Input, 257),
		"no name":         {{}},
		`named "a"`:       {{Name: "a"}, {Name: "a"}},
		"negative":        {{Name: "a", Timeout: -1}},
	} {
		if _, err := priority.New(config(inputs, nil)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
		if _, err := priority.New(config(nil, inputs)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("as locks: got error %v, want one about %q", err, want)
		}
	}
	if _, err := priority.New(priority.Config{}); err == nil {
		t.Error("a period of zero was accepted")
	}
}

func BenchmarkOffer(b *testing.B) {
	a, _ := priority.New(config([]priority.Input{{"follower", 10, time.Second}, {"teleop", 100, time.Second}}, nil))
	for now := time.Duration(0); b.Loop(); now += ms {
		a.Offer(now, 0, forward(1))
	}
}
