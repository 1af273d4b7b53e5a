package mapping

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// bench is a map, and a floor of discs for its sensors to find.
type bench struct {
	*Map
	tb    testing.TB
	rng   *rand.Rand
	discs []geom.Disc
	time  time.Duration
}

func newBench(tb testing.TB, discs ...geom.Disc) *bench {
	return &bench{Map: New(Config{Size: 20, Range: 8}), tb: tb, rng: rand.New(rand.NewPCG(1, 2)), discs: discs}
}

func disc(x, y, radius float64) geom.Disc {
	return geom.Disc{Centre: r2.Vec{X: x, Y: y}, Radius: radius}
}

func (b *bench) cast(from r2.Vec, angle float64) float64 {
	least := math.Inf(1)
	for _, d := range b.discs {
		to := r2.Sub(d.Centre, from)
		along, aside := r2.Dot(to, geom.Direction(angle)), r2.Cross(to, geom.Direction(angle))
		if along > 0 && math.Abs(aside) < d.Radius {
			least = min(least, along-math.Sqrt(d.Radius*d.Radius-aside*aside))
		}
	}
	return least
}

func (b *bench) add(s *sensing.Sweep) {
	b.tb.Helper()
	s.Taken = b.time
	if b.Add(s) != nil {
		b.tb.Fatal(b.Add(s))
	}
}

// sweep is of 270°, with 1 cm of noise.
func (b *bench) sweep(source string, robot geom.Pose) *sensing.Sweep {
	s := &sensing.Sweep{Source: source, Robot: robot, First: -0.75 * math.Pi, Step: 1.5 * math.Pi / 719, Min: 0.05, Max: 12, Noise: 0.01}
	for i := range 720 {
		s.Ranges = append(s.Ranges, float32(b.cast(robot.Point(), robot.Heading+s.First+float64(i)*s.Step)+0.01*b.rng.NormFloat64()))
	}
	return s
}

func (b *bench) scan(source string, robot geom.Pose, times int) {
	for range times {
		b.time += 100 * time.Millisecond
		b.add(b.sweep(source, robot))
	}
}

func (b *bench) ping(robot geom.Pose, times int) {
	const count, cone = 24, 0.436
	for i := range times * count {
		b.time += 100 * time.Millisecond / count
		heading, least := 2*math.Pi*float64(i%count)/count, math.Inf(1)
		for k := range 21 {
			least = min(least, b.cast(robot.Point(), robot.Heading+heading+cone*(float64(k)/20-0.5)))
		}
		b.add(&sensing.Sweep{
			Source: fmt.Sprint("sonar_", i%count), Robot: robot, Mount: geom.Pose{Heading: heading},
			Cone: cone, Min: 0.02, Max: 5, Noise: 0.02, Ranges: []float32{float32(least + 0.02*b.rng.NormFloat64())},
		})
	}
}

func (b *bench) count() int { return len(slices.Collect(b.Marks)) }

func TestAGapIsMappedFinerThanACell(t *testing.T) {
	b := newBench(t, disc(2, 0.45, 0.075), disc(2, -0.45, 0.075))
	for x := 0.0; x < 2; x += 0.1 {
		b.scan("laser", geom.Pose{X: x}, 1)
	}
	if half := b.SegmentClearance(geom.Segment{B: r2.Vec{X: 4}}, 1); math.Abs(half-0.375) > 0.015 {
		t.Errorf("half of the gap is %.3f m, want 0.375", half)
	}
}

func TestWhatHasGoneIsCleared(t *testing.T) {
	for name, look := range map[string]func(*bench, int){
		"lidar": func(b *bench, times int) { b.scan("laser", geom.Pose{}, times) },
		"sonar": func(b *bench, times int) { b.ping(geom.Pose{}, times) },
	} {
		b, face := newBench(t), r2.Vec{X: 1}
		look(b, 3)
		b.discs = []geom.Disc{disc(1.3, 0, 0.3)}
		look(b, 3)
		b.discs = nil
		look(b, 1)
		if b.Clearance(face, 1) > 0.1 {
			t.Errorf("%s: after one lost echo, the nearest mark is %.2f m from the disc", name, b.Clearance(face, 1))
		}
		look(b, 5)
		if b.count() > 0 {
			t.Errorf("%s: %d marks are left", name, b.count())
		}
	}
}

func TestWhatIsNotLookedPastStays(t *testing.T) {
	b := newBench(t, disc(2, 0, 0.2))
	b.scan("low", geom.Pose{}, 3)
	b.discs = nil
	b.scan("high", geom.Pose{}, 5)
	b.ping(geom.Pose{X: 1}, 5)
	b.scan("low", geom.Pose{Heading: math.Pi}, 5)
	b.discs = []geom.Disc{disc(1, 0, 0.3)}
	b.scan("low", geom.Pose{}, 5)
	if b.Clearance(r2.Vec{X: 1.8}, 1) > 0.04 {
		t.Fatal("a mark went that its own scanner had not looked past")
	}
	b.Forget(b.time)
	if b.Clearance(r2.Vec{X: 1.8}, 1) < 0.5 || b.Clearance(r2.Vec{X: 0.7}, 1) > 0.04 {
		t.Error("Forget is to drop the hidden disc, and keep the one in sight")
	}
}

