package module

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

const ms = time.Millisecond

func builtin(t *testing.T, name string) *nets.Net {
	net, err := netfile.Builtin(name)
	check(t, err)
	return net
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// In a script, "." is a measurement 2 ms after the last, "_" is 6 ms without one, and a
// number is a program with that period. The requests before either arrive together.
func TestControlModule(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"no start without a program":      {"start . query .", "inactive/0"},
		"the clock":                       {"4 start . . . . .", "4:0 4:4 4:4"},
		"a program goes before a start":   {"start 2 . .", "2:0 2:2"},
		"no programming while it runs":    {"2 start . 4 . query .", "2:0 refused/4 2:2 2:2 running/2"},
		"stop goes before a program":      {"2 start . start 4 stop . . .", "2:0 4:0 4:4"},
		"a query waits for the cycle":     {"2 start query .", "2:0 running/2"},
		"stop, and start again":           {"2 start . stop . query . start .", "2:0 inactive/2 2:0"},
		"kill goes first, and is final":   {"2 start . query start stop 4 kill . start kill .", "2:0 refused/4 killed/2"},
		"the watchdog":                    {"2 start . _ . _ _ . query .", "2:0 2:8 timed_out/2 inactive/2"},
		"no watchdog while it is stopped": {"2 _ _ _ start .", "2:0"},
	} {
		var heard []string
		m, err := NewControl(builtin(t, ControlNet), func(r Reply) { heard = append(heard, fmt.Sprint(r.State, "/", r.Period.Milliseconds())) })
		check(t, err)
		var now, stamp time.Duration
		for word := range strings.FieldsSeq(c.script) {
			switch word {
			case ".":
				now += 2 * ms
				stamp = now
				check(t, m.Step(now, stamp))
			case "_":
				now += 6 * ms
				check(t, m.Step(now, stamp))
			case "2", "4":
				cycle := func(dt float64) { heard = append(heard, fmt.Sprintf("%s:%.0f", word, 1000*dt)) }
				check(t, m.Program(Program{cycle, time.Duration(word[0]-'0') * ms, 10 * ms}))
			default:
				check(t, m.Send(Request(word)))
			}
		}
		if got := strings.Join(heard, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestEstimatorRunsOnlyFromArmingToItsEvent(t *testing.T) {
	var now time.Duration
	var looked, events []time.Duration
	e, err := NewEstimator(builtin(t, EstimatorNet), func(at time.Duration) { events = append(events, at) })
	check(t, err)
	rule := func() (time.Duration, bool) {
		looked = append(looked, now)
		return now, now > 10*ms && now < 20*ms
	}
	for ; now < 40*ms; now += 2 * ms {
		switch now {
		case 4 * ms, 24 * ms:
			check(t, e.Arm(rule, 4*ms, now))
		case 30 * ms:
			check(t, e.Disarm())
		}
		check(t, e.Step(now))
	}
	if got := fmt.Sprint(looked, events, e.Armed()); got != "[4ms 8ms 12ms 24ms 28ms] [12ms] false" {
		t.Errorf("looks, events and arming are %s", got)
	}
}
