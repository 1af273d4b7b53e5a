// Package drivers describes the bases that Switchyard drives. Each base has its
// driver in a package below this one.
package drivers

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Profile is what a simulator or a controller must know of a kind of base. It holds
// the defaults of that base's driver.
type Profile struct {
	Radius       float64 // m, of the smallest disc about the base frame that holds the body
	MaxSpeed     float64 // m/s
	MaxAccel     float64 // m/s²
	MaxTurnRate  float64 // rad/s
	MaxTurnAccel float64 // rad/s²

	// Delay is how much longer than with a unicycle it takes from a pose being
	// measured to the base acting on the command that answers it.
	Delay time.Duration
	// SerialDelay is what a serial line at the default baud adds to that.
	SerialDelay time.Duration

	Sonar, Infrared Ring
}

// Ring is a set of range sensors of one kind. The zero Ring has none.
type Ring struct {
	// Mounts are the sensors' poses in the base frame, with any turret facing ahead.
	// Sensor N has the frame sonar_N or infrared_N, and looks along its heading.
	Mounts   []geom.Pose
	Height   float64 // m above the base frame
	Cone     float64 // rad, the full width of a beam
	MinRange float64 // m from the sensor
	MaxRange float64 // m from the sensor
	Rate     float64 // Hz, readings of each sensor
	Sigma    float64 // m, standard deviation of a reading

	// OnOff sensors tell only whether something is within MaxRange. A simulator
	// measures as usual; the driver publishes −inf or +inf, with min_range and
	// max_range both MaxRange, as REP 117 has it.
	OnOff bool
}

// Circle returns count mounts that look outward, evenly spaced counter-clockwise on a
// circle about the base frame. The first is at the given bearing.
func Circle(count int, radius, first float64) []geom.Pose {
	mounts := make([]geom.Pose, count)
	for i := range mounts {
		bearing := geom.WrapAngle(first + 2*math.Pi*float64(i)/float64(count))
		sin, cos := math.Sincos(bearing)
		mounts[i] = geom.Pose{X: radius * cos, Y: radius * sin, Heading: bearing}
	}
	return mounts
}
