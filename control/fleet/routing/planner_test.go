package routing

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func from(x, y float64) Query {
	return Query{From: geom.Pose{X: x, Y: y}, Radius: 0.3, Margin: 0.05, Bulge: 0.01, Speed: 1}
}

func wall(x1, y1, x2, y2 float64) geom.Segment { return geom.Segment{A: xy(x1, y1), B: xy(x2, y2)} }

func spot(robot int, kind Kind, x, y float64) Spot {
	return Spot{Disc: geom.Disc{Centre: xy(x, y), Radius: 0.35}, Robot: robot, Kind: kind}
}

func samples(curve []route.Arc) (points []r2.Vec) {
	for _, arc := range route.Cut(curve, 0.02) {
		points = append(points, arc.End().Point())
	}
	return points
}

func nearest(curve []route.Arc, p r2.Vec) float64 {
	least := math.Inf(1)
	for _, arc := range curve {
		least = min(least, arc.DistanceTo(p))
	}
	return least
}

func plan(t *testing.T, w *world.World, q Query, to r2.Vec) Path {
	t.Helper()
	path, err := New(w).Plan(q, to)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnOpenFloorGivesOneLine(t *testing.T) {
	for _, to := range []r2.Vec{xy(7.3, 2.9), xy(-0.01, 0), xy(-900, 350)} {
		if path := plan(t, &world.World{}, from(0, 0), to); len(path.Curve) != 1 || geom.Distance(path.Curve[0].End().Point(), to) > 1e-9 {
			t.Errorf("to %v: %v", to, path.Curve)
		}
	}
}

func TestWaysKeepClear(t *testing.T) {
	testenv.Long(t)
	found := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		point := func() r2.Vec { return xy(10*rng.Float64(), 10*rng.Float64()) }
		var w world.World
		q := from(-1, 10*rng.Float64())
		q.Radius, q.Forecast = 0.1+0.4*rng.Float64(), newForecast(0.55)
		var parked []r2.Vec
		for i := range 6 {
			w.Walls = append(w.Walls, geom.Segment{A: point(), B: point()})
			w.Pillars = append(w.Pillars, geom.Disc{Centre: point(), Radius: 0.4 * rng.Float64()})
			parked = append(parked, point())
			q.Forecast.Stand(spot(i+1, Parked, parked[i].X, parked[i].Y))
		}
		to := point()
		clearance := func(p r2.Vec) float64 {
			least := math.Inf(1)
			for i := range parked {
				least = min(least, w.Walls[i].DistanceTo(p), geom.Distance(p, w.Pillars[i].Centre)-w.Pillars[i].Radius, geom.Distance(p, parked[i])-0.35)
			}
			return least
		}
		path, err := New(&w).Plan(q, to)
		if err != nil || clearance(to) < q.inflated() || clearance(q.From.Point()) < q.inflated() {
			continue
		}
		found++
		r := route.Route{Start: q.From.Point(), Lead: route.Cut(path.Curve, 0.5)}
		if err := r.Validate(); err != nil || geom.Distance(r.Station(r.Last()), to) > 1e-6 {
			t.Fatalf("seed %d: it ends at %v, not %v: %v", seed, r.Station(r.Last()), to, err)
		}
		for _, p := range samples(path.Curve) {
			if clearance(p) < q.inflated()-1e-9 {
				t.Fatalf("seed %d: %v is %g m from something", seed, p, clearance(p))
			}
		}
	}
	if found < 40 {
		t.Errorf("only %d paths were found", found)
	}
}

// room is closed but for a door of the given width in its west wall.
func room(door float64) *world.World {
	return &world.World{Walls: []geom.Segment{
		wall(0, 0, 4, 0), wall(4, 0, 4, 4), wall(4, 4, 0, 4), wall(0, 0, 0, 1.93), wall(0, 1.93+door, 0, 4),
	}}
}

func TestDoors(t *testing.T) {
	plan(t, room(0.74), from(-2, 0), xy(3, 1))
	if _, err := New(room(0.69)).Plan(from(-2, 0), xy(3, 1)); !errors.Is(err, ErrNoWay) {
		t.Errorf("through a door that is too narrow: %v", err)
	}
	q := from(-2, 0)
	q.Spots = []Spot{spot(7, Parked, 0, 2.4)}
	var blocked *BlockedError
	if _, err := New(room(1)).Plan(q, xy(3, 1)); !errors.As(err, &blocked) || blocked.Spot.Robot != 7 {
		t.Errorf("past a robot in the door: %v", err)
	}
	q.Spots[0].Kind, q.MovesIdle = Idle, true
	if path := plan(t, room(1), q, xy(3, 1)); !slices.Equal(path.Blockers, []int{7}) {
		t.Errorf("the blockers are %v", path.Blockers)
	}
}

func TestDockingCloserThanTheMargin(t *testing.T) {
	for _, p := range samples(plan(t, room(1), from(1, 0.31), xy(3, 0.32)).Curve) {
		if p.Y < 0.31-1e-9 || p.Y < 0.35 && 1.7 < p.X && p.X < 2.3 {
			t.Fatalf("it passes %v", p)
		}
	}
}

func TestOncomingTrafficGetsItsOwnLaneOnlyIfTheyWouldMeet(t *testing.T) {
	for depart, apart := range map[float64]bool{0: true, 500: false} {
		q := from(0, 0)
		q.Forecast = newForecast(0.35)
		q.Forecast.Drive(Trip{Robot: 1, Curve: []route.Arc{route.Line(xy(20, 0), xy(0, 0))}, Inflated: 0.35, Speed: 1, Depart: depart})
		if gap := nearest(plan(t, &world.World{}, q, xy(20, 0)).Curve, xy(10, 0)); gap > 0.7 != apart {
			t.Errorf("the other departs after %g s, and the lanes are %.2f m apart", depart, gap)
		}
		q.Forecast.Forget(1)
		if path := plan(t, &world.World{}, q, xy(20, 0)); len(path.Curve) != 1 {
			t.Errorf("with the other forgotten: %v", path.Curve)
		}
	}
}

func TestAside(t *testing.T) {
	path, err := New(room(1)).Aside(from(2, 0.5), func(p r2.Vec) float64 { return math.Abs(p.Y-0.5) - 0.7 })
	if end := samples(path.Curve); err != nil || geom.Distance(end[len(end)-1], xy(2, 1.25)) > 0.15 {
		t.Errorf("got %v, %v", path.Curve, err)
	}
	outside := func(p r2.Vec) float64 { return -p.X }
	path, err = New(room(0.5)).Aside(from(2, 3), outside)
	if end := samples(path.Curve); err != nil || end[len(end)-1].X > 0.4 {
		t.Fatalf("as far out of a closed room as it can: %v, %v", path.Curve, err)
	}
	if _, err := New(room(0)).Aside(from(0.36, 3), outside); !errors.Is(err, ErrNoWay) {
		t.Errorf("further than that: %v", err)
	}
}

func TestObstructed(t *testing.T) {
	p := New(room(1))
	for y, want := range map[float64]bool{2.43: false, 2.26: true, 1: true} {
		if at, got := p.Obstructed([]route.Arc{route.Line(xy(-2, y), xy(2, y))}, 0.3, 0.05); got != want || got && math.Abs(at.X) > 0.4 {
			t.Errorf("at y = %g: %t, at %v", y, got, at)
		}
	}
}
