package envelope_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestItStopsShortAndCloseHoweverScansAreStamped(t *testing.T) {
	post := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 0.5, Y: 0.5}, Radius: 0.02}}}
	for _, d := range drivers {
		for _, c := range []struct {
			real        *world.World
			start       geom.Pose
			speed, turn float64
		}{
			{wall, geom.Pose{X: -3}, 1, 0},
			{wall, geom.Pose{X: -3, Heading: math.Pi}, -1, 0},
			{wall, geom.Pose{X: -1.2, Y: 1, Heading: math.Pi}, 1, 1},
			{post, geom.Pose{Y: 1, Heading: math.Pi}, 1, 2},
		} {
			r := newRig(t, setup{real: c.real, start: c.start, beams: 360, fov: 2 * math.Pi, driver: d})
			r.drive(400*ms, 0, 0)
			r.drive(8*time.Second, c.speed, c.turn)
			if r.least < 0.005 || r.gap() > 0.04 {
				t.Errorf("%+v at %g m/s and %g rad/s: it came within %.3f m, and stands at %.3f m", d, c.speed, c.turn, r.least, r.gap())
			}
		}
	}
}

func TestAScannerThatSeesOnlyTheRobotAheadIsBlindThere(t *testing.T) {
	for covered, want := range map[int]float64{10: 1, 45: envelope.DefaultConfig().BlindSpeed} {
		e := envelope.New(envelope.DefaultConfig())
		s := sensing.Sweep{First: -math.Pi, Step: math.Pi / 180, Max: 10}
		for i := range 360 {
			s.Ranges = append(s.Ranges, 10)
			if i > 180-covered && i < 180+covered {
				s.Ranges[i] = sensing.Masked
			}
		}
		if err := e.Sense(&s); err != nil {
			t.Fatal(err)
		}
		if v := e.Limit(&envelope.Situation{Sensors: true}, velocity(1, 0)); math.Abs(v.Send.Linear.X-want) > 1e-9 {
			t.Errorf("with %d° covered to either side: %+v", covered, v)
		}
	}
}
