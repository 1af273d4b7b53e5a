package world

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// bruteForce measures from s to every side of every blocked cell, those round
// the grid included, and to every wall and pillar.
func bruteForce(w *World, s geom.Segment) float64 {
	best := math.Inf(1)
	if g := w.Grid; g != nil {
		for _, end := range []r2.Vec{s.A, s.B} {
			if col, row, _ := g.Cell(end); g.Blocked(col, row) {
				return 0
			}
		}
		corner := func(col, row int) r2.Vec {
			return g.Origin.Apply(r2.Scale(g.Resolution, r2.Vec{X: float64(col), Y: float64(row)}))
		}
		for row := -1; row <= g.Height; row++ {
			for col := -1; col <= g.Width; col++ {
				if !g.Blocked(col, row) || s.DistanceTo(g.Centre(col, row)) > best+g.Resolution {
					continue
				}
				c := [4]r2.Vec{corner(col, row), corner(col+1, row), corner(col+1, row+1), corner(col, row+1)}
				for i := range c {
					best = min(best, s.Separation(geom.Segment{A: c[i], B: c[(i+1)%4]}))
				}
			}
		}
	}
	for _, wall := range w.Walls {
		best = min(best, s.Separation(wall))
	}
	for _, pillar := range w.Pillars {
		best = min(best, max(0, s.DistanceTo(pillar.Centre)-pillar.Radius))
	}
	return best
}

func pick(random *rand.Rand, choices ...float64) float64 { return choices[random.IntN(len(choices))] }

// randomGrid has solid blocks, and specks on the given share of its cells.
func randomGrid(random *rand.Rand, width, height, blocks int, specks float64) *Grid {
	g := &Grid{Width: width, Height: height, Resolution: 1, Cells: make([]int8, width*height)}
	for i := range g.Cells {
		if random.Float64() < specks {
			g.Cells[i] = int8(pick(random, Unknown, 64, 65, Occupied))
		}
	}
	for range blocks {
		col, row, wide, high := random.IntN(width), random.IntN(height), 1+random.IntN(25), 1+random.IntN(25)
		for r := row; r < min(height, row+high); r++ {
			for c := col; c < min(width, col+wide); c++ {
				g.Cells[r*width+c] = Occupied
			}
		}
	}
	return g
}

func TestIndexAgreesWithBruteForce(t *testing.T) {
	testenv.Long(t)
	informative := 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		g := randomGrid(random, 1+random.IntN(70), 1+random.IntN(70), random.IntN(4), pick(random, 0, 0.002, 0.03, 0.3))
		g.Resolution = pick(random, 0.03, 0.05, 0.1, 0.15, 1, 5)
		far := pick(random, 0, 20, 5e6)
		g.Origin = geom.Pose{X: far * random.Float64(), Y: -far, Heading: pick(random, 0, math.Pi/2, 1.56, -2.4)}
		tolerance := 1e-9 + far*1e-14

		// Half the points lie on the sides, corners and middles of cells.
		point := func() r2.Vec {
			p := r2.Vec{X: random.Float64()*float64(g.Width+1) - 0.5, Y: random.Float64()*float64(g.Height+1) - 0.5}
			if random.IntN(2) == 0 {
				p = r2.Vec{X: math.Round(2*p.X) / 2, Y: math.Round(2*p.Y) / 2}
			}
			return g.Origin.Apply(r2.Scale(g.Resolution, p))
		}
		w := &World{}
		if seed%4 != 0 {
			w.Grid = g
		}
		if seed%4 < 2 {
			for range random.IntN(30) {
				a := point()
				w.Walls = append(w.Walls, geom.Segment{A: a, B: geom.Lerp(a, point(), pick(random, 0, 0.1, 0.1, 1))})
				w.Pillars = append(w.Pillars, geom.Disc{Centre: point(), Radius: 2 * g.Resolution * random.Float64()})
			}
		}

		x := NewIndex(w)
		for range 60 {
			a, limit := point(), pick(random, 0.3, 1, 10, math.Inf(1))
			s := geom.Segment{A: a, B: geom.Lerp(a, point(), pick(random, 0, 0.05, 0.3, 1))}
			check := func(what string, got, exact float64) {
				if exact > limit+tolerance && got != limit || math.Abs(got-min(exact, limit)) > tolerance || math.IsNaN(got) {
					t.Fatalf("seed %d: %s of %v with limit %g = %g, but the distance is %g", seed, what, s, limit, got, exact)
				}
				if exact > 0 && exact < limit {
					informative++
				}
			}
			check("Clearance", x.Clearance(a, limit), bruteForce(w, geom.Segment{A: a, B: a}))
			check("SegmentClearance", x.SegmentClearance(s, limit), bruteForce(w, s))
		}
	}
	if informative < 10_000 {
		t.Errorf("only %d queries were neither blocked nor cut off by their limit", informative)
	}
}

