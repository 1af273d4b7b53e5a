package follower

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
)

// MaxDelay is the longest delay of a base that a follower can steer with.
const MaxDelay = 2 * time.Second

// Config describes a robot and how closely it must follow. Start from
// [DefaultConfig].
type Config struct {
	chassis.Body // whose MaxAccel holds across the path too

	Margin        float64 // m, how far the centre may be from the route
	GoalTolerance float64 // m, how near the centre must come to a Stop or the end

	Period  time.Duration // nominal time between steps; the real one is measured
	Latency time.Duration // allowed from a request until its grant

	// HeadingGain, in 1/s, is Samson's k₃. ApproachGain, in 1/m, is k₂·v/k₃: the
	// share of its offset that the robot makes good per metre. Both are upper
	// bounds, lowered wherever the base could not keep up.
	HeadingGain, ApproachGain float64
	// WheelNoise is the standard deviation of a wheel's speed, as a share of it.
	// It lowers the top speed of a robot so small, fast and slow to respond that
	// noise alone would carry it past the margin.
	WheelNoise float64
}

// DefaultConfig returns the settings for a typical indoor robot.
func DefaultConfig() Config {
	return Config{
		Body: chassis.Default(), Margin: 0.05, GoalTolerance: 0.1,
		Period: 50 * time.Millisecond, Latency: 200 * time.Millisecond,
		HeadingGain: 8, ApproachGain: 4, WheelNoise: 0.01,
	}
}

// TopSpeed returns the speed on a straight line: MaxSpeed, or less where wheel noise
// would otherwise carry the robot past its margin.
func (c Config) TopSpeed() float64 { return topSpeed(&c) }

// Validate reports the first setting that is out of range.
func (c Config) Validate() error {
	const least, most = 0.001, 1000
	for _, s := range []struct {
		name, unit       string
		value, low, high float64
	}{
		{"radius", " m", c.Radius, least, most},
		{"margin", " m", c.Margin, least, most},
		{"goal tolerance", " m", c.GoalTolerance, least, most},
		{"max speed", " m/s", c.MaxSpeed, least, most},
		{"max accel", " m/s²", c.MaxAccel, least, most},
		{"max turn rate", " rad/s", c.MaxTurnRate, least, most},
		{"max turn accel", " rad/s²", c.MaxTurnAccel, least, most},
		{"period", " s", c.Period.Seconds(), least, 1},
		{"delay", " s", c.Delay.Seconds(), 0, MaxDelay.Seconds()},
		{"latency", " s", c.Latency.Seconds(), 0, 60},
		{"heading gain", "/s", c.HeadingGain, least, most},
		{"approach gain", "/m", c.ApproachGain, least, most},
		{"wheel noise", "", c.WheelNoise, 0, 1},
	} {
		if !(s.value >= s.low && s.value <= s.high) {
			return fmt.Errorf("%s is %g%s; it must be from %g to %g", s.name, s.value, s.unit, s.low, s.high)
		}
	}
	return nil
}
