package referee

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// distanceToWorld looks at every obstacle, with the controllers' geometry.
func distanceToWorld(w *world.World, p r2.Vec) float64 {
	least := math.Inf(1)
	for _, s := range w.Walls {
		least = min(least, s.DistanceTo(p))
	}
	for _, d := range w.Pillars {
		least = min(least, geom.Distance(p, d.Centre)-d.Radius)
	}
	if g := w.Grid; g != nil {
		q := r2.Scale(1/g.Resolution, g.Origin.Inverse().Apply(p))
		least = min(least, g.Resolution*min(q.X, q.Y, float64(g.Width)-q.X, float64(g.Height)-q.Y))
		for i, c := range g.Cells {
			if c == -1 || c >= 65 {
				dx := max(0, math.Abs(q.X-float64(i%g.Width)-0.5)-0.5)
				dy := max(0, math.Abs(q.Y-float64(i/g.Width)-0.5)-0.5)
				least = min(least, g.Resolution*math.Sqrt(dx*dx+dy*dy))
			}
		}
	}
	return least
}

func randomWorld(random *rand.Rand, point func() r2.Vec) *world.World {
	w := new(world.World)
	for range random.IntN(8) {
		a := point()
		w.Walls = append(w.Walls, geom.Segment{A: a, B: geom.Lerp(a, point(), 0.2*float64(random.IntN(3)))})
		w.Pillars = append(w.Pillars, geom.Disc{Centre: point(), Radius: 0.6 * random.Float64()})
	}
	if random.IntN(3) > 0 {
		g := &world.Grid{Width: 9 + random.IntN(9), Height: 9 + random.IntN(9), Resolution: 0.9}
		g.Origin = geom.Pose{Heading: 7 * random.Float64()}.Compose(geom.Pose{X: -6, Y: -6})
		g.Cells = make([]int8, g.Width*g.Height)
		for range 4 {
			col, row, side := random.IntN(g.Width), random.IntN(g.Height), 1+random.IntN(3)
			for i := range side * side {
				g.Cells[min(row+i/side, g.Height-1)*g.Width+min(col+i%side, g.Width-1)] = []int8{-1, 64, 65, 100}[random.IntN(4)]
			}
		}
		w.Grid = g
	}
	return w
}

// The gap of every pair is sampled densely. Each time that it closes, the
// referee must have a contact between the two samples; and each contact must be
// a moment at which a gap is closing, one too brief for the samples included.
func TestAgainstBruteForce(t *testing.T) {
	const robots, steps, samples = 7, 40, 30
	found := map[bool]int{}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		point := func() r2.Vec { return r2.Vec{X: 12*random.Float64() - 6, Y: 12*random.Float64() - 6} }
		w := randomWorld(random, point)
		radii, run := make([]float64, robots), make([][]Position, steps+1)
		for i := range radii {
			radii[i] = 0.05 + 0.6*random.Float64()
			p, goal := point(), point()
			for step := range run {
				run[step] = append(run[step], Position{At: p})
				if random.IntN(8) == 0 {
					goal = point()
				}
				p = geom.Lerp(p, goal, []float64{0, 0, 0.02, 0.05, 0.1, 0.1, 0.9}[random.IntN(7)]*float64(i)/robots)
			}
		}
		position := func(i int, t float64) r2.Vec {
			step := min(int(t), steps-1)
			return geom.Lerp(run[step][i].At, run[step+1][i].At, t-float64(step))
		}
		gap := func(i, j int, t float64) float64 {
			if j == World {
				return distanceToWorld(w, position(i, t)) - radii[i]*shrink
			}
			return geom.Distance(position(i, t), position(j, t)) - (radii[i]+radii[j])*shrink
		}

		times := map[[2]int][]float64{}
		for _, c := range judge(t, w, radii, run) {
			found[c.Other == World]++
			when, pair := c.Time.Seconds(), [2]int{c.Robot, c.Other}
			if n := len(times[pair]); n > 0 && times[pair][n-1] >= when {
				t.Fatalf("seed %d: %+v is repeated or out of order", seed, c)
			}
			times[pair] = append(times[pair], when)
			if gap(c.Robot, c.Other, when+1e-8) >= 0 || when > 0 && gap(c.Robot, c.Other, when-1e-8) <= 0 {
				t.Fatalf("seed %d: no contact begins at %+v", seed, c)
			}
			onRim := math.Abs(geom.Distance(c.Place, position(c.Robot, when))-radii[c.Robot]) < 1e-5
			if when > 0 && (!onRim || c.Other == World && distanceToWorld(w, c.Place) > 1e-5) {
				t.Fatalf("seed %d: %+v is in the wrong place", seed, c)
			}
		}
		for j := World; j < robots; j++ {
			for i := range robots {
				if j != World && i >= j {
					break
				}
				touching := false
				for k := range steps*samples + 1 {
					now, was := float64(k)/samples, touching
					touching = gap(i, j, now) < 0
					if touching && !was && !anyWithin(times[[2]int{i, j}], now-1.0/samples, now) {
						t.Fatalf("seed %d: %d touches %d by %g s, unseen", seed, i, j, now)
					}
				}
			}
		}
	}
	if found[true] < 500 || found[false] < 200 {
		t.Errorf("only %d contacts with the world and %d between robots were tried", found[true], found[false])
	}
}

func anyWithin(times []float64, from, to float64) bool {
	for _, t := range times {
		if t >= from && t <= to+1e-9 {
			return true
		}
	}
	return false
}
