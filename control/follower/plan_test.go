package follower

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
)

func TestLapsArePlannedAsIfWrittenOut(t *testing.T) {
	c, rng := DefaultConfig(), rand.New(rand.NewPCG(9, 9))
	for trial := range 200 {
		points := []r2.Vec{{}}
		for range 3 + rng.IntN(3) {
			points = append(points, r2.Vec{X: 3 * rng.Float64(), Y: 3 * rng.Float64()})
		}
		r := route.Route{First: 7, Loop: route.Cut(route.Through(points, true, 0.1), 0.5), Laps: 1 + rng.IntN(5)}
		if trial%3 == 0 {
			r.Loop = circle(0.2+rng.Float64(), 1).Loop
		}
		if trial%2 == 0 {
			r.Start = r2.Vec{X: -1}
			r.Lead = route.Cut([]route.Arc{route.Line(r.Start, r2.Vec{})}, 0.5)
		}
		flat := rerouted(r, r.First, r.Last(), nil)
		got, want := newPlan(&c, &r), newPlan(&c, &flat)
		for k := r.First; k <= r.Last(); k++ {
			a, b := got.mark(k, 0), want.mark(k, 0)
			// Braking for the end is not in the speeds of a lap that others follow.
			entry := min(got.sector(k).entry, math.Sqrt(max(0, got.end.energy-a.energy)))
			if math.Abs(a.distance-b.distance)+math.Abs(a.energy-b.energy)+math.Abs(entry-want.sector(k).entry) > 1e-6 || got.corner(k) != want.corner(k) {
				t.Fatalf("trial %d, station %d: got %+v at %+v, want %+v", trial, k, got.sector(k), a, want.sector(k))
			}
		}
	}
}

func TestLapsTakeNoMemory(t *testing.T) {
	r := circle(0.5, 100)
	g := newRig(t, DefaultConfig(), r)
	g.untilPhase(Arrived)
	if len(g.plan.sectors) != 2*len(r.Loop) || g.worst > 0.01 {
		t.Errorf("%d sectors kept, error %.3f m", len(g.plan.sectors), g.worst)
	}
}
