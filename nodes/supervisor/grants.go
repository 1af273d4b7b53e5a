package supervisor

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
)

// resendAfter is how long a robot has to acknowledge a grant or a route.
const resendAfter = 300 * time.Millisecond

// session is the part of a link that lasts for one term as leader.
type session struct {
	member bool // whether the core knows the robot
	// addressed is false until it has reported, and while it is left to another supervisor.
	addressed bool
	unread    bool // whether the core lacks its report

	// These are durable, and so may be sent at any time. The route is nil if the robot
	// is on one from another supervisor.
	grant                switchyard_msgs.Grant
	route                *switchyard_msgs.Route
	grantSent, routeSent time.Duration
}

// message is a grant on its way through the journal.
type message struct {
	to    *link
	grant switchyard_msgs.Grant
	route *switchyard_msgs.Route // if that is new
}

func (ld *leader) write(grant *protocol.Grant) message {
	ld.sequence++
	l := ld.links[grant.Robot]
	m := message{to: l, grant: wire.ToGrant(ld.sequence, grant)}
	m.grant.Fleet, m.grant.Epoch = ld.fleet, ld.epoch
	if route := ld.core.Route(l.name); route != nil && (l.route == nil || l.route.Number != grant.Route) {
		m.route = new(wire.ToRoute(route))
		m.route.Number, m.route.Fleet, m.route.Epoch = grant.Route, ld.fleet, ld.epoch
	}
	l.addressed = l.addressed && ld.core.Addresses(l.name)
	return m
}

func (ld *leader) send(m *message) {
	l := m.to
	if now := m.grant.Standing; now.Progress != l.grant.Standing.Progress && l.grant.Sequence != 0 &&
		(now.Progress == switchyard_msgs.StandingStranded || now.Progress == switchyard_msgs.StandingFailed) {
		ld.node.Log().Warn(l.name + " " + now.Reason)
	}
	l.grant = m.grant
	if m.route != nil {
		l.route = m.route
		ld.sendRoute(l)
	}
	ld.sendGrant(l)
}

// remind repeats what a robot's report shows that it lacks. To one that another
// supervisor calls on, that is also the proof that this one lives.
func (ld *leader) remind(l *link) {
	m, now := &l.report, ld.node.Elapsed()
	if l.route != nil && m.Route != l.route.Number && (l.routeSent == 0 || now-l.routeSent >= resendAfter) {
		ld.sendRoute(l)
	}
	lacks := m.Fleet != ld.fleet || m.Epoch != ld.epoch || m.Sequence != l.grant.Sequence || m.Rival != 0
	if l.grant.Sequence != 0 && lacks && (l.grantSent == 0 || now-l.grantSent >= resendAfter) {
		ld.sendGrant(l)
	}
}

func (ld *leader) sendRoute(l *link) {
	if l.addressed && (l.report.Fleet == ld.fleet || l.report.Fleet == 0) {
		l.route.Header, l.route.Life = ld.node.Now().Header(ld.frame), l.report.Life
		l.routes.Publish(l.route)
		l.routeSent = max(1, ld.node.Elapsed())
	}
}

func (ld *leader) sendGrant(l *link) {
	if l.addressed {
		l.grant.Life = l.report.Life
		l.grants.Publish(&l.grant)
		l.grantSent = max(1, ld.node.Elapsed())
	}
}

// outdated tells of a robot that has heard a later term of this fleet. A replica is about
// to find that it has been replaced. A lone supervisor never is.
func (ld *leader) outdated(m *switchyard_msgs.Report) {
	if !ld.shared {
		ld.superseded = ld.node.Elapsed() + silentAfter
		ld.log.Error(fmt.Sprintf("%s obeys term %d of this fleet, and this is term %d: %s", m.Robot, m.Epoch, ld.epoch, oldCopy))
	}
}

const oldCopy = "the journal is a copy, or an old one; stop this supervisor and move its journal away"
