package localizer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func sonar(r drivers.Ring) sensor.Config {
	return sensor.Config{Mounts: r.Mounts, Cone: r.Cone, MinRange: r.MinRange, MaxRange: r.MaxRange, Noise: r.Sigma, Lost: 0.05}
}

func lidar() sensor.Config {
	mounts, _ := sensor.Fan(90, 1.5*math.Pi)
	return sensor.Config{Mounts: mounts, MinRange: 0.05, MaxRange: 12, Noise: 0.01}
}

var (
	nomad   = sonar(nomad200.Profile().Sonar)
	sensors = map[string]sensor.Config{"nomad200": nomad, "labmate": sonar(labmate.Profile().Sonar), "lidar": lidar()}
	drift   = sim.Drift{Slip: 0.01, Scale: 0.02, TurnScale: 0.02, Veer: 0.02, AnySign: true, Noise: 0.01, TurnNoise: 0.01}
)

// site is a world as it is, and as it is mapped.
type site struct {
	*world.World
	scene *sensor.Scene
	index *world.Index
	chart *Map
}

func newSite(truth, mapped *world.World) *site {
	return &site{truth, sensor.NewScene(truth), world.NewIndex(truth), NewMap(mapped)}
}

func exact(w *world.World) *site { return newSite(w, w) }

// walls adds a chain through the points x, y, x, y, ….
func walls(w *world.World, xy ...float64) *world.World {
	for i := 2; i < len(xy); i += 2 {
		w.Walls = append(w.Walls, geom.Segment{A: r2.Vec{X: xy[i-2], Y: xy[i-1]}, B: r2.Vec{X: xy[i], Y: xy[i+1]}})
	}
	return w
}

func office() *world.World {
	w := walls(&world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 8, Y: 2}, Radius: 0.25}}}, 0, 0, 12, 0, 12, 8, 0, 8, 0, 0)
	return walls(walls(walls(w, 4, 0, 4, 3), 4, 4.5, 4, 8), 7, 8, 7, 5, 10, 5)
}

func corridor() *world.World {
	return walls(walls(new(world.World), -10, -1, 45, -1, 45, 1), 45, 1, -10, 1)
}

// rasterize draws a world on a grid that is turned by an angle.
func rasterize(w *world.World, resolution, angle float64) *world.World {
	bounds, _ := w.Bounds()
	size, index := bounds.Size(), world.NewIndex(w)
	sin, cos := math.Sincos(angle)
	width, height := size.X*cos+size.Y*sin+1, size.X*sin+size.Y*cos+1
	g := &world.Grid{Width: int(width / resolution), Height: int(height / resolution), Resolution: resolution}
	g.Origin = geom.Pose{X: bounds.Center().X, Y: bounds.Center().Y, Heading: angle}.Compose(geom.Pose{X: -width / 2, Y: -height / 2})
	g.Cells = make([]int8, g.Width*g.Height)
	for i := range g.Cells {
		if index.Clearance(g.Centre(i%g.Width, i/g.Width), resolution) < resolution/2 {
			g.Cells[i] = world.Occupied
		}
	}
	return &world.World{Grid: g}
}

// rig drives a simulated robot, and judges its filter by ground truth.
type rig struct {
	*Filter
	*site
	ranger   *sensor.Ranger
	sensor   sensor.Config
	odometer *sim.Odometer
	random   *rand.Rand
	crowd    []sensor.Body
	garble   func(readings []float32) // spoils them, if it is set

	start, wheels, truth, counted geom.Pose
	turning                       float64
	tally
}

// tally sums up the errors of a run.
type tally struct {
	looks, nees, outside, unsure, lost float64
	worst, squares, reckoning          float64
}

func (t *tally) add(u tally) {
	*t = tally{
		t.looks + u.looks, t.nees + u.nees, t.outside + u.outside, t.unsure + u.unsure, t.lost + u.lost,
		max(t.worst, u.worst), t.squares + u.squares, max(t.reckoning, u.reckoning),
	}
}

func (t tally) String() string {
	return fmt.Sprintf("error %.3f m rms, %.3f at worst (odometry %.1f); NEES %.2f; outside the bound %.2f%%, bound over 0.15 m %.2f%%, lost %.2f%%",
		math.Sqrt(t.squares/t.looks), t.worst, t.reckoning, t.nees/t.looks, 100*t.outside/t.looks, 100*t.unsure/t.looks, 100*t.lost/t.looks)
}

// honest reports whether the errors are as small as the covariance said. The mean
// normalised square of three errors would be 3, and 1.1% would be outside the bound.
func (t tally) honest() bool { return t.nees/t.looks <= 3.5 && t.outside/t.looks <= 0.011 }

