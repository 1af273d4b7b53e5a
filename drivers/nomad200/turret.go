package nomad200

import (
	"math"

	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// aimed is how near its aim the turret is left alone.
	aimed = 3 * protocol.Angle
	// turretLag is the time constant of the last of a turn, in seconds. It is well above
	// the delay of the slowest line.
	turretLag = 0.5
)

// turret keeps the turret at an angle from the wheels. The robot has no such notion:
// it takes a rate for each, and counts both angles in the odometry frame.
type turret struct {
	aim     float64
	turning bool // to an aim that it has been given
	frame   string
	frames  *tf.Broadcaster
}

func (d *driver) wireTurret() {
	d.turret.frame = d.base.Frame("turret")
	d.turret.frames = tf.NewRobotBroadcaster(d.node, d.turret.frame)
	ros.Subscribe(d.node, "turret", ros.SensorDataQoS, func(m std_msgs.Float64) {
		switch {
		case 0*m.Data != 0:
			d.log.Warn("dropped a turret angle that is NaN or infinite")
		case d.base.Latched() || !d.node.Active():
			d.log.Warn("dropped a turret angle, as the driver is stopped")
		default:
			d.turret.aim, d.turret.turning = geom.WrapAngle(m.Data), true
		}
	})
}

// turretAngle returns the turret's angle from the heading.
func (d *driver) turretAngle() float64 {
	return geom.WrapAngle(float64(d.state.Turret-d.state.Steer) * protocol.Angle)
}

// turretRate returns the rate for the turret while the wheels are told t. A turret
// that is off its aim is brought back only with the wheels, so that a robot which has
// been told nothing does not move.
func (d *driver) turretRate(t geom.Twist) float64 {
	off := geom.WrapAngle(d.turret.aim - d.turretAngle())
	if math.Abs(off) <= aimed {
		d.turret.turning = d.turret.turning && d.state.Velocities[protocol.Turret] != d.state.Velocities[protocol.Steering]
		return t.TurnRate
	}
	if !d.turret.turning && t == (geom.Twist{}) {
		return 0
	}
	lag := d.turnAccel * turretLag
	closing := math.Copysign(math.Sqrt(lag*lag+2*d.turnAccel*math.Abs(off))-lag, off)
	return geom.Clamp(t.TurnRate+closing, min(d.base.Limits().TurnRate, top.TurnRate))
}
