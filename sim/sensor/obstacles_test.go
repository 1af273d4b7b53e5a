package sensor

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestObstaclesAreSeenWhereTheyAreAndFeltOnTheirWay(t *testing.T) {
	s := NewScene(nil)
	s.Bodies = []Body{{Radius: 0.3}}
	if err := s.Add(
		sim.Obstacle{Pose: geom.Pose{X: 3, Heading: math.Pi / 2}, Length: 4, Width: 1},
		sim.Obstacle{Pose: geom.Pose{Y: 2}, Radius: 0.25, Path: []r2.Vec{{Y: 0.5}, {Y: 3}}, Speed: 2},
	); err != nil {
		t.Fatal(err)
	}
	r, err := NewRanger(Config{Mounts: []geom.Pose{{}, {Heading: math.Pi / 2}}, MaxRange: 10}, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		at      time.Duration
		left    float32
		touches int
	}{{0, 1.75, 0}, {500 * time.Millisecond, 0.75, 0}, {time.Second, 0.75, 1}, {time.Minute, 2.75, 0}} {
		s.Advance(c.at)
		got, touches := r.Read(nil, s, 0, 0), s.Touches(nil, 0)
		if got[0] != 2.5 || got[1] != c.left || len(touches) != c.touches || c.touches > 0 && touches[0] != math.Pi/2 {
			t.Errorf("at %v it reads %v and touches %v", c.at, got, touches)
		}
	}
}
