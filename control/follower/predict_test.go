package follower

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestPredictionMatchesThePlant(t *testing.T) {
	// At 1 kHz there are more commands in flight than slots.
	for _, period := range []time.Duration{50 * ms, ms} {
		c := DefaultConfig()
		c.Delay, c.Period = 300*ms, period
		g := newRig(t, c, path(0.1, 0.5, 0, 0, 2, 0, 2, 2))
		g.noise = 0
		for g.out.Phase != Arrived {
			g.sent.expire(g.clock)
			want := g.sent.predict(&c, g.clock, state{g.pose, g.twist})
			g.run(c.Delay)
			if geom.Distance(want.Point(), g.pose.Point()) > 0.002 || math.Abs(geom.WrapAngle(want.Heading-g.pose.Heading)) > 0.01 {
				g.fatalf("period %v: predicted %+v", period, want)
			}
		}
	}
}

func TestOdometryAtAnotherRateThanConfigured(t *testing.T) {
	for _, period := range []time.Duration{20 * ms, 100 * ms} {
		g := newRig(t, DefaultConfig(), path(0.1, 0.5, 0, 0, 3, 0, 3, 3, 0, 0))
		g.cfg.Period, g.jitter = period, 0.3
		g.untilPhase(Arrived)
		if g.worst > 0.02 {
			t.Errorf("period %v: error %.3f m", period, g.worst)
		}
	}
}
