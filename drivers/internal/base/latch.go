package base

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	stopTopic = "emergency_stop"
	// sameContact is how far a contact may slide round the body between two reports.
	sameContact = math.Pi / 4
	// grazing is the cosine under which motion counts as along a contact, not into it.
	grazing = 0.05
)

type latch struct {
	cause string // empty while it is open
	state *ros.Publisher[std_msgs.Bool]
}

func (d *Driver) wireLatch() {
	n := d.node
	d.latch.state = ros.NewPublisher[std_msgs.Bool](n, "emergency_stopped", ros.LatchedQoS)
	d.latch.state.Publish(&std_msgs.Bool{})
	ros.Serve(n, stopTopic, std_srvs.Trigger, func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
		d.EmergencyStop("the service was called")
		return std_srvs.TriggerResponse{Success: true, Message: "stopped until reset_emergency_stop is called"}
	})
	ros.Serve(n, "reset_emergency_stop", std_srvs.Trigger, d.reset)

	// It is deep, so that a burst of false cannot push a true out.
	ros.SubscribeToState(n, stopTopic, 100, func(m *std_msgs.Bool) {
		if m.Data {
			d.EmergencyStop("true came on the topic")
		}
	})
}

// Latched reports whether the emergency latch is closed.
func (d *Driver) Latched() bool { return d.latch.cause != "" }

// EmergencyStop stops the base and closes the latch, until a user resets it. The
// cause, which must not be empty, goes to the log and the diagnostics.
func (d *Driver) EmergencyStop(cause string) {
	if d.Latched() {
		return
	}
	d.setLatch(cause)
	d.node.Log().Error("emergency stop: " + cause + "; call reset_emergency_stop to drive again")
}

func (d *Driver) reset(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
	if !d.Latched() {
		return std_srvs.TriggerResponse{Success: true, Message: "there was no emergency stop"}
	}
	d.setLatch("")
	d.node.Log().Info("the emergency stop was reset")
	return std_srvs.TriggerResponse{Success: true, Message: "reset; the base waits for a new command"}
}

func (d *Driver) setLatch(cause string) {
	d.latch.cause = cause
	d.stop()
	if d.config.Latch != nil {
		d.config.Latch(d.Latched())
	}
	d.latch.state.Publish(&std_msgs.Bool{Data: d.Latched()})
	d.tellInterlock()
}

type bumpers struct {
	stops   bool
	pressed []float64
	out     *ros.Publisher[switchyard_msgs.Bumpers]
}

func (d *Driver) wireBumpers() {
	d.bumpers.stops = true
	ros.Bind(d.node, &d.bumpers.stops, "bumper_stop", "Make a new bumper hit an emergency stop, and refuse to push against a pressed bumper.")
	d.bumpers.out = ros.NewPublisher[switchyard_msgs.Bumpers](d.node, "bumpers", ros.DefaultQoS)
}

// Bumpers publishes where the robot is touched, in radians to the left of straight
// ahead. Call it with every report of the base, also those with no contact.
//
// A new contact closes the latch. One that lasts does not close it again, so after a
// reset the robot can turn or back away, though not push on.
func (d *Driver) Bumpers(stamp ros.Time, bearings []float64) {
	b := &d.bumpers
	hit := slices.ContainsFunc(bearings, func(now float64) bool {
		return !slices.ContainsFunc(b.pressed, func(old float64) bool { return math.Abs(geom.WrapAngle(now-old)) <= sameContact })
	})
	b.pressed = append(b.pressed[:0], bearings...)
	if hit && b.stops {
		d.EmergencyStop("a bumper was hit")
	} else if b.oppose(d.command) {
		d.stop()
	}
	b.out.Publish(&switchyard_msgs.Bumpers{Header: stamp.Header(d.baseFrame), Bearings: b.pressed})
}

// oppose reports whether t would push against a pressed bumper.
func (b *bumpers) oppose(t geom.Twist) bool {
	return b.stops && slices.ContainsFunc(b.pressed, func(bearing float64) bool {
		return t.Speed*math.Cos(bearing) > grazing*math.Abs(t.Speed)
	})
}
