package localizer

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mappedUpTo returns a site whose map is unknown beyond an x.
func mappedUpTo(w *world.World, x float64) *site {
	drawn := rasterize(w, 0.05, 0)
	g := drawn.Grid
	for i := range g.Cells {
		if g.Centre(i%g.Width, i/g.Width).X > x {
			g.Cells[i] = world.Unknown
		}
	}
	return newSite(w, drawn)
}

func person(p r2.Vec) sensor.Body { return sensor.Body{From: p, To: p, Radius: 0.3} }

// Nothing there tells how far the robot has come, so the bound must grow as odometry's error does.
func TestAnUnmappedCorridorHasNoLandmarks(t *testing.T) {
	testenv.Long(t)
	s := mappedUpTo(corridor(), -5)
	// The pace of three people, as a share of the robot's.
	for name, pace := range map[string]float64{"empty": 0, "a convoy": 1, "overtaking": 0.3, "oncoming": -1} {
		var sum tally
		for seed := range uint64(3) {
			g := newRig(t, s, lidar(), geom.Pose{X: -8}, seed)
			for g.truth.X < 12 {
				x := pace * (g.truth.X + 8)
				if pace != 0 {
					g.crowd = []sensor.Body{person(r2.Vec{X: x - 7, Y: 0.6}), person(r2.Vec{X: x, Y: -0.6}), person(r2.Vec{X: x + 6, Y: 0.6})}
				}
				g.along(g.truth.X + 0.01)
			}
			sum.add(g.tally)
		}
		if !sum.honest() || sum.lost > 0 {
			t.Errorf("%s: %v", name, sum)
		}
	}
}

func TestACrowdFollowsItThroughUnmappedRooms(t *testing.T) {
	testenv.Long(t)
	s := mappedUpTo(office(), 3)
	for seed := range uint64(3) {
		g := newRig(t, s, lidar(), geom.Pose{X: 2, Y: 3.75}, seed)
		for i := range 300 {
			g.crowd = g.crowd[:0]
			for k := range 4 {
				off := r2.Scale(0.8+0.2*float64(k), geom.Direction(float64(k)*(1.3+float64(i)/100)))
				g.crowd = append(g.crowd, person(r2.Add(g.truth.Point(), off)))
			}
			g.wander(1)
		}
		if g.worst > 0.1 || !g.honest() || g.lost > 0 || g.reckoning < 0.5 {
			t.Errorf("seed %d: %v", seed, g.tally)
		}
	}
}
