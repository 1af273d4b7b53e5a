package replay_test

import (
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/control/nets/internal/replay"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

func TestFalseClaimsAreRejected(t *testing.T) {
	net, err := netfile.Parse("net.yaml", []byte(`
places: {a: {tokens: 1, law: arm}, b: {law: arm, capacity: 2}, heap: 0, end: {final: true}}
transitions:
  move: {from: a, to: b}
  copy: {read: a, to: b}
  fill: {read: a, to: heap}
  drip: {read: a, to: heap, unless: {heap: 3}}
  wait: {read: a}
  quit: {from: a, to: end}
invariants: {one: a + b <= 1}`))
	if err != nil {
		t.Fatal(err)
	}
	type marking = map[string]int
	pumps := func(step string) func(*replay.Game) error {
		return func(g *replay.Game) error { return g.Pumps([]string{step}) }
	}
	stuck := (*replay.Game).Stuck
	clashes := func(g *replay.Game) error { return g.Clashes("arm") }
	breaks := func(g *replay.Game) error { return g.Breaks("one") }
	for _, c := range []struct {
		steps  string
		end    marking
		judge  func(*replay.Game) error
		reject string
	}{
		{"move", marking{"b": 1}, stuck, ""},
		{"copy", marking{"a": 1, "b": 1}, clashes, ""},
		{"copy", marking{"a": 1, "b": 1}, breaks, ""},
		{"", marking{"a": 1}, pumps("fill"), ""},
		{"move move", marking{"b": 2}, stuck, "step 2, move, is not enabled"},
		{"copy copy copy", marking{"a": 1, "b": 3}, stuck, "step 3"},
		{"+b", marking{"a": 1, "b": 1}, stuck, "step 1"},
		{"move", marking{"a": 1}, stuck, "a ends with 0 tokens"},
		{"", marking{"a": 1}, stuck, "is enabled"},
		{"quit", marking{"end": 1}, stuck, "is final"},
		{"move", marking{"b": 1}, clashes, "1 laws"},
		{"move", marking{"b": 1}, breaks, "holds"},
		{"", marking{"a": 1}, pumps("wait"), "nothing is gained"},
		{"", marking{"a": 1}, pumps("copy"), "b will run"},
		{"", marking{"a": 1}, pumps("quit"), "a will run"},
		{"", marking{"a": 1}, pumps("drip"), "will inhibit"},
	} {
		g, err := replay.To(net, strings.Fields(c.steps), c.end)
		if err == nil {
			err = c.judge(g)
		}
		if (err == nil) != (c.reject == "") || err != nil && !strings.Contains(err.Error(), c.reject) {
			t.Errorf("%q: got %v, want %q", c.steps, err, c.reject)
		}
	}
}
