package follower

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// anchored drives the rig's plant by a localiser whose word is fix. The plant's pose is
// odometry. It returns the greatest change of the turn rate from one step to the next.
func (g *rig) anchored(a *Anchor, fix Fix, d time.Duration) (jerk float64) {
	g.Grant(g.route.Last())
	for end := g.clock + d; g.clock < end; g.move(g.clock + g.cfg.Period) {
		fix.Odometry, fix.Speed, fix.AtRest = g.pose, g.twist.Speed, g.out.AtRest
		at, before := Footing{Pose: fix.Origin.Compose(g.pose)}, g.out.Command
		if a != nil {
			at = a.Step(g.clock, fix)
		}
		g.Allow(at.Spare)
		g.Pause(at.Unsure)
		g.out = g.Step(g.clock, at.Pose, g.twist)
		g.commands = append(g.commands, timed[geom.Twist]{g.clock + g.delay, g.out.Command})
		jerk = max(jerk, math.Abs(g.out.Command.TurnRate-before.TurnRate))
	}
	return jerk
}

func quietLane(t *testing.T) *rig {
	g := newRig(t, DefaultConfig(), lane(20, 1))
	g.noise = 0
	return g
}

func TestCorrectionsAreEasedIn(t *testing.T) {
	corrected := Fix{Origin: geom.Pose{X: 0.03, Y: 0.04, Heading: 0.01}, Bound: 0.04}
	g, a := quietLane(t), NewAnchor(0.15)
	g.anchored(a, Fix{Bound: 0.04}, 4*time.Second)
	jerk := g.anchored(a, corrected, 3*time.Second)
	if off := corrected.Origin.Compose(g.pose).Y; jerk > 0.15 || math.Abs(off) > 0.005 || g.twist.Speed < 0.95 {
		t.Errorf("the turn rate jumped by %.2f rad/s; it is %.3f m off at %.2f m/s", jerk, off, g.twist.Speed)
	}

	g = quietLane(t)
	g.anchored(nil, Fix{}, 4*time.Second)
	g.anchored(nil, corrected, 3*time.Second)
	if g.out.Phase != Strayed {
		t.Errorf("without an anchor it is %v", g.out.Phase)
	}
}

func TestStopsWhileUnsure(t *testing.T) {
	// The margin, the allowance and the bound leave room for a correction of 0.16 m.
	for correction, want := range map[float64]Phase{0: Arrived, 0.15: Arrived, -0.15: Arrived, 0.17: Strayed} {
		g, a := quietLane(t), NewAnchor(0.15)
		g.anchored(a, Fix{Bound: 0.04}, 4*time.Second)
		g.anchored(a, Fix{Origin: geom.Pose{Y: 3}, Bound: 0.16}, 3*time.Second)
		if g.out.Phase != Paused {
			t.Errorf("unsure, it is %v", g.out.Phase)
		}
		g.anchored(a, Fix{Origin: geom.Pose{Y: correction}, Bound: 0.04}, 30*time.Second)
		if g.out.Phase != want {
			t.Errorf("corrected by %g m, it is %v; want %v", correction, g.out.Phase, want)
		}
	}
}

func TestASilentLocaliserLeavesNothingSpare(t *testing.T) {
	if at := NewAnchor(0.15).Step(0, Fix{Bound: -1}); at.Spare != 0 || at.Unsure {
		t.Errorf("%+v", at)
	}
}
