package client

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// fleet is what a client overhears from the supervisor and the follower, on a shared floor.
type fleet struct {
	supervised bool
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
		ros.SubscribeInPlace(n, "status", ros.LatchedQoS, func(m *switchyard_msgs.Status) { f.phase, f.standing = m.Phase, m.Standing })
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

// InTheWay returns a robot that has no route to drive, and stands where this one has asked for
// room. The disc includes its margin, and has no radius if there is no such robot.
func (f *fleet) InTheWay() (name string, at geom.Disc) {
	other := &f.grant.InTheWay
	return f.grant.Standing.WaitsFor, geom.Disc{Centre: r2.Vec{X: other.X, Y: other.Y}, Radius: other.Radius}
}
