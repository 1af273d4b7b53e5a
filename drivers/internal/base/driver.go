// Package base is what every driver shows to the rest of the robot. A driver adds
// only the talk with its own base.
//
//	cmd_vel               in       geometry_msgs/Twist, or TwistStamped; see [Driver.ListenAside]
//	emergency_stop        in       std_msgs/Bool; true latches, false does nothing
//	emergency_stop        service  std_srvs/Trigger
//	reset_emergency_stop  service  std_srvs/Trigger
//	emergency_stopped     out      std_msgs/Bool, latched
//	interlocks            in, out  switchyard_msgs/Interlock, latched
//	odom, /tf             out      see [Driver.Odometry]
//	sonar, infrared       out      sensor_msgs/Range; see [Driver.NewRing]
//	bumpers               out      switchyard_msgs/Bumpers; see [Driver.Bumpers]
//	/diagnostics          out
//
// It declares max_speed, max_turn_rate, timeout, odom_frame, base_frame, publish_tf,
// stamped and bumper_stop.
package base

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Config is a driver's side of the bargain. None of its functions is called before
// Setup has returned, and each may be nil.
type Config struct {
	// Limits are the defaults of max_speed and max_turn_rate.
	Limits geom.Twist
	// Wheels, for a differential base, slows commands further to suit them.
	Wheels *Wheels

	// Drive is given each command, within the limits. It is given zero when the node
	// starts, is deactivated or ends, when the latch closes, and again after each
	// timeout without a command. A driver that polls may use [Driver.Command] instead.
	Drive func(geom.Twist)
	// Latch is told when the emergency latch closes, after Drive's zero, and opens.
	Latch func(closed bool)
	// Diagnose adds the driver's own findings to the report.
	Diagnose func(*diagnostics.Status)
}

// Driver is the upward half of a driver.
type Driver struct {
	node   *ros.Node
	faults *slog.Logger
	config Config

	most      geom.Twist
	command   geom.Twist
	input     *cmdvel.Subscription
	inputType cmdvel.Type
	halted    bool // for good, as the process is stopping
	watch

	odomFrame, baseFrame string
	odometry             reckoning
	latch                latch
	bumpers              bumpers
	mounts               *tf.Broadcaster // nil until there is a ring
}

// New declares the shared parameters and wires n. Mistakes stick to the node, so
// check n.Err before opening a device.
func New(n *ros.Node, c Config) *Driver {
	d := &Driver{
		node: n, faults: n.ThrottledLog(5 * time.Second), config: c,
		most: c.Limits, watch: watch{timeout: 500 * time.Millisecond}, odomFrame: "odom", baseFrame: "base_link",
	}
	ros.Bind(n, &d.most.Speed, "max_speed", "Top speed, forward or back.", ros.Unit("m/s"), ros.Positive())
	ros.Bind(n, &d.most.TurnRate, "max_turn_rate", "Top rate of turn.", ros.Unit("rad/s"), ros.Positive())
	ros.Bind(n, &d.timeout, "timeout", "Time without a command after which the base is stopped.", ros.AtLeast(0.001))
	ros.Bind(n, &d.odomFrame, "odom_frame", "Frame that odometry is given in.", ros.ReadOnly()).Check(named)
	ros.Bind(n, &d.baseFrame, "base_frame", "Frame of the robot.", ros.ReadOnly()).Check(named)
	broadcast := ros.Declare(n, "publish_tf", true, "Publish the odometry on /tf too, unless the base or a filter does.", ros.ReadOnly()).Get()
	stamped := ros.Declare(n, "stamped", false, "Expect TwistStamped on cmd_vel. If false, the type is that of the publishers.", ros.ReadOnly()).Get()
	if d.odomFrame == d.baseFrame {
		n.Fail(fmt.Errorf("odom_frame and base_frame are both %q", d.odomFrame))
	}

	d.wireOdometry(broadcast)
	d.wireWatch()
	d.wireLatch()
	d.wireBumpers()
	d.inputType = cmdvel.Type{Stamped: stamped, Fixed: stamped}
	d.hearCommands("cmd_vel")
	n.OnActivate(d.stop)
	n.OnDeactivate(d.stop)
	n.OnClockJump(d.stop)
	n.OnHalt(func() {
		d.halted = true
		d.stop()
	})
	diagnostics.Report(n, "Base", d.diagnose)
	return d
}

