package referee

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func at(x, y float64) Position  { return Position{At: r2.Vec{X: x, Y: y}} }
func off(x, y float64) Position { return Position{At: r2.Vec{X: x, Y: y}, OffFloor: true} }

func wall(x1, y1, x2, y2 float64) geom.Segment {
	return geom.Segment{A: r2.Vec{X: x1, Y: y1}, B: r2.Vec{X: x2, Y: y2}}
}

func contact(seconds, x, y float64, robot, other int) Contact {
	return Contact{Time: time.Duration(seconds * 1e9), Place: r2.Vec{X: x, Y: y}, Robot: robot, Other: other}
}

// judge returns the contacts of a run that is observed once a second.
func judge(t *testing.T, w *world.World, radii []float64, run [][]Position) []Contact {
	t.Helper()
	r, err := New(w, radii)
	if err != nil {
		t.Fatal(err)
	}
	var all []Contact
	for i, positions := range run {
		contacts, err := r.Observe(time.Duration(i)*time.Second, positions)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, contacts...)
	}
	return all
}

func TestRuns(t *testing.T) {
	walls := &world.World{Walls: []geom.Segment{wall(2, -5, 2, 0), wall(2, 0, 2, 5), wall(6, 5, 6, -5)}}
	pillar := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 5}, Radius: 2}}}
	// Three cells of 2 m that run up from (10, 0), so that x goes from 8 to 10.
	turned := func(last int8) *world.World {
		return &world.World{Grid: &world.Grid{
			Width: 3, Height: 1, Resolution: 2, Origin: geom.Pose{X: 10, Heading: math.Pi / 2}, Cells: []int8{0, 0, last},
		}}
	}
	up := [][]Position{{at(9, 1)}, {at(9, 5)}}
	for name, c := range map[string]struct {
		world *world.World
		run   [][]Position // of robots 1 m across
		want  []Contact
	}{
		"swapping places in one step": {nil, [][]Position{{at(0, 0), at(10, 0)}, {at(10, 0), at(0, 0)}}, []Contact{contact(0.45, 5, 0, 0, 1)}},
		"crossing one after another":  {nil, [][]Position{{at(-2, 0), at(0, -8)}, {at(8, 0), at(0, 2)}}, nil},
		"passing with no gap":         {nil, [][]Position{{at(0, 0.1), at(10, 1.1)}, {at(10, 0.1), at(0, 1.1)}}, nil},
		"overlapping from the start":  {nil, [][]Position{{at(0, 0), at(0.5, 0)}, {at(0, 0), at(0.6, 0)}}, []Contact{contact(0, 0.25, 0, 0, 1)}},
		"parting and meeting again": {
			nil, [][]Position{{at(0, 0), at(2, 0)}, {at(0, 0), at(0, 0)}, {at(0, 0), at(0, 0)}, {at(0, 0), at(-2, 0)}, {at(0, 0), at(0, 0)}},
			[]Contact{contact(0.5, 0.5, 0, 0, 1), contact(3.5, -0.5, 0, 0, 1)},
		},
		"through a robot off the floor": {nil, [][]Position{{off(0, 0), at(2, 0)}, {off(0, 0), at(-2, 0)}}, nil},
		"moving while off the floor":    {nil, [][]Position{{off(0, 0), at(2, 0)}, {off(4, 0), at(2, 0)}}, []Contact{contact(0.25, 1.5, 0, 0, 1)}},
		"entering onto a robot":         {nil, [][]Position{{off(0, 0), at(0, 0)}, {at(0, 0), at(0, 0)}}, []Contact{contact(1, 0, 0, 0, 1)}},
		"entering behind a robot":       {nil, [][]Position{{off(0, 0), at(0, 0)}, {at(0, 0), at(2, 0)}}, nil},
		"through two walls in one step": {
			walls, [][]Position{{at(0, 1)}, {at(10, 1)}}, []Contact{contact(0.15, 2, 1, 0, World), contact(0.55, 6, 1, 0, World)},
		},
		"scraping from one wall to the next": {
			walls, [][]Position{{at(1.4, -4)}, {at(1.6, -4)}, {at(1.6, -4)}, {at(1.6, 0)}, {at(1.6, 4)}}, []Contact{contact(0.5, 2, -4, 0, World)},
		},
		"against a wall with no gap": {walls, [][]Position{{at(1.5, -4)}, {at(1.5, 4)}}, nil},
		"onto the end of a wall":     {walls, [][]Position{{at(2, 6)}, {at(2, 5)}}, []Contact{contact(0.5, 2, 5, 0, World)}},
		"through a pillar":           {pillar, [][]Position{{at(0, 0)}, {at(10, 0)}}, []Contact{contact(0.25, 3, 0, 0, World)}},
		"inside a pillar":            {pillar, [][]Position{{at(5, 0)}, {at(5, 0.1)}}, []Contact{contact(0, 5, 0, 0, World)}},
		"into a cell of 64":          {turned(64), up, nil},
		"into a cell of 65":          {turned(65), up, []Contact{contact(0.625, 9, 4, 0, World)}},
		"into an unknown cell":       {turned(-1), up, []Contact{contact(0.625, 9, 4, 0, World)}},
		"off the map":                {turned(0), [][]Position{{at(9, 1)}, {at(11, 1)}, {at(99, 1)}}, []Contact{contact(0.25, 10, 1, 0, World)}},
	} {
		got := judge(t, c.world, slices.Repeat([]float64{0.5}, len(c.run[0])), c.run)
		sameTime := cmp.Comparer(func(a, b time.Duration) bool { return (a - b).Abs() < 10*time.Microsecond })
		if diff := cmp.Diff(c.want, got, sameTime, cmpopts.EquateApprox(0, 1e-5)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, w := range map[string]*world.World{
		"wall 1":     {Walls: []geom.Segment{wall(0, 0, math.NaN(), 0)}},
		"pillar 1":   {Pillars: []geom.Disc{{Radius: -1}}},
		"3 cells":    {Grid: &world.Grid{Width: 2, Height: 1, Resolution: 1, Cells: make([]int8, 3)}},
		"resolution": {Grid: &world.Grid{Width: 1, Height: 1, Resolution: math.NaN(), Cells: []int8{0}}},
		"robot 2":    nil,
	} {
		if _, err := New(w, []float64{1, 0}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
	r, _ := New(nil, []float64{1})
	for want, positions := range map[string][]Position{"0 positions": nil, "robot 1": {at(math.NaN(), 0)}} {
		if _, err := r.Observe(0, positions); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
	if _, err := r.Observe(-1, []Position{at(0, 0)}); err == nil {
		t.Error("time went back unnoticed")
	}
}

// warehouse returns a function that judges one step of 1,000 robots on a map of
// 100 m square in 5 cm cells. They drive to and fro in aisles 2 m wide.
func warehouse(tb testing.TB, speed float64) func() {
	const side, robots = 2000, 1000
	g := &world.Grid{Width: side, Height: side, Resolution: 0.05, Cells: make([]int8, side*side)}
	for i := range g.Cells {
		if i/side%80 >= 40 {
			g.Cells[i] = 100
		}
	}
	r, err := New(&world.World{Grid: g}, slices.Repeat([]float64{0.3}, robots))
	if err != nil {
		tb.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	positions := make([]Position, robots)
	for i := range positions {
		positions[i] = at(1+2*float64(i/25)+random.Float64(), 0.5+random.Float64()+4*float64(i%25))
	}
	steps := 0
	return func() {
		for i := range positions {
			positions[i].At.X += speed * 0.05 * float64(1-steps/200%2*2)
		}
		steps++
		if contacts, err := r.Observe(time.Duration(steps)*50*time.Millisecond, positions); err != nil || len(contacts) > 0 {
			tb.Fatal(contacts, err)
		}
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	step := warehouse(t, 1)
	if n := testing.AllocsPerRun(1, func() {
		for range 50 {
			step()
		}
	}); n > 0 {
		t.Errorf("%g allocations in 50 steps", n)
	}
}

func BenchmarkThousandRobots(b *testing.B) {
	for speed, name := range []string{"at rest", "driving"} {
		b.Run(name, func(b *testing.B) {
			step := warehouse(b, float64(speed))
			step()
			for b.Loop() {
				step()
			}
		})
	}
}

func TestALiftedRobotTouchesNothingUntilItIsPutDown(t *testing.T) {
	r, err := New(nil, []float64{0.3, 0.3})
	if err != nil {
		t.Fatal(err)
	}
	for i, step := range []struct {
		Position
		contacts int
	}{
		{Position{At: r2.Vec{X: -2}}, 0},
		{Position{At: r2.Vec{X: 2}, Lifted: true}, 0},
		{Position{At: r2.Vec{X: 0.5}, Lifted: true}, 0},
		{Position{At: r2.Vec{X: 0.5}}, 1},
	} {
		if contacts, err := r.Observe(time.Duration(i)*time.Second, []Position{{}, step.Position}); err != nil || len(contacts) != step.contacts {
			t.Errorf("step %d: %v, %v", i, contacts, err)
		}
	}
}
