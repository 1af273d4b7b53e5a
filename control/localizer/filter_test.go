package localizer

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// offices are one office, mapped and furnished in several ways.
func offices() map[string]*site {
	furnished := walls(walls(office(), 0.3, 1, 0.3, 3), 9, 7.6, 11, 7.6) // a cupboard and a shelf
	for _, p := range []r2.Vec{{X: 2, Y: 6}, {X: 6, Y: 1}, {X: 10, Y: 3}, {X: 5.5, Y: 6.5}, {X: 11.6, Y: 1}} {
		furnished.Pillars = append(furnished.Pillars, geom.Disc{Centre: p, Radius: 0.3})
	}
	return map[string]*site{
		"vectors": exact(office()), "unmapped": newSite(furnished, office()), "turned grid": newSite(office(), rasterize(office(), 0.05, 0.4)),
	}
}

func realMaps(tb testing.TB) map[string]*site {
	sites := map[string]*site{}
	for name, file := range map[string]string{"depot": "nav2/depot", "tb3_sandbox": "nav2/tb3_sandbox", "willow": "willow/willow-2010-02-18-0.10"} {
		w, _, err := world.Load(testenv.Shared(tb, "data/maps/"+file+".yaml"))
		if err != nil {
			tb.Fatal(err)
		}
		sites[name] = exact(w)
	}
	return sites
}

// tracks wanders through each site with each sensor.
func tracks(tb testing.TB, sites map[string]*site, seeds uint64, looks int) {
	for place, s := range sites {
		for name, c := range sensors {
			var sum tally
			for seed := range seeds {
				g := newRig(tb, s, c, s.somewhere(seed), seed)
				g.wander(looks)
				sum.add(g.tally)
			}
			tb.Logf("%s, %s: %v", place, name, sum)
			if sum.worst > 0.15 || !sum.honest() || sum.lost > 0 {
				tb.Errorf("%s, %s: %v", place, name, sum)
			}
		}
	}
}

func TestTracksAndIsHonest(t *testing.T) {
	testenv.Long(t)
	tracks(t, offices(), 2, 250)
}

func BenchmarkOffices(b *testing.B)  { tracks(b, offices(), 20, 600) }
func BenchmarkRealMaps(b *testing.B) { tracks(b, realMaps(b), 20, 600) }

func TestTheJudgeCatchesAFilterThatTrustsOdometry(t *testing.T) {
	g := newRig(t, exact(corridor()), nomad, geom.Pose{}, 1)
	g.cfg.ScaleError, g.cfg.DistanceNoise = 0, 0
	g.place(g.truth, Covariance{})
	g.along(10)
	if g.honest() {
		t.Error(g.tally)
	}
}

func TestHalfTheEchoesLostInACrowd(t *testing.T) {
	c := nomad
	c.Lost, c.Grazing = 0.5, 0.5
	g := newRig(t, exact(office()), c, geom.Pose{X: 6, Y: 3}, 1)
	for i := range 300 {
		g.crowd = g.crowd[:0]
		for k := range 4 {
			p := r2.Add(g.truth.Point(), r2.Scale(0.8+0.2*float64(k), geom.Direction(float64(k)*(1.3+float64(i)/100))))
			g.crowd = append(g.crowd, sensor.Body{From: p, To: p, Radius: 0.3})
		}
		g.wander(1)
	}
	if g.worst > 0.15 || !g.honest() || g.lost > 0 || g.reckoning < 0.5 {
		t.Error(g.tally)
	}
}

