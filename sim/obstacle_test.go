package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestAScriptWaitsMovesAndLoops(t *testing.T) {
	o := Obstacle{Pose: geom.Pose{X: 1}, Radius: 1, Path: []r2.Vec{{X: 1}, {X: 4}, {X: 4, Y: 4}}, Speed: 2, Start: time.Second}
	for _, c := range []struct {
		loop    bool
		seconds float64
		want    r2.Vec
	}{
		{false, 0.5, r2.Vec{}}, {false, 2, r2.Vec{X: 2}}, {false, 3, r2.Vec{X: 3, Y: 1}}, {false, 99, r2.Vec{X: 3, Y: 4}},
		{true, 0.5, r2.Vec{}}, {true, 5.75, r2.Vec{X: 1.5, Y: 2}}, {true, 7, r2.Vec{}}, {true, 602, r2.Vec{X: 2}},
	} {
		o.Loop = c.loop
		s, err := o.Script()
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Offset(time.Duration(c.seconds * 1e9)); geom.Distance(got, c.want) > 1e-9 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestBadObstaclesAreRefused(t *testing.T) {
	for _, o := range []Obstacle{
		{Radius: -1}, {Radius: 1, Length: 1}, {Pose: geom.Pose{X: math.NaN()}}, {Path: []r2.Vec{{X: 1}}},
		{Path: []r2.Vec{{X: math.Inf(1)}}, Speed: 1}, {Path: []r2.Vec{{X: 0.1}}, Speed: 50, Loop: true},
	} {
		if _, err := o.Script(); err == nil {
			t.Errorf("%+v passed", o)
		}
	}
}

// The referee sees a step as a few legs. Here it is sampled a thousand times, by other geometry.
func TestTheRefereeMissesNoContactWithAFastObstacle(t *testing.T) {
	const radius, samples, step = 0.3, 1000, 50 * time.Millisecond
	random, touched := rand.New(rand.NewPCG(1, 2)), 0
	point := func() r2.Vec { return r2.Vec{X: 4 * random.Float64(), Y: 4 * random.Float64()} }
	for trial := range 60 {
		centre, from, to := point(), point(), point()
		o := Obstacle{Name: "o", Pose: geom.Pose{X: centre.X, Y: centre.Y, Heading: 6 * random.Float64()}, Speed: 50, Loop: trial%2 == 0}
		o.Path, o.Start = []r2.Vec{point(), point(), point(), point()}, time.Duration(random.IntN(70))*time.Millisecond
		o.Radius, o.Length, o.Width = []float64{0.2, 0, 0}[trial%3], []float64{0, 1, 1}[trial%3], []float64{0, 0, 0.5}[trial%3]
		script, err := o.Script()
		judge, _ := referee.New(nil, []float64{radius})
		if err != nil || judge.Add(referee.Obstacle{
			Name: o.Name, Centre: centre, Heading: o.Pose.Heading, Length: o.Length, Width: o.Width, Radius: o.Radius, Way: script.Way,
		}) != nil {
			t.Fatal(err)
		}
		robot := func(at time.Duration) r2.Vec { return geom.Lerp(from, to, at.Seconds()) }
		var got, want []time.Duration
		gap := func(at time.Duration) float64 { return o.DistanceTo(r2.Sub(robot(at), script.Offset(at))) - radius }
		grazes := false // so that a contact, or its end, may fall between two samples
		for at, before, now, next := time.Duration(0), 1.0, gap(0), 0.0; at <= 8*step; at, before, now = at+step/samples, now, next {
			next = gap(at + step/samples)
			if now < 0 && before >= 0 {
				want = append(want, at)
			}
			grazes = grazes || math.Abs(now) < 0.003 && (now-before)*(next-now) < 0
			if at%step != 0 {
				continue
			}
			contacts, _ := judge.Observe(at, []referee.Position{{At: robot(at)}})
			for _, c := range contacts {
				got = append(got, c.Time)
				if c.Obstacle != "o" || c.Time > 0 && math.Abs(geom.Distance(c.Place, robot(c.Time))-radius) > 1e-4 {
					t.Errorf("trial %d: %+v", trial, c)
				}
			}
		}
		if grazes {
			continue
		}
		touched += len(want)
		if !slices.EqualFunc(got, want, func(a, b time.Duration) bool { return (a - b).Abs() <= step/samples }) {
			t.Errorf("trial %d: contacts at %v, want %v", trial, got, want)
		}
	}
	if touched < 30 {
		t.Errorf("only %d contacts were tried", touched)
	}
}
