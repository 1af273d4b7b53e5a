package witness

import (
	"math"
	"strings"
	"testing"
	"time"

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

func (c *crossroads) halt(r *Robot, route uint64) {
	c.sequence++
	r.Grant(c.origin, &switchyard_msgs.Grant{Fleet: 1, Life: 1, Epoch: c.epoch, Sequence: c.sequence, Route: route, Halt: true})
}

func (c *crossroads) release(r *Robot, station int64, motion uint8) {
	r.Report(&switchyard_msgs.Report{Fleet: 1, Life: 1, Route: 1, Released: station, Motion: motion})
}

func TestPromises(t *testing.T) {
	for name, story := range map[string]struct {
		play   func(*crossroads)
		broken string
	}{
		"b follows a":               {func(c *crossroads) { c.release(c.a, 4, switchyard_msgs.ReportUnderway); c.grant(c.b, 6) }, ""},
		"a was removed":             {func(c *crossroads) { c.a.Remove(); c.grant(c.b, 6) }, ""},
		"a has halted":              {func(c *crossroads) { c.release(c.a, 0, switchyard_msgs.ReportHalted); c.grant(c.b, 6) }, ""},
		"an old leader lags":        {func(c *crossroads) { c.epoch = 0; c.grant(c.a, 3) }, ""},
		"a minority repeats":        {func(c *crossroads) { c.origin.CutOff = true; c.grant(c.a, 4) }, ""},
		"both in the middle":        {func(c *crossroads) { c.grant(c.b, 3) }, "granted b space at (0.0, -0.5), which a holds"},
		"a is not yet past":         {func(c *crossroads) { c.release(c.a, 3, switchyard_msgs.ReportUnderway); c.grant(c.b, 3) }, "which a holds"},
		"a restart forgets":         {func(c *crossroads) { c.epoch, c.sequence = 2, 0; c.grant(c.a, 3) }, "took back a grant"},
		"a halt takes all back":     {func(c *crossroads) { c.halt(c.a, 1) }, "took back a grant"},
		"a removed one is halted":   {func(c *crossroads) { c.a.Remove(); c.halt(c.a, 1) }, ""},
		"a foreign route is halted": {func(c *crossroads) { c.halt(c.a, 7); c.grant(c.a, 4) }, ""},
		"a minority grants":         {func(c *crossroads) { c.origin.CutOff = true; c.grant(c.a, 5) }, "cut off from the majority"},
		"two lead at once":          {func(c *crossroads) { c.origin.Sender = "two"; c.grant(c.a, 4) }, "which is that of one"},
		"a number used twice":       {func(c *crossroads) { c.a.Route(c.origin, straight(-3, 0, 1)) }, "a second route with the number 1"},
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

func TestABodyIsHeldToItsPromises(t *testing.T) {
	const second = time.Second
	makeWay := func(c *crossroads, at time.Duration) {
		c.a.Grant(Origin{Time: at, Sender: "one", Informed: true}, &switchyard_msgs.Grant{Fleet: 1, Life: 1, Epoch: 1, Sequence: 99, Route: 1, Granted: 4, MakesWay: true})
	}
	driveOff := func(at time.Duration) func(*crossroads) {
		return func(c *crossroads) {
			c.a.See(0, -3, 0, true)
			c.a.See(5*second, -3, 0, false)
			makeWay(c, 6*second)
			c.a.See(at, -2.9, 0, false)
		}
	}
	for name, story := range map[string]struct {
		play   func(*crossroads)
		broken string
	}{
		"within its margin":   {func(c *crossroads) { c.a.See(0, 1.04, 0.02, false) }, ""},
		"beside its route":    {func(c *crossroads) { c.a.See(0, -1.55, 0.06, false) }, "a left its margin"},
		"past its grant":      {func(c *crossroads) { c.a.See(0, 1.06, 0, false) }, "a left its margin"},
		"carried":             {func(c *crossroads) { c.a.Handle(); c.a.See(0, 5, 5, false) }, ""},
		"sent off while held": {func(c *crossroads) { c.a.See(0, -3, 0, true); makeWay(c, 2*second) }, "while it was held"},
		"off on its release":  {driveOff(7 * second), "2.0 s after its release"},
		"off well after that": {driveOff(15 * second), ""},
	} {
		c := newCrossroads()
		c.a.Report(&switchyard_msgs.Report{Fleet: 1, Life: 1, Route: 1, Margin: 0.05})
		story.play(c)
		if got := strings.Join(c.Broken(), "; "); !strings.Contains(got, story.broken) || story.broken == "" && got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestASizeCountsOnceItIsGranted(t *testing.T) {
	ask := func(c *crossroads, extra float64, resizes uint64) {
		c.a.Report(&switchyard_msgs.Report{Fleet: 1, Life: 1, Route: 1, Radius: 0.3, Margin: 0.05, ExtraError: extra, Resizes: resizes})
	}
	give := func(c *crossroads, extra float64, resizes uint64) {
		c.sequence++
		c.a.Grant(c.origin, &switchyard_msgs.Grant{
			Fleet: 1, Life: 1, Epoch: 1, Sequence: c.sequence, Route: 1, Granted: 4, InflatedRadius: 0.35 + extra, Resizes: resizes,
		})
	}
	for name, story := range map[string]struct {
		play   func(*crossroads)
		broken string
	}{
		"it uses what it got":       {func(c *crossroads) { give(c, 0.3, 1); c.a.See(0, -2, 0.3, false) }, ""},
		"it uses what it asked for": {func(c *crossroads) { c.a.See(0, -2, 0.3, false) }, "left its margin of 0.05 m"},
		"it uses what it gave up":   {func(c *crossroads) { give(c, 0.3, 1); ask(c, 0, 1); c.a.See(0, -2, 0.3, false) }, "left its margin"},
		"it grows into another":     {func(c *crossroads) { ask(c, 0.6, 0); give(c, 0.6, 1) }, "which b holds"},
		"it shrinks as it asked":    {func(c *crossroads) { give(c, 0.3, 1); ask(c, 0.1, 1); give(c, 0.1, 2) }, ""},
		"it shrinks unasked":        {func(c *crossroads) { give(c, 0.3, 1); ask(c, 0.3, 1); give(c, 0.1, 2) }, "took back a size"},
	} {
		c := newCrossroads()
		ask(c, 0.3, 0)
		give(c, 0, 0)
		story.play(c)
		if got := strings.Join(c.Broken(), "\n"); (got == "") != (story.broken == "") || !strings.Contains(got, story.broken) {
			t.Errorf("%s: %q", name, got)
		}
	}
}
