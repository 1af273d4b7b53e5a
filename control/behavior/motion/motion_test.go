package motion

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// residue closes eq. 9 round the heading of eq. 7, and returns what is left of an error of 1.
func residue(axle, assumedGain float64) float64 {
	err, last, u := 1.0, 0.0, 0.0
	for range 100 {
		u, last = Law(u, err, last, 5, assumedGain), err
		err -= dt * u / axle
	}
	return math.Abs(err)
}

func TestEq9AsPrintedIsUnstableForShortAxles(t *testing.T) {
	const least = (2 + dt*5) / 4 // m
	for axle := 0.1; axle < 1.01; axle += 0.1 {
		if printed := residue(axle, 1); printed > 1 != (axle < least) {
			t.Errorf("axle %.1f: as printed, %g is left", axle, printed)
		}
		if ours := residue(axle, 1/axle); ours > 1e-9 {
			t.Errorf("axle %.1f: corrected, %g is left", axle, ours)
		}
	}
}

// steer drives a simulated base at a reference for 15 s. Its wheels do not turn for the time held.
func steer(t *testing.T, body steering.Body, axle float64, delay, held time.Duration, ref Reference) (overshoot float64, base *sim.Unicycle) {
	t.Helper()
	base, err := sim.NewUnicycle(sim.Config{
		Delay: delay, Limits: sim.Limits{Speed: body.MaxSpeed, TurnRate: body.MaxTurnRate, Accel: body.MaxAccel, TurnAccel: body.MaxTurnAccel},
	})
	if err != nil {
		t.Fatal(err)
	}
	c := New(body, axle, 5)
	for now := time.Duration(0); now < held+15*time.Second; now += steering.Period {
		base.Advance(now)
		w := c.Step(base.Pose(), base.Twist(), ref)
		twist := geom.Twist{Speed: (w.Left + w.Right) / 2, TurnRate: (w.Right - w.Left) / axle}
		if math.Abs(twist.Speed) > math.Abs(ref.Speed)+1e-9 || math.Abs(twist.TurnRate) > body.MaxTurnRate+1e-9 {
			t.Fatalf("at %v it asks for %+v", now, twist)
		}
		if now >= held {
			base.Command(now, twist)
		}
		overshoot = max(overshoot, base.Pose().Heading-ref.Heading)
	}
	return overshoot, base
}

func TestStableForAxlesFromATenthToOneMetre(t *testing.T) {
	nimble, sluggish := steering.DefaultBody(), steering.Body{Radius: 0.3, MaxSpeed: 0.5, MaxAccel: 0.7, MaxTurnRate: 0.8, MaxTurnAccel: 0.5, Delay: 100 * time.Millisecond}
	for axle := 0.1; axle < 1.01; axle += 0.1 {
		for _, body := range []steering.Body{nimble, sluggish} {
			// The stated delay may be wrong by 0.1 s.
			for _, wrong := range []time.Duration{-steering.Period, 0, steering.Period} {
				for _, ref := range []Reference{{2, 0.4}, {0.1, 0}, {1, -0.2}} {
					overshoot, base := steer(t, body, axle, body.Delay+wrong, 0, ref)
					pose, twist := base.Pose(), base.Twist()
					if overshoot > 0.02+wrong.Abs().Seconds() || math.Abs(pose.Heading-ref.Heading)+math.Abs(twist.TurnRate)+math.Abs(twist.Speed-ref.Speed) > 0.005 {
						t.Fatalf("axle %.1f, %+v, delay off by %v, %+v: overshoots by %.3f, and ends at %+v, %+v", axle, body, wrong, ref, overshoot, pose, twist)
					}
				}
			}
		}
	}
}

func TestNothingWindsUpWhileTheWheelsAreHeld(t *testing.T) {
	body := steering.DefaultBody()
	overshoot, base := steer(t, body, 0.3, body.Delay, time.Minute, Reference{1, 0.5})
	if pose := base.Pose(); overshoot > 0.06 || math.Abs(pose.Heading-1) > 0.005 || math.Hypot(pose.X, pose.Y) < 7 {
		t.Errorf("it overshoots by %.3f, and ends at %+v", overshoot, pose)
	}
}
