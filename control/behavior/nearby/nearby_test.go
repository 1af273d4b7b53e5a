package nearby

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// pass drives along the x axis at 0.5 m/s for 3 s, while a disc moves, and calls each at every step.
func pass(t *testing.T, beams int, cone float64, walls []geom.Segment, disc, velocity r2.Vec, each func(*Survey)) *Survey {
	t.Helper()
	mounts, _ := sensor.Fan(beams, 2*math.Pi)
	ranger, err := sensor.NewRanger(sensor.Config{Mounts: mounts, Cone: cone, MinRange: 0.05, MaxRange: 6, Noise: 0.01}, 1)
	if err != nil {
		t.Fatal(err)
	}
	scene, field, s := sensor.NewScene(&world.World{Walls: walls}), sensing.NewField(time.Second, 2*time.Second), New(0.3, 3, 5)
	for now := time.Duration(0); now <= 3*time.Second; now += steering.Period {
		pose, at := geom.Pose{X: now.Seconds() / 2}, r2.Add(disc, r2.Scale(now.Seconds(), velocity))
		scene.Bodies = []sensor.Body{{From: pose.Point(), To: pose.Point(), Radius: 0.3}, {From: at, To: at, Radius: 0.3}}
		scene.Moved()
		for i, r := range ranger.Read(nil, scene, 0, 0) {
			sweep := sensing.Sweep{Source: fmt.Sprint(i), Taken: now, Robot: pose, Mount: mounts[i], Cone: cone, Min: 0.05, Max: 6, Noise: 0.01, Ranges: []float32{r}}
			if err := field.Add(&sweep); err != nil {
				t.Fatal(err)
			}
		}
		s.Update(steering.Situation{Now: now, Pose: pose, View: field.View(now, pose)})
		each(s)
	}
	return s
}

func TestVelocitiesAreFound(t *testing.T) {
	for _, c := range []struct {
		beams        int
		cone, within float64
	}{{360, 0, 0.03}, {90, 0, 0.06}, {24, 0.436, 0.15}} {
		for _, velocity := range []r2.Vec{{Y: 0.4}, {X: -0.3, Y: 0.2}, {X: -0.4}} {
			s := pass(t, c.beams, c.cone, nil, r2.Vec{X: 3, Y: -1.2}, velocity, func(*Survey) {})
			if len(s.Movers) != 1 || geom.Distance(s.Movers[0].Velocity, velocity) > c.within {
				t.Errorf("%d beams, %v: found %+v", c.beams, velocity, s.Movers)
			}
		}
	}
}

func TestWallsAndPillarsStand(t *testing.T) {
	walls := []geom.Segment{{A: r2.Vec{X: -1, Y: 1}, B: r2.Vec{X: 4, Y: 1}}, {A: r2.Vec{X: 1, Y: -2}, B: r2.Vec{X: 2, Y: -2}}}
	for beams, cone := range map[int]float64{360: 0, 24: 0.436} {
		pass(t, beams, cone, walls, r2.Vec{X: 3, Y: -1}, r2.Vec{}, func(s *Survey) {
			if len(s.Movers) > 0 {
				t.Fatalf("%d beams: %+v", beams, s.Movers)
			}
		})
	}
}

func TestSonarFindsANarrowDoorAndStillSeesAWall(t *testing.T) {
	for half, open := range map[float64]bool{0.39: true, 0.2: false} {
		walls := []geom.Segment{{A: r2.Vec{X: 2.1, Y: half}, B: r2.Vec{X: 2.1, Y: 3}}, {A: r2.Vec{X: 2.1, Y: -half}, B: r2.Vec{X: 2.1, Y: -3}}}
		s := pass(t, 24, 0.436, walls, r2.Vec{X: -50}, r2.Vec{}, func(*Survey) {})
		if free := s.Outline.Free(0, 0.33); free > 1 != open {
			t.Errorf("a gap of %.2f m leaves %.2f m free", 2*half, free)
		}
	}
}

func TestWhatLeavesTheFieldOfViewIsRecalledForAWhile(t *testing.T) {
	for _, step := range []float64{0.1, -0.1} {
		s, field := New(0.3, 3, 5), sensing.NewField(time.Second, 0)
		look := func(now time.Duration, heading float64, ahead float32) float64 {
			sweep := sensing.Sweep{Taken: now, Robot: geom.Pose{Heading: heading}, First: -15 * step, Step: step, Max: 5, Ranges: slices.Repeat([]float32{9}, 31)}
			sweep.Ranges[15] = ahead
			if field.Add(&sweep) != nil {
				t.Fatal("a bad sweep")
			}
			s.Update(steering.Situation{Now: now, Pose: sweep.Robot, View: field.View(now, sweep.Robot)})
			return s.Outline.Free(-heading, 0.3)
		}
		look(0, 0, 1)
		for i := 1; i <= 10; i++ {
			if free := look(time.Duration(i)*time.Second, 2, 9); free < 1 != (i <= 8) {
				t.Errorf("after %d s, %.2f m are free", i, free)
			}
		}
	}
}

// A Nomad's cones leave strips between them, in which the end of a wall comes and goes.
func TestDoorPostsStandForARingWithGaps(t *testing.T) {
	for offset := -0.08; offset < 0.09; offset += 0.02 {
		walls := []geom.Segment{
			{A: r2.Vec{X: 1, Y: offset + 0.4}, B: r2.Vec{X: 1, Y: 3}}, {A: r2.Vec{X: 1, Y: offset - 0.4}, B: r2.Vec{X: 1, Y: -3}},
		}
		pass(t, 16, 0.26, walls, r2.Vec{X: -50}, r2.Vec{}, func(s *Survey) {
			if len(s.Movers) > 0 {
				t.Fatalf("%.2f m off the middle: %+v", offset, s.Movers)
			}
		})
	}
}