func TestCovarianceGrowsAlongACorridor(t *testing.T) {
	testenv.Long(t)
	// On the grid its walls are staircases, which the real ones are not.
	for place, s := range map[string]*site{"vectors": exact(corridor()), "grid": newSite(corridor(), rasterize(corridor(), 0.05, 0.2))} {
		for _, name := range []string{"nomad200", "lidar"} {
			g := newRig(t, s, sensors[name], geom.Pose{X: 12}, 1)
			g.along(20)
			early := g.Estimate().Covariance
			g.along(30)
			if c := g.Estimate().Covariance; c[0][0] < 3*early[0][0] || c[0][0] < 0.3*0.3 || c[1][1] > 0.04*0.04 {
				t.Errorf("%s, %s: the covariance went from %.4f to %.4f", place, name, early, c)
			}
			g.along(44)
			if !g.honest() || g.miss() > 0.06 || g.Estimate().Covariance.Bound() > 0.1 {
				t.Errorf("%s, %s: by the end wall it is %.2f m off: %+v; %v", place, name, g.miss(), g.Estimate(), g.tally)
			}
		}
	}
}

// converges gives a robot at rest a pose that is 0.5 m and 20° off. It may be left unsure
// if it sees too little, until it drives.
func converges(tb testing.TB, sites map[string]*site, kinds []string, seeds uint64) {
	for place, s := range sites {
		for _, name := range kinds {
			atRest := 0
			for seed := range seeds {
				g := newRig(tb, s, sensors[name], s.somewhere(seed), seed)
				off := r2.Scale(0.5, geom.Direction(float64(seed)))
				rough := g.truth.Compose(geom.Pose{X: off.X, Y: off.Y, Heading: float64(2*int(seed%2)-1) * math.Pi / 9})
				if err := g.Place(rough, Spread(0.5, math.Pi/12)); err != nil || g.Estimate().State != Searching {
					tb.Fatal(err, g.Estimate())
				}
				found := func() bool { return g.miss() < 0.1 && g.Estimate().Covariance.Bound() < 0.15 }
				g.stand(10)
				if found() {
					atRest++
				} else {
					g.wander(100)
				}
				if !found() || g.outside > 0 {
					tb.Errorf("%s, %s, seed %d: %.2f m off: %+v; %v", place, name, seed, g.miss(), g.Estimate(), g.tally)
				}
			}
			tb.Logf("%s, %s: %d of %d within 2 s at rest", place, name, atRest, seeds)
		}
	}
}

func TestRoughPoseConverges(t *testing.T) {
	testenv.Long(t)
	converges(t, offices(), []string{"nomad200"}, 3)
}

func BenchmarkRoughPoseInOffices(b *testing.B) {
	converges(b, offices(), []string{"nomad200", "lidar"}, 20)
}
func BenchmarkRoughPoseOnMaps(b *testing.B) {
	converges(b, realMaps(b), []string{"nomad200", "lidar"}, 20)
}

func TestAShelfThatPassesForTheWallLeavesItUnsure(t *testing.T) {
	testenv.Long(t)
	g := newRig(t, offices()["unmapped"], nomad, geom.Pose{X: 9.9, Y: 6.8, Heading: 2.5}, 1)
	g.place(geom.Pose{X: 9.9, Y: 7.2, Heading: 2.3}, Spread(0.5, math.Pi/12))
	g.stand(20)
	if g.outside > 0 {
		t.Errorf("%.2f m off: %+v", g.miss(), g.Estimate())
	}
}

func TestCarriedOff(t *testing.T) {
	testenv.Long(t)
	g := newRig(t, exact(office()), nomad, geom.Pose{X: 2, Y: 2}, 1)
	g.stand(20)
	g.start = geom.Pose{X: 2.4, Y: 1.7, Heading: 0.2}
	g.stand(10)
	if g.lost == 0 || g.Estimate().State != Tracking || g.miss() > 0.05 {
		t.Errorf("after a shove: %+v; %v", g.Estimate(), g.tally)
	}
	g.start = geom.Pose{X: 6, Y: 3.5, Heading: 2}
	g.stand(25)
	if g.Estimate().State != Lost || g.Estimate().Covariance.Bound() < g.miss() {
		t.Errorf("in another room: %+v", g.Estimate())
	}
}

func TestShovedAlongACorridor(t *testing.T) {
	g := newRig(t, exact(corridor()), nomad, geom.Pose{X: 43}, 1)
	g.stand(20)
	g.start.X -= 0.3 // Only the few echoes from the end wall disagree.
	g.stand(30)
	if g.miss() > 0.05 {
		t.Errorf("%.2f m off: %+v", g.miss(), g.Estimate())
	}
}