func (d *Driver) hearCommands(topic string) {
	// Best effort hears every kind of publisher.
	d.input = cmdvel.Listen(d.node, topic, ros.SensorDataQoS, d.inputType, d.obey)
}

// ListenAside leaves cmd_vel to the base, and takes commands on [cmdvel.DriverTopic].
func (d *Driver) ListenAside() {
	d.input.Close()
	d.hearCommands(cmdvel.DriverTopic)
}

func named(frame string) error {
	if frame == "" {
		return errors.New("a frame needs a name")
	}
	return nil
}

// Command returns what the base should be doing now. It is zero once commands have
// ceased, while the latch is closed and while the node is not active.
func (d *Driver) Command() geom.Twist { return d.command }

// Limits returns max_speed and max_turn_rate, which can change at run time.
func (d *Driver) Limits() geom.Twist { return d.most }

// BaseFrame returns the robot's frame, such as "r1/base_link".
func (d *Driver) BaseFrame() string { return d.baseFrame }

// Frame returns name with the prefix of the base frame, such as "r1/turret".
func (d *Driver) Frame(name string) string {
	return d.baseFrame[:strings.LastIndexByte(d.baseFrame, '/')+1] + name
}

func (d *Driver) obey(m geometry_msgs.Twist) {
	if !d.node.Active() || d.halted {
		return
	}
	t := limit(tf.FromTwist(m), d.most)
	if d.config.Wheels != nil {
		t = d.config.Wheels.Limit(t)
	}
	if !d.timely(t) || d.Latched() {
		t = geom.Twist{}
	} else if d.bumpers.oppose(t) {
		d.faults.Warn("refused a command that pushes against a pressed bumper")
		t = geom.Twist{}
	}
	d.send(t)
}

func (d *Driver) stop() { d.send(geom.Twist{}) }

func (d *Driver) send(t geom.Twist) {
	d.command = t
	d.rewind()
	if d.config.Drive != nil {
		d.config.Drive(t)
	}
}

// limit slows t just enough to be within most, keeping its curvature.
func limit(t, most geom.Twist) geom.Twist {
	share := min(1, most.Speed/math.Abs(t.Speed), most.TurnRate/math.Abs(t.TurnRate))
	// Rounding can leave a product a hair past its limit.
	scale := func(x, most float64) float64 { return max(-most, min(share*x, most)) }
	return geom.Twist{Speed: scale(t.Speed, most.Speed), TurnRate: scale(t.TurnRate, most.TurnRate)}
}

func (d *Driver) diagnose(s *diagnostics.Status) {
	s.Message = "at rest"
	if d.command != (geom.Twist{}) {
		s.Message = "driving"
	}
	s.Add("max_speed", d.most.Speed)
	s.Add("max_turn_rate", d.most.TurnRate)
	s.Add("restarts of the base", d.odometry.restarts)
	if fault := d.odometry.check.Fault(); fault != "" {
		s.Add("repaired", fault)
	}
	if d.Latched() {
		s.Raise(diagnostics.Error, "emergency stop: "+d.latch.cause)
	}
	if len(d.bumpers.pressed) > 0 {
		s.Raise(diagnostics.Warn, "a bumper is pressed")
	}
	if d.config.Diagnose != nil {
		d.config.Diagnose(s)
	}
	if o := &d.odometry; !o.heard || d.node.Elapsed()-o.heardAt >= odometrySilence {
		s.Raise(diagnostics.Error, "the base gives no odometry")
	}
}
