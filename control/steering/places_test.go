package steering_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/reactive/doorfinder"
	"github.com/switchyard-ros/switchyard/control/reactive/reflex"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// cruise goes forward under the reflex, and reports whether the robot gets to a place.
func (f *floor) cruise(seconds float64, there func(geom.Pose) bool) bool {
	return f.run(seconds, func(s steering.Situation, _ bool) (geom.Twist, bool) {
		return geom.Twist{Speed: f.body.Cruise()}, there(s.Pose)
	})
}

// scaled returns a world of walls that are given in radii.
func (x trial) scaled(lines ...[]geom.Segment) *world.World {
	w := &world.World{Walls: slices.Concat(lines...)}
	for i, s := range w.Walls {
		w.Walls[i] = geom.Segment{A: r2.Scale(x.Radius, s.A), B: r2.Scale(x.Radius, s.B)}
	}
	return w
}

func TestTheReflexKeepsToAHallway(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		half := x.between(1.8, 3)
		f := newFloor(t, x.Profile, x.scaled(walls(-9, half, 50, half), walls(-9, -half, 50, -half)), geom.Pose{Heading: x.between(-0.2, 0.2)}, x.seed)
		if !f.cruise(3*40*x.Radius/f.body.Cruise(), func(p geom.Pose) bool { return p.X > 40*x.Radius }) {
			t.Errorf("it has got to %v", f.plant.Pose())
		}
	})
}

func TestTheReflexGetsOutOfCornersAndSlots(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		open, half := x.between(2.5, 8), x.between(1.6, 2)
		shape := [][]geom.Segment{walls(-1, open, 8, 0, -1, -open), walls(-1, half, 6, half, 6, -half, -1, -half)}[x.seed%2]
		f := newFloor(t, x.Profile, x.scaled(shape), geom.Pose{}, x.seed)
		if !f.cruise(120, func(p geom.Pose) bool { return p.X < -2*x.Radius }) {
			t.Errorf("it is still at %v, and %s", f.plant.Pose(), f.out.Reason)
		}
	})
}

func TestADeadEndIsReported(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		const h = 1.25
		f := newFloor(t, x.Profile, x.scaled(walls(h, h, h, -h, -h, -h, -h, h, h, h)), geom.Pose{Heading: x.between(-3, 3)}, x.seed)
		f.cruise(10, func(geom.Pose) bool { return false })
		if !f.out.Stuck || f.out.Reason != reflex.DeadEnd || f.plant.Twist() != (geom.Twist{}) {
			t.Errorf("it moves at %v, and %s", f.plant.Twist(), f.out.Reason)
		}
	})
}

func TestAGoalIsReachedBehindAPillarOrThroughANarrowDoor(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		r, half := x.Radius, 1.5
		if len(x.Sonar.Mounts) == 0 {
			half = 1.3
		}
		w := x.scaled(walls(6, half, 6, 60), walls(6, -half, 6, -60))
		if x.seed%2 == 1 {
			w = &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 6.4 * r}, Radius: r}}}
		}
		f := newFloor(t, x.Profile, w, geom.Pose{Y: x.between(-0.3, 0.3) * r}, x.seed)
		if arrived, _ := f.seek(r2.Vec{X: 9 * r}, 60); !arrived {
			t.Errorf("it is at %v", f.plant.Pose())
		}
	})
}

func TestTurnsEndWithoutOvershoot(t *testing.T) {
	for name, p := range robots {
		f, most := newFloor(t, p, nil, geom.Pose{}, 1), 0.0
		f.run(10, func(s steering.Situation, _ bool) (geom.Twist, bool) {
			most = max(most, s.Pose.Heading)
			return geom.Twist{TurnRate: f.body.TurnFor(2 - s.Pose.Heading)}, false
		})
		if end := f.plant.Pose().Heading; most > 2.02 || math.Abs(end-2) > 0.01 {
			t.Errorf("%s turns as far as %.3f, and ends at %.3f", name, most, end)
		}
	}
}

// The gaps of 2.8 radii look shut on sonar alone.
func TestALidarBesideSonarsFindsTheWayAmongPillars(t *testing.T) {
	testenv.Long(t)
	w := &world.World{Walls: walls(-3, -2, 3, -2, 3, 2, -3, 2, -3, -2)}
	for i := range 9 {
		w.Pillars = append(w.Pillars, geom.Disc{Centre: r2.Vec{X: 1.1 * float64(i/3-1), Y: 1.1 * float64(i%3-1)}, Radius: 0.175})
	}
	for seed := range uint64(max(2, *worlds/5)) {
		f := newFloor(t, robots["nomad"], w, geom.Pose{X: -2.2, Heading: float64(seed)}, seed)
		f.fitLidar(seed)
		if arrived, _ := f.seek(r2.Vec{X: 2.2, Y: 0.5}, 200); !arrived {
			t.Errorf("seed %d: it is at %v", seed, f.plant.Pose())
		}
	}
}

func TestOnlyAnEchoThatALidarExplainsLosesItsArc(t *testing.T) {
	ahead := r2.Vec{X: 1}
	for wall, want := range map[float64]bool{1: false, 1.2: true} { // The second is behind glass.
		s := steering.Situation{View: sensing.View{
			{Kind: sensing.Echo, Direction: ahead, Range: 1, Tolerance: 0.04, Spread: 0.2},
			{Kind: sensing.Echo, Direction: ahead, Range: wall, Tolerance: 0.02},
		}}
		o := s.Outline(nil, 2, 0.03)
		if arc := o.Free(0.18, 0.05) < 1; arc != want || o.Free(0, 0.05) > 0.95 {
			t.Errorf("with a wall at %v m the outline is %v", wall, o)
		}
	}
}

func TestNoiseMakesNoDoor(t *testing.T) {
	p := robots["nomad"]
	p.Sonar.Sigma = 0.04
	f := newFloor(t, p, &world.World{Walls: slices.Concat(walls(-2, 1.3, 40, 1.3), walls(-2, -1.3, 40, -1.3))}, geom.Pose{}, 1)
	finder := doorfinder.New(doorfinder.Config{Body: f.body})
	f.run(60, func(s steering.Situation, _ bool) (geom.Twist, bool) {
		if _, phase := finder.Step(s); phase > doorfinder.Aligning {
			t.Fatalf("it finds a door at %v", s.Pose)
		}
		return geom.Twist{Speed: f.body.Cruise()}, false
	})
}
