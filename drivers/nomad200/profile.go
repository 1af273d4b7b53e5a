package nomad200

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
)

// ringRadius is that of the sonars and infrareds, as measured for Player.
const ringRadius = 0.225

// infraredScale spreads the 15 counts of an infrared over its reach of 24 in.
const infraredScale = 24 * protocol.Inch / protocol.NoInfrared

// Profile describes a Nomad 200 under the defaults of its driver. The limits are
// those that Player keeps to: 20 in/s, 30 in/s², 45°/s and 30°/s².
func Profile() drivers.Profile {
	return drivers.Profile{
		Radius:   0.265,
		MaxSpeed: 0.508, MaxAccel: 0.762, MaxTurnRate: math.Pi / 4, MaxTurnAccel: math.Pi / 6,
		// The next request has left by the time that a pose is answered, so the answer
		// goes with the one after.
		Delay: 50 * time.Millisecond,
		// Two polls of 66 bytes take 0.14 s at 9600 baud.
		SerialDelay: 90 * time.Millisecond,
		Sonar: drivers.Ring{
			Mounts: drivers.Circle(protocol.Transducers, ringRadius, 0), Height: 0.7, Cone: math.Pi / 8,
			MinRange: 0.1524, MaxRange: 6.477, Rate: 5, Sigma: 0.02,
		},
		Infrared: drivers.Ring{
			Mounts: drivers.Circle(protocol.Transducers, ringRadius, 0), Height: 0.4, Cone: math.Pi / 18,
			MinRange: infraredScale / 2, MaxRange: infraredScale * (protocol.NoInfrared - 0.5), Rate: 10, Sigma: 0.02,
		},
	}
}
