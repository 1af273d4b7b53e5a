package steering_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/reactive/reflex"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// robots are what the controllers must drive with one set of defaults. The one with no
// rings has a lidar.
var robots = map[string]drivers.Profile{
	"labmate": {
		Radius: 0.52, MaxSpeed: 0.8, MaxAccel: 1, MaxTurnRate: 1, MaxTurnAccel: 2,
		Sonar:    drivers.Ring{Mounts: drivers.Circle(24, 0.3, math.Pi/24), Cone: 0.44, MinRange: 0.15, MaxRange: 6, Rate: 5, Sigma: 0.02},
		Infrared: drivers.Ring{Mounts: drivers.Circle(8, 0.3, 0), Cone: 0.09, MaxRange: 0.4, Rate: 10, Sigma: 0.02, OnOff: true},
	},
	"nomad": {
		Radius: 0.265, MaxSpeed: 0.5, MaxAccel: 0.76, MaxTurnRate: math.Pi / 4, MaxTurnAccel: math.Pi / 6,
		Sonar:    drivers.Ring{Mounts: drivers.Circle(16, 0.23, 0), Cone: math.Pi / 8, MinRange: 0.15, MaxRange: 6, Rate: 5, Sigma: 0.02},
		Infrared: drivers.Ring{Mounts: drivers.Circle(16, 0.23, 0), Cone: 0.17, MinRange: 0.013, MaxRange: 0.37, Rate: 10, Sigma: 0.02},
	},
	"lidar": {Radius: 0.2, MaxSpeed: 1.5, MaxAccel: 0.6, MaxTurnRate: 2, MaxTurnAccel: 6},
}

// floor runs the cores without nodes, which is fast enough for many worlds.
type floor struct {
	t      *testing.T
	body   steering.Body
	plant  *sim.Unicycle
	scene  *sensor.Scene
	judge  *referee.Referee
	field  *sensing.Field
	senses []func()
	reflex *reflex.Reflex

	now   time.Duration
	out   reflex.Output
	trail []r2.Vec
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newFloor(t *testing.T, p drivers.Profile, w *world.World, start geom.Pose, seed uint64) *floor {
	body := steering.Body{
		Radius: p.Radius, MaxSpeed: p.MaxSpeed, MaxAccel: p.MaxAccel, MaxTurnRate: p.MaxTurnRate, MaxTurnAccel: p.MaxTurnAccel,
		Delay: 100 * time.Millisecond,
	}
	_, left, _, right := sensing.Quadrants()
	f := &floor{
		t: t, body: body, scene: sensor.NewScene(w), judge: must(referee.New(w, []float64{p.Radius})),
		field:  sensing.NewField(time.Second, 2*time.Second),
		reflex: reflex.New(reflex.Config{Body: body, Left: left, Right: right}, rand.New(rand.NewPCG(seed, 1))),
		plant: must(sim.NewUnicycle(sim.Config{
			Start: start, Delay: body.Delay, Noise: 0.02, Axle: p.Radius, Seed: seed,
			Limits: sim.Limits{Speed: p.MaxSpeed, Accel: p.MaxAccel, TurnRate: p.MaxTurnRate, TurnAccel: p.MaxTurnAccel},
		})),
	}
	if len(p.Sonar.Mounts) == 0 {
		f.fitLidar(seed)
		return f
	}
	for i, ring := range []drivers.Ring{p.Sonar, p.Infrared} {
		var names []string
		for j := range ring.Mounts {
			names = append(names, fmt.Sprint(i, j))
		}
		f.fit(ring, seed+uint64(i)<<32, func(s sensing.Sweep) {
			all := s.Ranges
			for j, mount := range ring.Mounts {
				s.Source, s.Mount, s.Ranges = names[j], mount, all[j:j+1]
				if ring.OnOff && !math.IsInf(float64(all[j]), 1) {
					s.Min, all[j] = s.Max, float32(math.Inf(-1))
				}
				f.add(&s)
			}
		})
	}
	return f
}

func (f *floor) fitLidar(seed uint64) {
	beams, step := sensor.Fan(180, 2*math.Pi)
	f.fit(drivers.Ring{Mounts: beams, MinRange: 0.05, MaxRange: 8, Rate: 5, Sigma: 0.01}, seed, func(s sensing.Sweep) {
		s.Source, s.First, s.Step = "laser", beams[0].Heading, step
		f.add(&s)
	})
}

func (f *floor) add(s *sensing.Sweep) {
	if err := f.field.Add(s); err != nil {
		f.t.Fatal(err)
	}
}

func (f *floor) fit(r drivers.Ring, seed uint64, take func(sensing.Sweep)) {
	ranger := must(sensor.NewRanger(sensor.Config{Mounts: r.Mounts, Cone: r.Cone, MinRange: r.MinRange, MaxRange: r.MaxRange, Noise: r.Sigma, Lost: 0.05}, seed))
	var ranges []float32
	f.senses = append(f.senses, func() {
		pose := f.plant.Pose()
		if f.now%(time.Second/time.Duration(r.Rate)) == 0 {
			ranges = ranger.Read(ranges[:0], f.scene, 0, pose.Heading)
			take(sensing.Sweep{Taken: f.now, Robot: pose, Cone: r.Cone, Min: r.MinRange, Max: r.MaxRange, Noise: r.Sigma, Ranges: ranges})
		}
	})
}

// run drives by a client under the reflex until the client is done, and reports whether
// that was in time. A contact fails the test.
func (f *floor) run(seconds float64, client func(s steering.Situation, overruled bool) (wish geom.Twist, done bool)) bool {
	for ; f.now.Seconds() < seconds; f.now += steering.Period {
		f.plant.Advance(f.now)
		pose := f.plant.Pose()
		f.trail, f.scene.Bodies = append(f.trail, pose.Point()), append(f.scene.Bodies[:0], sensor.Body{From: pose.Point(), To: pose.Point(), Radius: f.body.Radius})
		f.scene.Moved()
		if contacts := must(f.judge.Observe(f.now, []referee.Position{{At: pose.Point()}})); len(contacts) > 0 {
			f.t.Errorf("contact: %+v", contacts[0])
			return false
		}
		for _, sense := range f.senses {
			sense()
		}
		s := steering.Situation{Now: f.now, Pose: pose, Twist: f.plant.Twist(), View: f.field.View(f.now, pose)}
		wish, done := client(s, f.out.Action != reflex.None)
		if done {
			return true
		}
		f.out = f.reflex.Step(s, wish)
		if f.out.Action != reflex.None {
			wish = f.out.Twist
		}
		f.plant.Command(f.now, wish)
	}
	return false
}

// walls joins points x, y, x, y and so on.
func walls(xy ...float64) (all []geom.Segment) {
	for ; len(xy) >= 4; xy = xy[2:] {
		all = append(all, geom.Segment{A: r2.Vec{X: xy[0], Y: xy[1]}, B: r2.Vec{X: xy[2], Y: xy[3]}})
	}
	return all
}