func TestBlindOnAnOpenPlane(t *testing.T) {
	var sum tally
	for seed := range uint64(20) {
		g := newRig(t, exact(new(world.World)), nomad, geom.Pose{}, seed)
		g.along(3)
		if g.Estimate().State != Blind || g.Estimate().Covariance.Bound() < 0.3 {
			t.Fatalf("%+v", g.Estimate())
		}
		sum.add(g.tally)
	}
	if !sum.honest() {
		t.Error(sum)
	}
}

func TestLearnsTheSteadyErrorsOfOdometry(t *testing.T) {
	g := newRig(t, exact(office()), nomad, geom.Pose{X: 6, Y: 3}, 1)
	g.odometer, _ = sim.NewOdometer(sim.Drift{Scale: 0.08, TurnScale: -0.05, Veer: 0.04}, 0.5, 1)
	g.wander(400)
	if m := g.belief.mean; math.Abs(m[scale]+0.074) > 0.01 || math.Abs(m[turnScale]-0.053) > 0.015 || math.Abs(m[veer]+0.039) > 0.01 {
		t.Errorf("it has learnt %.3f", m[scale:])
	}
}

func TestStandingStillProvesNoMore(t *testing.T) {
	g := newRig(t, exact(office()), nomad, geom.Pose{X: 6, Y: 3}, 1)
	g.stand(30)
	before := g.Estimate()
	g.stand(100)
	if g.Estimate().Pose != before.Pose || g.Estimate().Covariance != before.Covariance {
		t.Errorf("from %+v to %+v", before, g.Estimate())
	}
}

func TestBadPosesAreRefused(t *testing.T) {
	f := New(DefaultConfig())
	for want, err := range map[string]error{
		"must be finite":    f.Place(geom.Pose{Y: math.NaN()}, Covariance{}),
		"within":            f.Place(geom.Pose{X: 1e9}, Covariance{}),
		"finite and at":     f.Place(geom.Pose{}, Spread(math.Inf(1), 0)),
		"symmetric":         f.Place(geom.Pose{}, Covariance{{1, 0.5}, {0, 1}}),
		"negative variance": f.Place(geom.Pose{}, Covariance{{1, 2}, {2, 1}}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if c := (Covariance{{math.NaN()}}); !math.IsInf(c.Bound(), 1) || !math.IsInf(Covariance{{-1}, {0, 2}}.Bound(), 1) {
		t.Error("a covariance that makes no sense gives a bound")
	}
}

func TestCastsAsTheSimulatorDoes(t *testing.T) {
	grid := rasterize(office(), 0.2, 0.4)
	grid.Pillars, grid.Grid.Cells[2000] = []geom.Disc{{Centre: r2.Vec{X: 2, Y: 2}, Radius: 0.4}}, world.Unknown
	for _, s := range []*site{exact(office()), exact(grid)} {
		for seed := range uint64(60) {
			c := nomad
			c.Noise, c.Lost, c.MinRange, c.Cone = 0, 0, 0, float64(seed%3)*0.4
			g := newRig(t, s, c, s.somewhere(seed), seed)
			for _, r := range g.view() {
				b := s.chart.outline.cast(g.truth.Apply(r.Origin), turned(r.Direction, geom.Direction(g.truth.Heading)), geom.Direction(r.Spread), r.Reach)
				if math.Abs(b.distance-r.Range) > 1e-5 {
					t.Fatalf("from %+v it finds %.4f m for %+v", g.truth, b.distance, r)
				}
			}
		}
	}
}

func BenchmarkLook(b *testing.B) {
	s := realMaps(b)["willow"]
	for _, name := range []string{"nomad200", "lidar"} {
		b.Run(name, func(b *testing.B) {
			g := newRig(b, s, sensors[name], s.somewhere(1), 1)
			view := g.view()
			b.ReportAllocs()
			for b.Loop() {
				g.Look(view)
			}
		})
	}
}