func TestSonarLeavesADoorOpen(t *testing.T) {
	b := newBench(t)
	for y := 0.5; y < 3; y += 0.05 {
		b.discs = append(b.discs, disc(2, y, 0.05), disc(2, -y, 0.05))
	}
	for x := 0.0; x < 1.6; x += 0.1 {
		b.ping(geom.Pose{X: x}, 1)
	}
	if door, wall := b.SegmentClearance(geom.Segment{B: r2.Vec{X: 4}}, 1), b.Clearance(r2.Vec{X: 1.95, Y: 0.7}, 1); door < 0.36 || wall > 0.15 {
		t.Errorf("marks are %.2f m from the middle of a 0.9 m door, and %.2f m from the wall", door, wall)
	}
}

func TestTheGridTellsSeenFromUnseen(t *testing.T) {
	b := newBench(t, disc(-2, -1, 0.5), disc(-4, 2, 0.5))
	b.Known = func(p r2.Vec, _ float64) bool { return p.Y > 1 }
	b.scan("laser", geom.Pose{X: -4, Y: -1}, 1)
	g := b.Grid(r2.Vec{}, 20)
	if err := g.Validate(); err != nil || !slices.Contains(g.Cells, world.Occupied) || b.Clearance(r2.Vec{X: -4, Y: 1.5}, 1) < 1 {
		t.Fatalf("want a valid grid with only the disc that is not known: %v", err)
	}
	for p, want := range map[r2.Vec]int8{{X: -3, Y: -1}: world.Free, {X: 1, Y: -4}: world.Free, {Y: -1}: world.Unknown, {X: -5, Y: -1}: world.Unknown} {
		if col, row, _ := g.Cell(p); g.At(col, row) != want || b.Seen(p) != (want == world.Free) {
			t.Errorf("at %v the grid has %d, want %d", p, g.At(col, row), want)
		}
	}
}

func TestTheMapIsBounded(t *testing.T) {
	b := newBench(t)
	for x := 0.0; x < 300; x += 10 {
		b.discs = []geom.Disc{disc(x+2, x, 0.5)}
		b.scan("laser", geom.Pose{X: x, Y: x}, 1)
	}
	if last := b.Clearance(r2.Vec{X: 291.5, Y: 290}, 1); len(b.tiles) > 64*64 || b.count() > 400 || last > 0.05 {
		t.Errorf("%d tiles and %d marks; the last disc is %.2f m from any", len(b.tiles), b.count(), last)
	}
}

func TestBadSweepsAreRefused(t *testing.T) {
	b := newBench(t)
	for name, spoil := range map[string]func(*sensing.Sweep){
		"no beams": func(s *sensing.Sweep) { s.Ranges = nil },
		"no place": func(s *sensing.Sweep) { s.Robot.X = math.NaN() },
		"far away": func(s *sensing.Sweep) { s.Robot.Y = 1e300 },
	} {
		s := b.sweep("laser", geom.Pose{})
		spoil(s)
		if b.Add(s) == nil {
			t.Errorf("took a sweep with %s", name)
		}
	}
	// These are odd but lawful, and must end.
	b.discs = []geom.Disc{disc(1, 0, 0.3)}
	b.scan("laser", geom.Pose{}, 1)
	for _, v := range []float64{0, 1e-300, 1e300} {
		b.add(&sensing.Sweep{Source: "laser", Step: max(v, 1e-320), Max: math.Inf(1), Noise: v, Ranges: []float32{1, 3e38, 1}})
		for _, d := range []float32{0.5, 0.5, float32(math.Inf(1)), float32(math.Inf(1))} {
			b.time += time.Second
			b.add(&sensing.Sweep{Source: "sonar", Cone: v, Max: math.Inf(1), Noise: v, Ranges: []float32{d}})
		}
	}
}

func BenchmarkScan(b *testing.B) {
	floor := newBench(b)
	for range 100 {
		floor.discs = append(floor.discs, disc(16*floor.rng.Float64()-8, 1+7*floor.rng.Float64(), 0.2), disc(16*floor.rng.Float64()-8, -1-7*floor.rng.Float64(), 0.2))
	}
	sweeps := []*sensing.Sweep{floor.sweep("laser", geom.Pose{}), floor.sweep("laser", geom.Pose{X: 0.2})}
	for i := 0; b.Loop(); i++ {
		floor.add(sweeps[i%2])
	}
}