func TestIndexAtExtremes(t *testing.T) {
	inf := math.Inf(1)
	open := NewIndex(&World{})
	apart := NewIndex(&World{Walls: []geom.Segment{
		{A: r2.Vec{X: -1e7, Y: -1e7}, B: r2.Vec{X: -1e7, Y: 1e7}},
		{A: r2.Vec{X: 1e7, Y: 1e7}, B: r2.Vec{X: 1e7 - 1, Y: 1e7}},
	}})
	room := NewIndex(&World{Grid: &Grid{Width: 2, Height: 2, Resolution: 1, Cells: make([]int8, 4)}})
	solid := NewIndex(&World{Grid: &Grid{Width: 1, Height: 1, Resolution: 1, Cells: []int8{Unknown}}})
	for _, c := range []struct {
		name        string
		index       *Index
		p           r2.Vec
		limit, want float64
	}{
		{"open plane", open, r2.Vec{}, inf, inf},
		{"between distant walls", apart, r2.Vec{}, inf, 1e7},
		{"beside a distant wall", apart, r2.Vec{X: 1e7 - 0.5, Y: 1e7 - 0.25}, 1, 0.25},
		{"far from walls", apart, r2.Vec{X: 1e300, Y: -1e300}, 1, 1},
		{"the grid's edge", room, r2.Vec{X: 1, Y: 1.5}, 1, 0.5},
		{"far off the grid", room, r2.Vec{X: 1e300, Y: 1}, 1, 0},
		{"no limit to spare", room, r2.Vec{X: 1, Y: 1}, 0, 0},
		{"nothing free", solid, r2.Vec{X: 0.5, Y: 0.5}, 1, 0},
		{"NaN", apart, r2.Vec{X: math.NaN()}, 1, 0},
		{"infinity", room, r2.Vec{Y: inf}, 1, 0},
	} {
		point, segment := c.index.Clearance(c.p, c.limit), c.index.SegmentClearance(geom.Segment{A: c.p, B: c.p}, c.limit)
		if point != c.want || segment != c.want {
			t.Errorf("%s: got %g for the point and %g for the segment, want %g", c.name, point, segment, c.want)
		}
	}
}

func TestSegmentCannotSlipBetweenCellsThatTouchAtACorner(t *testing.T) {
	x := NewIndex(&World{Grid: &Grid{Width: 2, Height: 2, Resolution: 1, Cells: []int8{Free, Occupied, Occupied, Free}}})
	if got := x.SegmentClearance(geom.Segment{A: r2.Vec{X: 0.5, Y: 0.5}, B: r2.Vec{X: 1.5, Y: 1.5}}, 1); got != 0 {
		t.Errorf("clearance = %g, want 0", got)
	}
}

func TestQueriesDoNotAllocate(t *testing.T) {
	w := scattered(rand.New(rand.NewPCG(1, 1)), 50)
	w.Grid = &Grid{Width: 100, Height: 100, Resolution: 1, Cells: make([]int8, 100*100)}
	x, s := NewIndex(w), geom.Segment{A: r2.Vec{X: 1, Y: 2}, B: r2.Vec{X: 90, Y: 80}}
	if n := testing.AllocsPerRun(10, func() { x.Clearance(s.A, 5); x.SegmentClearance(s, 5) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

// scattered has n short walls and n pillars on 100 m × 100 m.
func scattered(random *rand.Rand, n int) *World {
	point := func() r2.Vec { return r2.Vec{X: 100 * random.Float64(), Y: 100 * random.Float64()} }
	w := &World{}
	for range n {
		a := point()
		w.Walls = append(w.Walls, geom.Segment{A: a, B: geom.Lerp(a, point(), 0.05)})
		w.Pillars = append(w.Pillars, geom.Disc{Centre: point(), Radius: 0.2})
	}
	return w
}

// BenchmarkIndex queries at random free places, with a limit of 1 m. The
// segments are those that touch nothing, which cost the most.
func BenchmarkIndex(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name  string
		world func(testing.TB) *World
	}{
		{"warehouse", shared("maps/nav2/warehouse.yaml")},
		{"willow", shared("maps/willow/willow-2010-02-18-0.10.yaml")},
		{"movingai", shared("movingai/warehouse-10-20-10-2-1.map")},
		{"speckled", func(testing.TB) *World {
			g := randomGrid(random, 1000, 1000, 100, 0.01)
			g.Resolution = 0.05
			return &World{Grid: g}
		}},
		{"walls", func(testing.TB) *World { return scattered(random, 100) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			w := c.world(b)
			x := NewIndex(w)
			box, _ := w.Bounds()
			sample := func(length float64) (free [4096]geom.Segment) {
				for i := range free {
					for free[i] == (geom.Segment{}) || x.SegmentClearance(free[i], 1) == 0 {
						from := geom.Pose{
							X:       box.Min.X + box.Size().X*random.Float64(),
							Y:       box.Min.Y + box.Size().Y*random.Float64(),
							Heading: 2 * math.Pi * random.Float64(),
						}
						free[i] = geom.Segment{A: from.Point(), B: from.Apply(r2.Vec{X: length})}
					}
				}
				return free
			}
			b.Run("build", func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					NewIndex(w)
				}
			})
			b.Run("point", func(b *testing.B) {
				free := sample(0)
				for i := 0; b.Loop(); i++ {
					x.Clearance(free[i%len(free)].A, 1)
				}
			})
			for _, length := range []float64{0.5, 10} {
				b.Run(fmt.Sprintf("segment-%gm", length), func(b *testing.B) {
					free := sample(length)
					for i := 0; b.Loop(); i++ {
						x.SegmentClearance(free[i%len(free)], 1)
					}
				})
			}
		})
	}
}
