package localizer

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// thick draws the office on 5 cm cells, with its walls some way in front of the true ones.
func thick(by func(r2.Vec) float64) *site {
	drawn, index := rasterize(office(), 0.05, 0.1), world.NewIndex(office())
	for i := range drawn.Grid.Cells {
		if p := drawn.Grid.Centre(i%drawn.Grid.Width, i/drawn.Grid.Width); index.Clearance(p, 1) < by(p) {
			drawn.Grid.Cells[i] = world.Occupied
		}
	}
	return newSite(office(), drawn)
}

func thickOffices() map[string]*site {
	return map[string]*site{
		"7 cm":      thick(func(r2.Vec) float64 { return 0.07 }),
		"12 cm":     thick(func(r2.Vec) float64 { return 0.12 }),
		"3 to 9 cm": thick(func(p r2.Vec) float64 { return 0.06 + 0.03*math.Sin(p.X+2*p.Y) }),
	}
}

func TestWallsDrawnThick(t *testing.T) {
	testenv.Long(t)
	tracks(t, thickOffices(), 2, 150)
}

func BenchmarkThickWalls(b *testing.B) { tracks(b, thickOffices(), 20, 600) }

// haunt gives a rig's sonars the faults of real ones. Half of the echoes that meet a wall
// at a slant return by a longer way, and one in thirty is another transducer's.
func (g *rig) haunt(tb testing.TB) {
	c := g.sensor
	c.Lost, c.Grazing = 0, 1.2
	mirror, err := sensor.NewRanger(c, 1)
	if err != nil {
		tb.Fatal(err)
	}
	g.garble = func(readings []float32) {
		for i, straight := range mirror.Read(nil, g.scene, 0, g.truth.Heading) {
			switch {
			case g.random.IntN(30) == 0:
				readings[i] = float32(c.MaxRange * g.random.Float64())
			case math.IsInf(float64(straight), 1) && g.random.IntN(2) == 0:
				readings[i] += float32(0.1 + 2*g.random.Float64())
			}
		}
	}
}

func hearsGhosts(tb testing.TB, seeds uint64, looks int) {
	for place, s := range offices() {
		var sum tally
		for seed := range seeds {
			g := newRig(tb, s, nomad, s.somewhere(seed), seed)
			g.haunt(tb)
			g.wander(looks)
			sum.add(g.tally)
		}
		tb.Logf("%s: %v", place, sum)
		if sum.worst > 0.15 || !sum.honest() || sum.lost > 0 {
			tb.Errorf("%s: %v", place, sum)
		}
	}
}

func TestMultipathAndCrosstalk(t *testing.T) {
	testenv.Long(t)
	hearsGhosts(t, 2, 250)
}

func BenchmarkMultipath(b *testing.B) { hearsGhosts(b, 20, 600) }

func TestAWheelThatSlipsIsNoLoss(t *testing.T) {
	g := newRig(t, exact(office()), lidar(), geom.Pose{X: 6, Y: 3}, 1)
	for range 5 {
		g.wander(20)
		g.Move(geom.Pose{X: 0.15, Heading: 0.08})
	}
	if g.lost+g.outside+g.unsure > 0 {
		t.Error(g.tally)
	}
}

func TestCarriedOffItsBoundHoldsFromTheFirstScan(t *testing.T) {
	testenv.Long(t)
	s := exact(office())
	for seed := range uint64(4) {
		g := newRig(t, s, lidar(), s.somewhere(seed), seed)
		g.stand(5)
		g.start = s.somewhere(seed + 100)
		g.stand(6)
		if g.outside > 0 || g.worst < 1 {
			t.Errorf("seed %d: %v", seed, g.tally)
		}
	}
}

func TestWallsThatAreOnlyUnknownSpace(t *testing.T) {
	testenv.Long(t)
	w := rasterize(office(), 0.1, 0)
	for i, cell := range w.Grid.Cells {
		if cell == world.Occupied && i%7 != 0 {
			w.Grid.Cells[i] = world.Unknown
		}
	}
	g := newRig(t, exact(w), lidar(), geom.Pose{X: 6, Y: 3}, 1)
	g.wander(150)
	if g.worst > 0.05 || !g.honest() || g.unsure > 0 {
		t.Error(g.tally)
	}
}

func TestALidarNoisierThanItIsSaidToBe(t *testing.T) {
	testenv.Long(t)
	c := lidar()
	c.Noise = 0.04
	for place, s := range offices() {
		g := newRig(t, s, c, geom.Pose{X: 6, Y: 3}, 1)
		g.sensor.Noise = 0.01
		g.wander(100)
		if g.worst > 0.05 || !g.honest() || g.unsure > 0 {
			t.Errorf("%s: %v", place, g.tally)
		}
	}
}
