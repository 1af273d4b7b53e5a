package arbiter

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
)

// grants is what the arbiter has overheard between the supervisor and the follower.
// The supervisor repeats itself only until the follower has heard, so the follower's
// status makes up for what is lost on the way here.
type grants struct {
	supervised bool
	heard      wire.Overheard
	// By the follower's status.
	life, followed    uint64
	released, granted int64
	phase             uint8
	hasRoom           bool
	changed           time.Duration // when followed last did

	rooms   *ros.Publisher[sm.Room]
	request sm.Room       // the last
	roamed  time.Duration // when it last thought of one
}

// behind reports whether the robot has a route that the arbiter has not heard.
func (g *grants) behind() bool { return g.supervised && g.heard.Number < max(1, g.followed) }

func (a *arbiter) hearGrants() {
	if a.fleet {
		a.supervise()
	}
	ros.SubscribeInPlace(a.node, "route", ros.LatchedQoS.WithDepth(10), a.takeRoute)
	ros.SubscribeInPlace(a.node, "grant", ros.LatchedQoS.WithDepth(10), func(m *sm.Grant) {
		if taken, err := a.heard.TakeGrant(m); err != nil {
			a.faults.Error("dropped a malformed grant", "error", err)
		} else if taken {
			a.applyGrant()
		}
	})
}

// supervise follows the first sign that the robot has a follower. Without one, a topic of so
// common a name as status may be of any type.
func (a *arbiter) supervise() {
	if a.supervised {
		return
	}
	a.supervised = true
	ros.SubscribeInPlace(a.node, "status", ros.LatchedQoS, a.takeStatus)
	a.rooms = ros.NewPublisher[sm.Room](a.node, "room", ros.LatchedQoS)
	a.feed.HearOdometry()
}

func (a *arbiter) takeRoute(m *sm.Route) {
	taken, err := false, wire.CheckFrame(m.Header.FrameID, a.mapFrame)
	if err == nil {
		taken, err = a.heard.TakeRoute(m)
	}
	if err != nil {
		a.faults.Error("dropped a route that is malformed or not in envelope.map_frame", "error", err)
	}
	if !taken {
		return
	}
	a.supervise()
	if a.followed == 0 {
		a.envelope.DropRoute() // The last may have been for another life, with other stations.
	}
	a.envelope.SetRoute(a.heard.Route)
	if a.heard.Number > a.request.Route {
		a.envelope.Answered()
	}
	a.applyGrant()
	a.reconsider()
}

func (a *arbiter) takeStatus(m *sm.Status) {
	if a.heard.TakeStatus(m) { // Routes and stations may count from 1 again.
		a.envelope.DropRoute()
		a.request = sm.Room{}
		if a.heard.Number > 0 {
			a.envelope.SetRoute(a.heard.Route)
		}
	}
	if wire.HasMargins(m) {
		a.envelope.SetFollower(m.Margin, m.PoseError)
	}
	if m.Route != a.followed {
		a.changed = a.node.Elapsed()
	}
	a.life, a.followed, a.released, a.granted, a.phase = m.Life, m.Route, m.Released, m.Granted, m.Phase
	a.hasRoom = m.Phase == sm.StatusRoaming || m.Standing.Code == string(protocol.Room)
	a.applyGrant()
	if a.behind() && a.hasRoom {
		a.reconsider()
	}
}

// applyGrant applies the latest grant. It may be for a route that has yet to come.
func (a *arbiter) applyGrant() {
	grant, route := &a.heard.Grant, a.heard.Number
	a.envelope.Pause(a.standsBy())
	if route == 0 {
		return
	}
	if grant.Route == route {
		a.envelope.SetGrant(int(grant.Granted))
	}
	if a.followed == route {
		a.envelope.SetGrant(int(a.granted))
		a.envelope.Release(int(a.released))
	}
}