func newRig(tb testing.TB, s *site, c sensor.Config, start geom.Pose, seed uint64) *rig {
	tb.Helper()
	g := &rig{Filter: New(DefaultConfig()), site: s, sensor: c, start: start, truth: start, random: rand.New(rand.NewPCG(seed, 9))}
	var err error
	if g.ranger, err = sensor.NewRanger(c, seed); err != nil {
		tb.Fatal(err)
	}
	if g.odometer, err = sim.NewOdometer(drift, 0.5, seed); err != nil {
		tb.Fatal(err)
	}
	g.SetMap(s.chart)
	if err := g.Place(start, Spread(0.02, 0.02)); err != nil {
		tb.Fatal(err)
	}
	return g
}

// somewhere returns a pose with room to drive.
func (s *site) somewhere(seed uint64) geom.Pose {
	bounds, _ := s.Bounds()
	random := rand.New(rand.NewPCG(seed, 5))
	for {
		p := geom.Pose{X: bounds.Min.X + random.Float64()*bounds.Size().X, Y: bounds.Min.Y + random.Float64()*bounds.Size().Y, Heading: 6 * random.Float64()}
		if room := s.index.Clearance(p.Point(), 3); room > 0.6 && room < 2.5 {
			return p
		}
	}
}

func (g *rig) view() sensing.View {
	g.scene.Bodies = append(append(g.scene.Bodies[:0], sensor.Body{From: g.truth.Point(), To: g.truth.Point(), Radius: 0.3}), g.crowd...)
	g.scene.Moved()
	field := sensing.NewField(time.Second, 0)
	readings := g.ranger.Read(nil, g.scene, 0, g.truth.Heading)
	if g.garble != nil {
		g.garble(readings)
	}
	c := &g.sensor
	sweep := sensing.Sweep{Cone: c.Cone, Min: c.MinRange, Max: c.MaxRange, Noise: c.Noise}
	beams := 1
	if c.Cone == 0 && len(c.Mounts) > len(nomad.Mounts) { // a lidar
		beams, sweep.Step = len(readings), c.Mounts[1].Heading-c.Mounts[0].Heading
	}
	for i := 0; i < len(readings); i += beams {
		sweep.Source, sweep.Mount, sweep.Ranges = strconv.Itoa(i), c.Mounts[i], readings[i:i+beams]
		if err := field.Add(&sweep); err != nil {
			panic(err)
		}
	}
	return field.View(0, geom.Pose{})
}

// step drives for the time between two looks.
func (g *rig) step(ahead, turn float64) {
	before := g.counted
	for range 4 {
		g.wheels = g.wheels.Compose(geom.Pose{X: ahead / 4, Heading: turn / 4})
		g.truth, g.counted = g.odometer.Follow(g.wheels)
	}
	g.truth = g.start.Compose(g.truth)
	if ahead != 0 || turn != 0 {
		g.Move(before.Inverse().Compose(g.counted))
	}
	g.Look(g.view())

	e, miss := g.Estimate(), g.miss()
	var weighed mat.VecDense
	c, off := e.Covariance, mat.NewVecDense(3, []float64{e.Pose.X - g.truth.X, e.Pose.Y - g.truth.Y, geom.WrapAngle(e.Pose.Heading - g.truth.Heading)})
	if err := weighed.SolveVec(mat.NewDense(3, 3, append(append(c[0][:], c[1][:]...), c[2][:]...)), off); err != nil {
		panic(err)
	}
	count := func(yes bool) float64 { return map[bool]float64{true: 1}[yes] }
	g.add(tally{
		1, mat.Dot(off, &weighed), count(miss > c.Bound()), count(c.Bound() > 0.15), count(e.State == Lost),
		miss, miss * miss, geom.Distance(g.start.Apply(g.counted.Point()), g.truth.Point()),
	})
}

func (g *rig) miss() float64 { return geom.Distance(g.Estimate().Pose.Point(), g.truth.Point()) }

func (g *rig) stand(looks int) {
	for range looks {
		g.step(0, 0)
	}
}

// wander drives straight at 0.5 m/s, and turns from what is in the way.
func (g *rig) wander(looks int) {
	for range looks {
		if g.index.Clearance(g.truth.Apply(r2.Vec{X: 0.3}), 1) > 0.45 && (g.turning == 0 || g.random.IntN(3) == 0) {
			g.turning = 0
			g.step(0.1, 0)
			continue
		}
		if g.turning == 0 {
			g.turning = math.Copysign(0.15, g.random.Float64()-0.5)
		}
		g.step(0, g.turning)
	}
}

// along drives down the x axis at 0.5 m/s.
func (g *rig) along(to float64) {
	for g.truth.X < to {
		g.step(0.1, -0.3*g.truth.Heading-0.1*g.truth.Y)
	}
}
