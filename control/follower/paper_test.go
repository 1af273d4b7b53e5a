package follower

// These tests check Roszkowska (2018), claim by claim.

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Eqs. 6 and 8: l̇ = v sin θ̃ and ṡ = v cos θ̃ / (1 − c·l). Eq. 8 prints 1 + c·l.
func TestFrenetRates(t *testing.T) {
	const l, theta, dt = 0.2, 0.3, 1e-6
	for _, c := range []float64{1, -1} {
		arc := route.Arc{Curvature: c, Length: 1}
		robot := route.Arc{From: arc.At(0.5).Compose(geom.Pose{Y: l, Heading: theta})}
		s1, l1 := arc.Project(robot.At(dt).Point())
		ds, dl := (s1-0.5)/dt, (l1-l)/dt
		if math.Abs(dl-math.Sin(theta)) > 1e-5 || math.Abs(ds-math.Cos(theta)/(1-c*l)) > 1e-5 {
			t.Errorf("curvature %g: ṡ = %g, l̇ = %g", c, ds, dl)
		}
		if math.Abs(ds-math.Cos(theta)/(1+c*l)) < 0.3 {
			t.Errorf("curvature %g: 1 + c·l fits too", c)
		}
	}
}

// Eq. 9: under Samson's law, V = (k₂l² + θ̃²)/2 falls at the rate k₃θ̃². With the
// printed 1 + c·l it can rise, and the proof of convergence is lost.
func TestSamsonLawNeedsOneMinusCL(t *testing.T) {
	const k2, k3, v, c, dt = 4.0, 2.0, 1.0, 1.0, 1e-6
	arc := route.Arc{Curvature: c, Length: 1}
	rate := func(l, theta, omega float64) float64 {
		pose := route.Arc{From: arc.At(0.5).Compose(geom.Pose{Y: l, Heading: theta}), Curvature: omega / v}.At(v * dt)
		s1, l1 := arc.Project(pose.Point())
		theta1 := pose.Heading - c*s1
		return (k2*(l1*l1-l*l) + theta1*theta1 - theta*theta) / 2 / dt
	}
	rises := false
	for _, l := range []float64{-0.3, -0.1, 0, 0.1, 0.3} {
		for _, theta := range []float64{-1, -0.1, 0, 0.1, 1} {
			omega := samson(k2, k3, v, l, theta, c)
			if got := rate(l, theta, omega); math.Abs(got+k3*theta*theta) > 1e-4 {
				t.Errorf("l = %g, θ̃ = %g: V changes at %g", l, theta, got)
			}
			printed := omega + v*math.Cos(theta)*(c/(1+c*l)-c/(1-c*l))
			rises = rises || rate(l, theta, printed) > 0.01
		}
	}
	if !rises {
		t.Error("V never rises under the printed law")
	}
}

// Section 4 and figure 6: the error dies away, with no abrupt change of speed.
func TestErrorDiesAwayOnACircle(t *testing.T) {
	c := DefaultConfig()
	c.Margin = 0.25
	for _, offset := range []float64{0.2, -0.2} {
		r := circle(3, 1)
		g := newRig(t, c, r)
		g.pose.Y = offset
		var settled, speed float64
		g.until(func() bool {
			if math.Abs(math.Hypot(g.pose.X, g.pose.Y-3)-3) > 0.01 {
				settled = r.Length() - g.out.Remaining
			}
			if math.Abs(g.out.Command.Speed-speed) > 1.5*c.MaxAccel*c.Period.Seconds() {
				g.fatalf("the speed leaps from %g", speed)
			}
			speed = g.out.Command.Speed
			return g.out.Phase == Arrived
		})
		t.Logf("offset %g: under 1 cm after %.2f m", offset, settled)
		if settled > 2 {
			t.Errorf("offset %g: still over 1 cm after %.2f m", offset, settled)
		}
	}
}

// Figure 3: the modes follow from when event g comes.
func TestModesFollowFigure3(t *testing.T) {
	for name, c := range map[string]struct {
		grantAt func(*rig) bool
		want    []Mode
	}{
		"before the critical point": {
			func(g *rig) bool { return g.pose.X > 2 },
			[]Mode{Idling, Accelerating, Moving, MovingIgnoringCP, Moving, Decelerating, Idling},
		},
		"while braking": {
			func(g *rig) bool { return g.pose.X > 3.8 },
			[]Mode{Idling, Accelerating, Moving, Decelerating, Accelerating, Moving, Decelerating, Idling},
		},
		"at rest": {
			func(g *rig) bool { return g.out.Phase == Waiting && g.pose.X > 1 },
			[]Mode{Idling, Accelerating, Moving, Decelerating, Idling, Accelerating, Moving, Decelerating, Idling},
		},
	} {
		g := newRig(t, DefaultConfig(), lane(8, 4))
		g.limit = 1
		var modes []Mode
		g.until(func() bool {
			if c.grantAt(g) {
				g.grant = 2
			}
			modes = append(modes, g.out.Mode)
			// Eq. 10: the speed is held while moving.
			if (g.out.Mode == Moving || g.out.Mode == MovingIgnoringCP) && g.out.Command.Speed != g.cfg.MaxSpeed {
				g.fatalf("is not at top speed")
			}
			return g.out.Phase == Arrived
		})
		modes = slices.Compact(modes)
		if !slices.Equal(modes, c.want) {
			t.Errorf("g %s: got %v, want %v", name, modes, c.want)
		}
	}
}

// Section 5: event f comes one radius into a sector, or half way along a short one.
func TestReleasePoint(t *testing.T) {
	for sector, want := range map[float64]float64{2: 2.3, 0.4: 0.6} {
		g := newRig(t, DefaultConfig(), lane(8, sector))
		for g.out.Released == 0 {
			x := g.pose.X
			g.step()
			if (g.out.Released == 1) != (x >= want) {
				g.fatalf("the release point is at %g m", want)
			}
		}
	}
}

// Section 5: without a grant the robot brakes at the critical point, comes to
// rest at the end of its sector, and stays there.
func TestCriticalPoint(t *testing.T) {
	g := newRig(t, DefaultConfig(), lane(8, 4))
	g.limit = 1
	g.until(func() bool { return g.out.Mode == Decelerating })
	if left := 4 - g.pose.X; left < 0.5 || left > 0.7 {
		g.fatalf("brakes %.2f m before the end, where 0.5 m is the least", left)
	}
	g.run(time.Minute)
	if g.out.Phase != Waiting || g.out.Released != 1 || g.out.Requested != 2 || g.from(1) > 0.004 {
		g.fatalf("should wait on station 1")
	}
}
