package witness

import (
	"math"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// crossroads has a going east and b going north through (0, 0), in sectors of a metre from 3 m off.
type crossroads struct {
	*Witness
	a, b     *Robot
	origin   Origin
	epoch    uint64
	sequence uint64
}

func straight(x, y, heading float64) *switchyard_msgs.Route {
	m := &switchyard_msgs.Route{Fleet: 1, Life: 1, Number: 1, X: x, Y: y}
	for k := range 6 {
		m.Lead = append(m.Lead, switchyard_msgs.Arc{X: x + float64(k)*math.Cos(heading), Y: y + float64(k)*math.Sin(heading), Heading: heading, Length: 1})
	}
	return m
}

func newCrossroads() *crossroads {
	c := &crossroads{Witness: New(), origin: Origin{Sender: "one"}, epoch: 1}
	c.a, c.b = c.Add("a", 0.3), c.Add("b", 0.3)
	c.a.Route(c.origin, straight(-3, 0, 0))
	c.b.Route(c.origin, straight(0, -3, math.Pi/2))
	for _, r := range []*Robot{c.a, c.b} {
		c.release(r, 0, switchyard_msgs.ReportUnderway)
		c.grant(r, 0)
	}
	c.grant(c.a, 4)
	c.grant(c.b, 2)
	return c
}

func (c *crossroads) grant(r *Robot, station int64) {
	c.sequence++
	r.Grant(c.origin, &switchyard_msgs.Grant{Fleet: 1, Life: 1, Epoch: c.epoch, Sequence: c.sequence, Route: 1, Granted: station})
}

func (c *crossroads) release(r *Robot, station int64, motion uint8) {
	r.Report(&switchyard_msgs.Report{Fleet: 1, Life: 1, Route: 1, Released: station, Motion: motion})
}

func TestPromises(t *testing.T) {
	for name, story := range map[string]struct {
		play   func(*crossroads)
		broken string
	}{
		"b follows a":         {func(c *crossroads) { c.release(c.a, 4, switchyard_msgs.ReportUnderway); c.grant(c.b, 6) }, ""},
		"a was removed":       {func(c *crossroads) { c.a.Remove(); c.grant(c.b, 6) }, ""},
		"a has halted":        {func(c *crossroads) { c.release(c.a, 0, switchyard_msgs.ReportHalted); c.grant(c.b, 6) }, ""},
		"an old leader lags":  {func(c *crossroads) { c.epoch = 0; c.grant(c.a, 3) }, ""},
		"a minority repeats":  {func(c *crossroads) { c.origin.CutOff = true; c.grant(c.a, 4) }, ""},
		"both in the middle":  {func(c *crossroads) { c.grant(c.b, 3) }, "granted b space at (0.0, -0.5), which a holds"},
		"a is not yet past":   {func(c *crossroads) { c.release(c.a, 3, switchyard_msgs.ReportUnderway); c.grant(c.b, 3) }, "which a holds"},
		"a restart forgets":   {func(c *crossroads) { c.epoch, c.sequence = 2, 0; c.grant(c.a, 3) }, "took back a grant"},
		"a minority grants":   {func(c *crossroads) { c.origin.CutOff = true; c.grant(c.a, 5) }, "cut off from the majority"},
		"two lead at once":    {func(c *crossroads) { c.origin.Sender = "two"; c.grant(c.a, 4) }, "which is that of one"},
		"a number used twice": {func(c *crossroads) { c.a.Route(c.origin, straight(-3, 0, 1)) }, "a second route with the number 1"},
	} {
		c := newCrossroads()
		story.play(c)
		if got := strings.Join(c.Broken(), "\n"); (got == "") != (story.broken == "") || !strings.Contains(got, story.broken) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestAnArcEndsOnItsCircle(t *testing.T) {
	if p := along(&switchyard_msgs.Arc{X: 1, Curvature: 0.5}, math.Pi); math.Hypot(p.x-3, p.y-2) > 1e-12 {
		t.Errorf("a quarter turn ends at %v", p)
	}
}
