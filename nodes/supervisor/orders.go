package supervisor

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// resendAfter is how long a robot has to acknowledge a grant or a route.
const resendAfter = 300 * time.Millisecond

// orders is the part of a link that lasts for one term as leader.
type orders struct {
	member bool // whether the core knows the robot
	// addressed is false until it has reported, and while it is left to another supervisor.
	addressed       bool
	unread, sighted bool // whether the core lacks its report, and has its sightings

	// These are durable, and so may be sent at any time. The route is nil if the robot
	// is on one from another supervisor.
	grant                switchyard_msgs.Grant
	route                *switchyard_msgs.Route
	grantSent, routeSent time.Duration
}

// letter is an order on its way through the journal.
type letter struct {
	to    *link
	grant switchyard_msgs.Grant
	route *switchyard_msgs.Route // if that is new
}

func (o *office) write(order *dispatch.Order) letter {
	o.sequence++
	l := o.links[order.Robot]
	m := letter{to: l, grant: wire.ToGrant(o.sequence, order)}
	m.grant.Fleet, m.grant.Epoch = o.fleet, o.epoch
	if (l.route == nil || l.route.Number != order.Route) && o.core.Placed(l.name) {
		m.route = new(wire.ToRoute(o.core.Route(l.name)))
		m.route.Number, m.route.Fleet, m.route.Epoch = order.Route, o.fleet, o.epoch
	}
	l.addressed = l.addressed && o.core.Addresses(l.name)
	return m
}

func (o *office) send(m *letter) {
	l := m.to
	if now := m.grant.Standing; now.Progress != l.grant.Standing.Progress && l.grant.Sequence != 0 &&
		(now.Progress == switchyard_msgs.StandingStranded || now.Progress == switchyard_msgs.StandingFailed) {
		o.node.Log().Warn(l.name + " " + now.Reason)
	}
	if l.grant = m.grant; m.route != nil {
		l.route = m.route
		o.sendRoute(l)
	}
	o.sendGrant(l)
}

// remind repeats what a robot's report shows that it lacks. To one that another
// supervisor courts, that is also the proof that this one lives.
func (o *office) remind(l *link) {
	m, now := &l.report, o.node.Elapsed()
	if l.route != nil && m.Route != l.route.Number && (l.routeSent == 0 || now-l.routeSent >= resendAfter) {
		o.sendRoute(l)
	}
	lacks := m.Fleet != o.fleet || m.Epoch != o.epoch || m.Sequence != l.grant.Sequence || m.Rival != 0
	if l.grant.Sequence != 0 && lacks && (l.grantSent == 0 || now-l.grantSent >= resendAfter) {
		o.sendGrant(l)
	}
}

func (o *office) sendRoute(l *link) {
	if l.addressed && (l.report.Fleet == o.fleet || l.report.Fleet == 0) {
		l.route.Header, l.route.Life = o.node.Now().Header(o.frame), l.report.Life
		l.routes.Publish(l.route)
		l.routeSent = max(1, o.node.Elapsed())
	}
}

func (o *office) sendGrant(l *link) {
	if l.addressed {
		l.grant.Life = l.report.Life
		l.grants.Publish(&l.grant)
		l.grantSent = max(1, o.node.Elapsed())
	}
}

// outdated tells of a robot that has heard a later term of this fleet. A replica is about
// to find that it has been replaced. A lone supervisor never is.
func (o *office) outdated(m *switchyard_msgs.Report) {
	if !o.shared {
		o.superseded = o.node.Elapsed() + silentAfter
		o.log.Error(fmt.Sprintf("%s obeys term %d of this fleet, and this is term %d: %s", m.Robot, m.Epoch, o.epoch, oldCopy))
	}
}

const oldCopy = "the journal is a copy, or an old one; stop this supervisor and move its journal away"
