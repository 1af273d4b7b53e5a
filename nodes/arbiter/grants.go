package arbiter

import (
	"github.com/switchyard-ros/switchyard/internal/wire"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// grants is what the arbiter has overheard between the supervisor and the follower.
// The supervisor repeats itself only until the follower has heard, so the follower's
// status makes up for what is lost on the way here.
type grants struct {
	supervised bool
	route      uint64 // its number, or zero
	grant      sm.Grant
	// By the follower's status.
	followed uint64
	granted  int64
}

// behind reports whether the robot has a route that the arbiter has not heard.
func (g *grants) behind() bool { return g.supervised && g.route < max(1, g.followed) }

func (a *arbiter) hearGrants() {
	ros.SubscribeInPlace(a.node, "route", ros.LatchedQoS, a.takeRoute)
	ros.SubscribeInPlace(a.node, "grant", ros.LatchedQoS, func(m *sm.Grant) {
		if m.Sequence > a.grant.Sequence {
			a.grant = *m
			a.applyGrant()
		}
	})
}

func (a *arbiter) takeRoute(m *sm.Route) {
	if m.Number <= a.route {
		return
	}
	r, err := wire.FromRoute(m)
	if err != nil || m.Header.FrameID != a.mapFrame {
		a.faults.Error("dropped a route that is malformed or not in envelope.map_frame", "frame", m.Header.FrameID, "error", err)
		return
	}
	if !a.supervised {
		// On a robot with no follower, a topic of so common a name may be of any type.
		ros.SubscribeInPlace(a.node, "status", ros.LatchedQoS, a.takeStatus)
		a.feed.HearOdometry()
	}
	a.supervised, a.route = true, m.Number
	a.envelope.SetRoute(r)
	a.applyGrant()
	a.reconsider()
}

func (a *arbiter) takeStatus(m *sm.Status) {
	if m.Route < a.followed { // A new follower, whose routes may count from 1 again.
		a.grants = grants{supervised: true}
		a.envelope.DropRoute()
	}
	a.followed, a.granted = m.Route, m.Granted
	a.applyGrant()
}

// applyGrant applies the latest grant. It may be for a route that has yet to come.
func (a *arbiter) applyGrant() {
	if a.envelope.Pause(a.grant.Pause); a.route == 0 {
		return
	}
	if a.grant.Route == a.route {
		a.envelope.SetGrant(int(a.grant.Granted))
	}
	if a.followed == a.route {
		a.envelope.SetGrant(int(a.granted))
	}
}
