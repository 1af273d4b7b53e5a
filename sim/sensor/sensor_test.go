package sensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func ranger(t testing.TB, cfg Config, seed uint64) *Ranger {
	t.Helper()
	r, err := NewRanger(cfg, seed)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func standing(x, y, radius float64) Body {
	return Body{From: r2.Vec{X: x, Y: y}, To: r2.Vec{X: x, Y: y}, Radius: radius}
}

// facingWall has a robot at the origin, and a wall across the x axis.
func facingWall(x float64) *Scene {
	s := NewScene(&world.World{Walls: []geom.Segment{{A: r2.Vec{X: x, Y: -50}, B: r2.Vec{X: x, Y: 50}}}})
	s.Bodies = []Body{standing(0, 0, 0.3)}
	return s
}

// clutter returns a turned grid with walls and pillars on it, and robots in its
// free space, some of them off the floor.
func clutter(random *rand.Rand) (*world.World, *Scene) {
	g := &world.Grid{Width: 30, Height: 20, Resolution: 0.4, Origin: geom.Pose{X: 1e3, Y: -7, Heading: 7 * random.Float64()}}
	for range g.Width * g.Height {
		g.Cells = append(g.Cells, []int8{world.Unknown, 65, 64, world.Free}[min(random.IntN(60), 3)])
	}
	place := func() r2.Vec { return g.Origin.Apply(r2.Vec{X: 12 * random.Float64(), Y: 8 * random.Float64()}) }
	w := &world.World{Grid: g}
	for range 5 {
		a := place()
		w.Walls = append(w.Walls, geom.Segment{A: a, B: geom.Lerp(a, place(), 0.3)})
		w.Pillars = append(w.Pillars, geom.Disc{Centre: place(), Radius: 0.05 + 0.4*random.Float64()})
	}
	s := NewScene(w)
	for index := world.NewIndex(w); len(s.Bodies) < 10; {
		if p := place(); index.Clearance(p, 1) > 0.25 {
			s.Bodies = append(s.Bodies, Body{From: p, To: p, Radius: 0.2, OffFloor: len(s.Bodies)%4 == 3})
		}
	}
	return w, s
}

// march is the judge of ranges. It walks along a ray by the clearances of package
// world, which shares no code with the sensors.
func march(index *world.Index, s *Scene, self int, from geom.Pose, limit float64) float64 {
	for distance := 0.0; distance < limit; {
		p := from.Apply(r2.Vec{X: distance})
		free := index.Clearance(p, limit)
		for i, b := range s.Bodies {
			if i != self && !b.OffFloor {
				free = min(free, geom.Distance(p, b.To)-b.Radius)
			}
		}
		if free < 1e-7 {
			return distance
		}
		distance += free
	}
	return math.Inf(1)
}

func TestRaysAgainstBruteForce(t *testing.T) {
	random, hits := rand.New(rand.NewPCG(1, 1)), 0
	mounts, _ := Fan(60, 2*math.Pi)
	r := ranger(t, Config{Mounts: mounts, MaxRange: 5}, 0)
	for range 8 {
		w, s := clutter(random)
		index := world.NewIndex(w)
		for body, b := range s.Bodies {
			heading := 7 * random.Float64()
			for i, got := range r.Read(nil, s, body, heading) {
				want := march(index, s, body, geom.Pose{X: b.To.X, Y: b.To.Y, Heading: heading + mounts[i].Heading}, 5)
				if float64(got) != want && !(math.Abs(float64(got)-want) < 1e-3) {
					t.Fatalf("robot %d, beam %d: got %v, want %v", body, i, got, want)
				}
				if want < 5 {
					hits++
				}
			}
		}
	}
	if hits < 3000 {
		t.Errorf("only %d beams hit anything", hits)
	}
}

// A cone must read what the shortest of many rays in it does. Those are checked above.
func TestConesAgainstManyRays(t *testing.T) {
	random, differ := rand.New(rand.NewPCG(2, 2)), 0
	for range 6 {
		_, s := clutter(random)
		for body := range s.Bodies {
			mount, cone, heading := geom.Pose{X: 0.1, Y: -0.15, Heading: 1}, MaxCone*random.Float64()*random.Float64(), 7*random.Float64()
			fan, _ := Fan(2000, cone)
			for i := range fan {
				fan[i] = mount.Compose(fan[i])
			}
			rays := ranger(t, Config{Mounts: fan, MaxRange: 20}, 0).Read(nil, s, body, heading)
			got := ranger(t, Config{Mounts: []geom.Pose{mount}, Cone: cone, MaxRange: 20}, 0).Read(nil, s, body, heading)[0]
			if want := slices.Min(rays); !(got <= want+1e-5 && got >= want-0.02) {
				t.Fatalf("robot %d, cone %.2f: got %v, want %v", body, cone, got, want)
			}
			if rays[1000] > got+0.1 {
				differ++
			}
		}
	}
	if differ < 10 {
		t.Errorf("the middle ray alone would have passed all but %d cases", differ)
	}
}

func TestNoRaySlipsThroughACorner(t *testing.T) {
	s := NewScene(&world.World{Grid: &world.Grid{Width: 4, Height: 4, Resolution: 0.1, Cells: make([]int8, 16)}})
	s.Bodies = []Body{standing(0.2, 0.2, 0.1)}
	mounts, _ := Fan(8, 2*math.Pi)
	if got := ranger(t, Config{Mounts: mounts, MaxRange: 5}, 0).Read(nil, s, 0, 0); slices.Max(got) > 0.283 {
		t.Errorf("got %v", got)
	}
}

func TestLimitsAndGrazing(t *testing.T) {
	inf := float32(math.Inf(1))
	for _, c := range []struct {
		wall, heading, grazing float64
		want                   float32
	}{
		{2, 0, 0, 2}, {0.1, 0, 0, -inf}, {6, 0, 0, inf}, {2, math.Pi, 0, inf},
		{2, 0.19, 1.5, 2}, // The normal is in the cone.
		{2, 0.2 + math.Pi/3, 0.5, 4}, {2, 0.2 + math.Pi/3, 0.55, inf},
	} {
		r := ranger(t, Config{Mounts: []geom.Pose{{}}, Cone: 0.4, MinRange: 0.2, MaxRange: 5, Grazing: c.grazing}, 0)
		if got := r.Read(nil, facingWall(c.wall), 0, c.heading)[0]; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestNoiseAndLostEchoes(t *testing.T) {
	read := func(seed uint64) []float32 {
		return ranger(t, Config{Mounts: make([]geom.Pose, 10_000), MaxRange: 5, Noise: 0.05, Lost: 0.2}, seed).Read(nil, facingWall(2), 0, 0)
	}
	var echoes []float64
	for _, reading := range read(1) {
		if reading < 5 {
			echoes = append(echoes, float64(reading))
		}
	}
	if mean, sigma := stat.MeanStdDev(echoes, nil); math.Abs(mean-2) > 0.003 || math.Abs(sigma-0.05) > 0.002 || len(echoes) < 7800 || len(echoes) > 8200 {
		t.Errorf("%d echoes of %.4f ± %.4f m", len(echoes), mean, sigma)
	}
	if first := read(1); !slices.Equal(first, read(1)) || slices.Equal(first, read(2)) {
		t.Error("the readings do not follow from the seed")
	}
}

func TestTouchesAgainstBruteForce(t *testing.T) {
	random, brief := rand.New(rand.NewPCG(3, 3)), 0
	for range 30 {
		w, s := clutter(random)
		index := world.NewIndex(w)
		for i := range s.Bodies {
			s.Bodies[i].To = r2.Add(s.Bodies[i].From, direction(7*random.Float64()))
		}
		for i, b := range s.Bodies {
			least, last := math.Inf(1), 0.0
			for share := 0.0; share < 1.0001; share += 0.005 {
				p := geom.Lerp(b.From, b.To, share)
				last = index.Clearance(p, 1) - b.Radius
				for k, other := range s.Bodies {
					if k != i && !other.OffFloor {
						last = min(last, geom.Distance(p, geom.Lerp(other.From, other.To, share))-b.Radius-other.Radius)
					}
				}
				least = min(least, last)
			}
			want := least < 0 && !b.OffFloor
			if got := s.Touches(nil, i); len(got) > 0 != want && math.Abs(least) > 0.005 {
				t.Fatalf("robot %d came within %.3f m, and has the touches %v", i, least, got)
			}
			if want && last > 0 {
				brief++
			}
		}
	}
	if brief < 10 {
		t.Errorf("only %d contacts were over by the end of the move", brief)
	}
}

func TestTouchesHaveDirections(t *testing.T) {
	s := facingWall(0.29)
	s.Bodies = append(s.Bodies, standing(0, -0.59, 0.3), standing(0, 0.6, 0.3))
	if got := s.Touches(nil, 0); !slices.Equal(got, []float64{0, -math.Pi / 2}) {
		t.Errorf("got %v", got)
	}
}

func TestBadConfigs(t *testing.T) {
	one := []geom.Pose{{}}
	for want, cfg := range map[string]Config{
		"0 transducers": {MaxRange: 1}, "the cone": {Mounts: one, MaxRange: 1, Cone: 4}, "the range": {Mounts: one, MinRange: 1, MaxRange: 1},
		"the noise": {Mounts: one, MaxRange: 1, Noise: math.NaN()}, "lost echo": {Mounts: one, MaxRange: 1, Lost: 2},
		"grazing": {Mounts: one, MaxRange: 1, Grazing: 30}, "a mount": {Mounts: []geom.Pose{{X: math.Inf(1)}}, MaxRange: 1},
	} {
		if _, err := NewRanger(cfg, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// hall returns a map of 100 m by 100 m at 5 cm, with round ragged things on it.
func hall() *world.World {
	const side = 2000
	g, random := &world.Grid{Width: side, Height: side, Resolution: 0.05, Cells: make([]int8, side*side)}, rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		col, row := 20+random.IntN(side-40), 20+random.IntN(side-40)
		for i := range 41 * 41 {
			if x, y := i%41-20, i/41-20; x*x+y*y < 100+random.IntN(60) {
				g.Cells[(row+y)*side+col+x] = world.Occupied
			}
		}
	}
	return &world.World{Grid: g}
}

func BenchmarkNewScene(b *testing.B) {
	for w := hall(); b.Loop(); {
		NewScene(w)
	}
}

func BenchmarkRead(b *testing.B) {
	w := hall()
	s, index, random := NewScene(w), world.NewIndex(w), rand.New(rand.NewPCG(5, 5))
	var places []Body
	for len(places) < 1000 {
		if body := standing(100*random.Float64(), 100*random.Float64(), 0.3); index.Clearance(body.To, 1) > 0.3 {
			places = append(places, body)
		}
	}
	ring, _ := Fan(32, 2*math.Pi)
	beams, _ := Fan(720, 4.712)
	for _, c := range []struct {
		name string
		rate float64
		Config
	}{
		{"32 sonars at 10 Hz", 10, Config{Mounts: ring, Cone: 0.44, MaxRange: 6, Noise: 0.02, Lost: 0.05}},
		{"720 beams at 20 Hz", 20, Config{Mounts: beams, MaxRange: 30, Noise: 0.01}},
	} {
		b.Run(c.name, func(b *testing.B) {
			r, readings := ranger(b, c.Config, 1), []float32(nil)
			for i := 0; b.Loop(); i++ {
				s.Bodies = append(s.Bodies[:0], places[i/20%len(places)])
				s.Moved()
				readings = r.Read(readings[:0], s, 0, float64(i)/50)
			}
			b.ReportMetric(float64(b.N)/c.rate/b.Elapsed().Seconds(), "×real-time")
		})
	}
}
