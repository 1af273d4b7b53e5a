package base

import (
	"math"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Wheels is the kinematics of a differential drive.
type Wheels struct {
	Separation float64 // m
	MaxSpeed   float64 // m/s at the rim; 0 is no limit
}

// DeclareWheels declares wheel_separation and max_wheel_speed, with w's defaults.
func DeclareWheels(n *ros.Node, w Wheels) *Wheels {
	ros.Bind(n, &w.Separation, "wheel_separation", "Distance between the drive wheels.", ros.Unit("m"), ros.Positive(), ros.ReadOnly())
	ros.Bind(n, &w.MaxSpeed, "max_wheel_speed", "Top speed of a wheel's rim, which driving and turning share. 0 is no limit.", ros.Unit("m/s"), ros.AtLeast(0))
	return &w
}

// Limit slows t just enough for the outer wheel, keeping its curvature.
func (w Wheels) Limit(t geom.Twist) geom.Twist {
	outer := math.Abs(t.Speed) + math.Abs(t.TurnRate)*w.Separation/2
	if w.MaxSpeed == 0 || outer <= w.MaxSpeed {
		return t
	}
	share := w.MaxSpeed / outer
	return geom.Twist{Speed: share * t.Speed, TurnRate: share * t.TurnRate}
}

// Speeds returns the speeds of the rims that give t.
func (w Wheels) Speeds(t geom.Twist) (left, right float64) {
	swing := t.TurnRate * w.Separation / 2
	return t.Speed - swing, t.Speed + swing
}

// Twist returns the velocity that speeds of the rims give.
func (w Wheels) Twist(left, right float64) geom.Twist {
	return geom.Twist{Speed: (left + right) / 2, TurnRate: (right - left) / w.Separation}
}

// Advance returns where a base comes to from p, along the arc that it drives at t.
func Advance(p geom.Pose, t geom.Twist, seconds float64) geom.Pose {
	chord, half := t.Speed*seconds, t.TurnRate*seconds/2
	sin, cos := math.Sincos(half)
	if half != 0 {
		chord *= sin / half
	}
	return p.Compose(geom.Pose{X: chord * cos, Y: chord * sin, Heading: 2 * half})
}
