package client

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/reactive/neighbours"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// fleet is what a client overhears from the supervisor and the follower, on a shared floor.
type fleet struct {
	Neighbours neighbours.Neighbours

	supervised bool
	mapFrame   string
	inflation  float64 // its own margin and pose error
	grant      switchyard_msgs.Grant
	phase      uint8
	standing   switchyard_msgs.Standing
}

func (f *fleet) overhear(n *ros.Node) {
	ros.SubscribeInPlace(n, "grant", ros.LatchedQoS, func(m *switchyard_msgs.Grant) {
		f.grant = *m
		if f.supervised {
			return
		}
		f.supervised = true
		// On a robot with no follower, a topic of so common a name may be of any type.
		ros.SubscribeInPlace(n, "status", ros.LatchedQoS, func(m *switchyard_msgs.Status) {
			f.phase, f.standing, f.mapFrame = m.Phase, m.Standing, m.Header.FrameID
			f.inflation = m.Margin + m.PoseError
		})
	})
}

// Wait returns why the robot gets no room to drive in, or "".
func (f *fleet) Wait() string {
	switch {
	case f.grant.Pause:
		return (&protocol.Reason{Code: protocol.Paused}).String()
	case f.supervised && (f.phase == switchyard_msgs.StatusWaiting || f.phase == switchyard_msgs.StatusPaused || f.phase == switchyard_msgs.StatusStanding):
		return f.standing.Reason
	}
	return ""
}

// BackOff drives the robot clear of another that stands where it has asked for room, and reports
// whether it does. Call it at each step, with the pose on the map. Gap is as for [neighbours.Neighbours.Step].
func (c *Client) BackOff(body steering.Body, pose geom.Pose, gap float64) bool {
	other := &c.grant.InTheWay
	c.Neighbours.Body, c.Neighbours.Random = body, c.node.Rand().Float64
	at := geom.Disc{Centre: r2.Vec{X: other.X, Y: other.Y}, Radius: other.Radius}
	if at.Radius > 0 {
		at.Radius += c.inflation
	}
	command, backsOff := c.Neighbours.Step(c.node.Elapsed(), pose, gap, c.grant.Standing.WaitsFor, at)
	if backsOff {
		c.Drive(command)
		c.Say("backs off, to go round another robot")
	}
	return backsOff
}

// BackOffByOdometry is [Client.BackOff] for a controller that steers by its sensors.
func (c *Client) BackOffByOdometry(body steering.Body, pose geom.Pose, l *locator.Locator) bool {
	if !c.supervised {
		return false
	}
	origin, err := l.Origin(c.mapFrame, 0)
	return err == nil && c.BackOff(body, origin.Compose(pose), body.Radius)
}
