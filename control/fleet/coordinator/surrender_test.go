package coordinator

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestARobotGivesUpAGrantThatAnotherWasPutDownIn(t *testing.T) {
	j := crossing(t)
	j.watched = false
	j.run(time.Second)
	mission := j.grants["b"].Mission
	stray := j.reports["a"]
	stray.Motion, stray.Pose = protocol.Strayed, geom.Pose{Y: j.reports["b"].Pose.Y + 1.4}
	if err := j.Cancel("a"); err != nil {
		t.Fatal(err)
	}
	j.tell(stray)
	j.crash(true) // The halt must not turn into a cancel.
	j.run(5 * time.Second)
	j.expectFor("b", protocol.Stranded, protocol.Blocked, "a")
	j.watched = true
	j.admit(goTo("a", 5, -5))
	j.run(30 * time.Second)
	j.expect("a", protocol.Done)
	j.expect("b", protocol.Done)
	if j.grants["b"].Mission != mission || j.reports["b"].Pose.Y < 4.99 {
		t.Errorf("b has %+v at %v", j.grants["b"], j.reports["b"].Pose)
	}
}

func TestARemainderIsTheRestOfItsRoute(t *testing.T) {
	a, b, c := xy(0, 0), xy(1, 0), xy(2, 0)
	whole := route.Route{
		First: 3, Start: a, Lead: []route.Arc{route.Line(a, b)}, Loop: []route.Arc{route.Line(b, c), route.Line(c, b)}, Laps: 3,
		Stops: []route.Stop{{Station: 5}, {Station: 10}},
	}
	for station := whole.First; station < whole.Last(); station++ {
		for _, along := range []float64{0, 0.25, 1} {
			rest, driven, stops := remainder(&whole, station, along, 100), float64(station-whole.First)+along, []r2.Vec{c, b}
			if driven > 2 {
				stops = stops[1:]
			}
			if err := rest.Validate(); err != nil || math.Abs(rest.Length()+driven-7) > 1e-9 || len(rest.Stops) != len(stops) {
				t.Fatalf("after %g m: %v, %+v", driven, err, rest)
			}
			for i, stop := range rest.Stops {
				if geom.Distance(rest.Station(stop.Station), stops[i]) > 1e-9 {
					t.Errorf("after %g m: %+v", driven, rest)
				}
			}
		}
	}
}

func TestARobotThatHaltsTooNearADrivingOneCanBeSentOnOnceThatStands(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("a", 2, 0.72)
	f.place("b", 2, -1)
	f.admit(goTo("b", 2, 0))
	f.run(time.Second)
	// It has rolled on by more than half its margin, into the grant of b.
	f.tell(protocol.Report{Robot: "a", Body: body, Route: f.grants["a"].Route, Motion: protocol.Restarted, Pose: geom.Pose{X: 2, Y: 0.68}})
	b := f.reports["b"]
	b.Motion, b.Pose = protocol.Halted, geom.Pose{X: 2, Y: -0.01}
	f.tell(b)
	f.run(3 * time.Second)
	f.admit(goTo("a", 2, 4))
	f.run(10 * time.Second)
	f.expect("a", protocol.Done)
	f.expect("b", protocol.Done)
}
