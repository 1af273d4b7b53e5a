package envelope

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/control/ramp"
)

const usualWheelNoise = 0.01

// Config describes a robot and how careful to be with it. Start from [DefaultConfig].
type Config struct {
	// MaxSpeed and MaxTurnRate are what the driver cuts commands to, or 0 if unknown.
	chassis.Body

	Period time.Duration // the longest between two calls of Limit while the robot drives

	Margin float64 // m, to keep from things
	// Slack is the room to keep instead, where that is more, as a share of the way to
	// rest. It is for what the model of the base leaves out.
	Slack float64
	// WheelNoise is the standard deviation of a wheel's speed, as a share of it.
	WheelNoise float64
	// GrantMargin is how far, in metres, the centre may be from the route that it holds. Zero
	// leaves that to [Envelope.SetFollower].
	GrantMargin float64

	BlindSpeed float64 // m/s, in a direction in which no sensor looks
	Memory     float64 // m from the robot, within which echoes of scanners are remembered
	Thinnest   float64 // m: a thing this wide is not forgotten for lying between two beams

	// SensorTimeout and EchoMemory are as in [sensing.NewField].
	SensorTimeout, EchoMemory time.Duration
}

// DefaultConfig returns the settings for a typical indoor robot.
func DefaultConfig() Config {
	body := chassis.Default()
	body.MaxSpeed, body.MaxTurnRate = 0, 0
	return Config{
		Body: body, Period: 60 * time.Millisecond,
		Margin: 0.01, Slack: 0.05, WheelNoise: usualWheelNoise,
		BlindSpeed: 0.3, Memory: 3, Thinnest: 0.02,
		SensorTimeout: time.Second, EchoMemory: 2 * time.Second,
	}
}

// keenest returns the most that the wheels make of a command. One that is meant to slow the
// robot may speed it up. The slack covers the usual noise.
func (c *Config) keenest(command Velocity) Velocity {
	return command.scaled(1 + 4*max(0, c.WheelNoise-usualWheelNoise))
}

// stopping returns the way to rest from a speed that is kept for some seconds first.
func (c *Config) stopping(speed, lag float64) float64 {
	return ramp.StoppingDistance(speed, c.MaxAccel, lag)
}
