package constraint

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const willow = "willow/willow-2010-02-18-0.10.yaml"

func realMap(t testing.TB, file string) *world.World {
	w, _, err := world.Load(testenv.Shared(t, "data/maps/"+file))
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func grid(width, height int, resolution float64, cell func(col, row int) int8) *world.Grid {
	g := &world.Grid{Width: width, Height: height, Resolution: resolution}
	for i := range width * height {
		g.Cells = append(g.Cells, cell(i%width, i/width))
	}
	return g
}

// uncovered counts the points near the corners of blocked cells, and of those round the
// grid, that lie in no pillar and that the walls enclose as free. It casts a ray along each
// row of points, and shares no geometry with the extraction.
func uncovered(g *world.Grid, all []Constraint) (count int) {
	sin, cos := math.Sincos(g.Origin.Heading)
	local := func(p r2.Vec) (x, y float64) {
		x, y = p.X-g.Origin.X, p.Y-g.Origin.Y
		return (cos*x + sin*y) / g.Resolution, (cos*y - sin*x) / g.Resolution
	}
	for k := -2; k < 2*g.Height+2; k++ {
		place := func(k int) (cell int, at float64) { return k >> 1, float64(k>>1) + 0.001 + 0.998*float64(k&1) }
		row, y := place(k)
		type crossing struct{ x, winding float64 }
		var crossings []crossing
		for _, c := range all {
			ax, ay := local(c.A)
			bx, by := local(c.B)
			if r := c.Radius / g.Resolution; math.Abs(y-ay) < r {
				half := math.Sqrt(r*r - (y-ay)*(y-ay))
				crossings = append(crossings, crossing{ax - half, -1}, crossing{ax + half, 1})
			} else if (ay < y) != (by < y) {
				crossings = append(crossings, crossing{ax + (bx-ax)*(y-ay)/(by-ay), math.Copysign(1, ay-by)})
			}
		}
		for i := -2; i < 2*g.Width+2; i++ {
			col, x := place(i)
			winding := 0.0
			for _, c := range crossings {
				if c.x < x {
					winding += c.winding
				}
			}
			if winding > 0 && g.Blocked(col, row) {
				count++
			}
		}
	}
	return count
}

func TestEveryBlockedCellIsCovered(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 7))
		speckle, slope := 0.3*math.Pow(random.Float64(), 3), random.Float64()
		g := grid(40, 30, []float64{0.03, 0.05, 0.1, 1}[seed%4], func(col, row int) int8 {
			switch {
			case random.Float64() < speckle || math.Hypot(float64(col-28), float64(row-8)) < 3.3:
				return world.Occupied
			case math.Abs(float64(row)-12-slope*float64(col)) < 1+random.Float64():
				return world.Unknown
			}
			return world.Free
		})
		g.Origin = geom.Pose{X: -21.2, Y: 1e5 * slope, Heading: 1.56 * float64(seed%3)}
		w := &world.World{Grid: g}
		set, c := extract(t, w)
		if n := uncovered(g, set.All); n > 0 {
			t.Errorf("seed %d: %d points are not covered", seed, n)
		}
		index := world.NewIndex(w)
		for range 500 {
			p := g.Origin.Apply(r2.Vec{X: 40 * g.Resolution * random.Float64(), Y: 30 * g.Resolution * random.Float64()})
			truth := index.Clearance(p, 100)
			if _, got := set.Closest(p, 100); truth > c.Radius && (got > truth+1e-6 || got < truth-c.Tolerance-1e-6) {
				t.Fatalf("seed %d: %v is %.3f m from a cell, and %.3f m from a constraint", seed, p, truth, got)
			}
		}
	}
}

func TestRealMapsAreCovered(t *testing.T) {
	testenv.Long(t)
	for _, file := range []string{"nav2/depot.yaml", "nav2/tb3_sandbox.yaml", willow} {
		w := realMap(t, file)
		set, _ := extract(t, w)
		if n := uncovered(w.Grid, set.All); n > 0 || len(set.All) > 15_000 {
			t.Errorf("%s: %d constraints, and %d points not covered", file, len(set.All), n)
		}
		t.Logf("%s: %d constraints", file, len(set.All))
	}
}

func TestShapesOfAGrid(t *testing.T) {
	g := grid(200, 200, 0.05, func(col, row int) int8 {
		if x, y := float64(col), float64(row); math.Hypot(x-50, y-50) < 6 || math.Abs(x-130)+math.Abs(y-130) < 30 {
			return world.Occupied
		}
		return world.Free
	})
	set, _ := extract(t, &world.World{Grid: g})
	count := map[Kind]int{}
	for _, c := range set.All {
		count[c.Kind]++
	}
	if count[Pillar] != 1 || count[Wall] > 16 || count[Corner] < 4 {
		t.Errorf("a room with a round column and a slanted square one, of 240 steps, has %v", count)
	}
	set.All[count[Wall]].Radius -= 0.01
	if uncovered(g, set.All) == 0 {
		t.Error("the judge misses a pillar that is 1 cm too small")
	}
}

// A chord from the bump to the end of the wall would be within the tolerance.
func TestAPassageIsNotNarrowed(t *testing.T) {
	set, _ := extract(t, &world.World{Grid: grid(100, 40, 0.05, func(col, row int) int8 {
		if col == 30 && row < 2 || col == 50 && row >= 13 {
			return world.Occupied
		}
		return world.Free
	})})
	if id, got := set.Closest(r2.Vec{X: 2.525, Y: 0.325}, 1); got < 0.325-1e-9 {
		t.Errorf("the middle of a door of 0.65 m is %.3f m from %v", got, &set.All[id])
	}
}

func TestNoiseIsRefused(t *testing.T) {
	testenv.Long(t)
	c := DefaultConfig(steering.DefaultBody())
	g := grid(1100, 1100, 0.05, func(col, row int) int8 { return int8(col & row & 1 * world.Occupied) })
	if _, err := Extract(&world.World{Grid: g}, &c); err == nil || !strings.Contains(err.Error(), "speckled") {
		t.Error(err)
	}
}
