package labmate

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/internal/base"
)

// At this speed a command and its reply fill 43 ms of each poll.
const (
	baud       = 9600
	pollPeriod = 50 * time.Millisecond
)

var wheels = base.Wheels{Separation: 0.34, MaxSpeed: 1}

// Profile returns the defaults of a LABMATE. Only the numbers of sensors are
// documented; the rest are plausible settings, not the maker's specifications.
func Profile() drivers.Profile {
	const degree = math.Pi / 180
	return drivers.Profile{
		Radius: 0.52, // to the corners of 0.75 m by 0.70 m
		// Both at once keep the outer wheel under its 1 m/s.
		MaxSpeed: 0.8, MaxTurnRate: 1,
		MaxAccel: 1, MaxTurnAccel: 2,
		// The answer to one poll's odometry goes out with the next.
		Delay: pollPeriod,
		// Half a step off the axes, so that six sonars face each side.
		Sonar: drivers.Ring{
			Mounts: drivers.Circle(24, 0.3, 7.5*degree), Height: 0.4,
			Cone: 25 * degree, MinRange: 0.15, MaxRange: 6, Rate: 5, Sigma: 0.02,
		},
		Infrared: drivers.Ring{
			Mounts: drivers.Circle(8, 0.3, 0), Height: 0.32,
			Cone: 5 * degree, MaxRange: 0.4, Rate: 10, Sigma: 0.02, OnOff: true,
		},
	}
}
