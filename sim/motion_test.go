package sim

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestMotionAgreesWithTinySteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	l := Limits{Speed: 2, TurnRate: 6, Accel: 3, TurnAccel: 20}
	var got, want motion
	var target geom.Twist
	for i := range 400 {
		if i%7 == 0 || i > 300 {
			target = geom.Twist{Speed: 4*random.Float64() - 2, TurnRate: 12*random.Float64() - 6}
		}
		got.approach(target, l, 0.05)

		const h = 1e-5
		for range 5000 {
			dv := clamp(target.Speed-want.twist.Speed, l.Accel*h)
			dw := clamp(target.TurnRate-want.twist.TurnRate, l.TurnAccel*h)
			length, turn := (want.twist.Speed+dv/2)*h, (want.twist.TurnRate+dw/2)*h
			want.pose.X += length * math.Cos(want.pose.Heading+turn/2)
			want.pose.Y += length * math.Sin(want.pose.Heading+turn/2)
			want.pose.Heading += turn
			want.twist.Speed += dv
			want.twist.TurnRate += dw
		}
		if !near(got.pose, want.pose, 1e-7) {
			t.Fatalf("step %d: pose %v, want %v", i, got.pose, want.pose)
		}
	}
}

func TestCruiseClosesACircle(t *testing.T) {
	twist := geom.Twist{Speed: 1, TurnRate: 2 * math.Pi / 10}
	m := motion{twist: twist}
	for range 200 * 100 {
		m.approach(twist, limits, 0.05)
	}
	if !near(m.pose, geom.Pose{}, 1e-9) {
		t.Errorf("after 100 laps the pose is %v", m.pose)
	}
}

func near(a, b geom.Pose, tolerance float64) bool {
	return geom.Distance(a.Point(), b.Point()) <= tolerance && math.Abs(geom.WrapAngle(a.Heading-b.Heading)) <= tolerance
}
