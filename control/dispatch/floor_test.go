package dispatch

import (
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var body = Body{Radius: 0.3, Margin: 0.05, Speed: 1}

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func goTo(robot string, x, y float64) Mission {
	return Mission{Robot: robot, Goals: []Goal{{Point: xy(x, y)}}}
}

// floor has obedient robots that drive a sector every half second.
type floor struct {
	*Dispatcher
	t       testing.TB
	now     time.Duration
	orders  map[string]Order
	reports map[string]Report
	timed   func(time.Duration) // if set, is told how long each decision took
}

func newFloor(t testing.TB, w *world.World) *floor {
	f := &floor{Dispatcher: New(DefaultOptions()), t: t, orders: map[string]Order{}, reports: map[string]Report{}}
	f.SetWorld(w)
	return f
}

func (f *floor) place(name string, x, y float64) {
	f.t.Helper()
	if err := f.Place(name, body, geom.Pose{X: x, Y: y}); err != nil {
		f.t.Fatal(err)
	}
}

func (f *floor) admit(missions ...Mission) {
	f.t.Helper()
	for _, v := range f.Submit(missions) {
		if v.Refusal != "" {
			f.t.Fatal(v.Refusal)
		}
	}
}

func (f *floor) refuse(m Mission, words ...string) {
	f.t.Helper()
	mentions(f.t, f.Submit([]Mission{m})[0].Refusal, words...)
}

func mentions(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q does not mention %q", text, word)
		}
	}
}

func (f *floor) tell(r Report) {
	f.t.Helper()
	if err := f.Report(r); err != nil {
		f.t.Fatal(err)
	}
	f.reports[r.Robot] = r
	f.listen()
}

func (f *floor) listen() {
	for began := time.Now(); f.Decide(); began = time.Now() {
		if f.timed != nil {
			f.timed(time.Since(began))
		}
	}
	for o := range f.Orders {
		f.orders[o.Robot] = o
	}
}

func (f *floor) run(d time.Duration) {
	f.t.Helper()
	for end := f.now + d; f.now < end; f.now += 500 * time.Millisecond {
		f.Tick(f.now)
		f.listen()
		for _, name := range f.Robots() {
			o, route := f.orders[name], f.Route(name)
			at := max(f.reports[name].Released, route.First)
			if !o.Halt && !o.Pause {
				at = min(at+1, o.Granted)
			}
			p := route.Station(at)
			r := Report{Robot: name, Body: body, Route: o.Route, Released: at, Requested: at + 3, Pose: geom.Pose{X: p.X, Y: p.Y}}
			if o.Halt {
				r.Motion, r.Requested = Halted, o.Granted
			} else if at == route.Last() {
				r.Motion = Arrived
			}
			f.tell(r)
		}
	}
}

func (f *floor) expect(name string, progress Progress, words ...string) {
	f.t.Helper()
	if o := f.orders[name]; o.Progress != progress {
		f.t.Errorf("%s has %+v; want progress %d", name, o, progress)
	}
	mentions(f.t, f.orders[name].Reason, words...)
}
