package supervisor

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// resendAfter is how long a robot has to acknowledge a grant or a route.
const resendAfter = 300 * time.Millisecond

// link is the supervisor's line to one robot.
type link struct {
	name, namespace string
	routes          *ros.Publisher[switchyard_msgs.Route]
	grants          *ros.Publisher[switchyard_msgs.Grant]
	sightings       *ros.Subscription

	grant                switchyard_msgs.Grant
	route                uint64 // the last that this supervisor has sent, or that the robot came with
	grantSent, routeSent time.Duration
	report               switchyard_msgs.Report
	heard                time.Duration
}

func (s *supervisor) takeReport(m *switchyard_msgs.Report) {
	l := s.links[m.Robot]
	err := s.checkSender(l, m)
	if err == nil {
		err = s.core.Report(wire.FromReport(m))
	}
	if err != nil {
		s.log.Error("dropped a report", "robot", m.Robot, "error", err)
		return
	}
	if l == nil {
		l = s.connect(m)
	}
	now := s.node.Elapsed()
	l.report, l.heard = *m, now
	s.decide()
	if m.Route != l.route && now-l.routeSent >= resendAfter {
		s.sendRoute(l)
	}
	if m.Sequence != l.grant.Sequence && now-l.grantSent >= resendAfter {
		l.grant.Sequence = max(l.grant.Sequence, m.Sequence+1)
		s.sendGrant(l)
	}
}

// checkSender keeps two robots from sharing a name or a namespace, since each
// would drive on the other's grants.
func (s *supervisor) checkSender(l *link, m *switchyard_msgs.Report) error {
	if l != nil {
		if l.namespace != m.RobotNamespace {
			return fmt.Errorf("it comes from %s, but that name belongs to %s", m.RobotNamespace, l.namespace)
		}
		return nil
	}
	if m.Robot == "" || !strings.HasPrefix(m.RobotNamespace, "/") {
		return errors.New("it needs a name, and a namespace that starts with /")
	}
	if _, err := s.node.Resolve(under(m.RobotNamespace, "grant")); err != nil {
		return err
	}
	for _, other := range s.links {
		if other.namespace == m.RobotNamespace {
			return fmt.Errorf("its namespace %s belongs to %s", other.namespace, other.name)
		}
	}
	return nil
}

func under(namespace, topic string) string { return strings.TrimSuffix(namespace, "/") + "/" + topic }

func (s *supervisor) connect(m *switchyard_msgs.Report) *link {
	l := &link{
		name: m.Robot, namespace: m.RobotNamespace, route: m.Route,
		routes: ros.NewPublisher[switchyard_msgs.Route](s.node, under(m.RobotNamespace, "route"), ros.LatchedQoS),
		grants: ros.NewPublisher[switchyard_msgs.Grant](s.node, under(m.RobotNamespace, "grant"), ros.LatchedQoS),
	}
	l.sightings = ros.SubscribeInPlace(s.node, under(m.RobotNamespace, "sightings"), ros.LatchedQoS, func(m *switchyard_msgs.Obstacles) {
		if err := s.takeSightings(l.name, m); err != nil {
			s.log.Error("ignored sightings", "robot", l.name, "error", err)
		}
	})
	// It may have heard grants from an earlier supervisor.
	l.grant.Sequence = m.Sequence
	s.links[l.name] = l
	s.node.Log().Info(l.name+" joined the fleet", "namespace", l.namespace)
	return l
}

func (s *supervisor) takeSightings(robot string, m *switchyard_msgs.Obstacles) error {
	if frame := m.Header.FrameID; frame != s.frame && frame != "" {
		return fmt.Errorf("they are in the frame %q, not %q", frame, s.frame)
	}
	found, err := wire.FromObstacles(m)
	if err != nil {
		return err
	}
	return s.core.Sight(robot, found)
}

func (s *supervisor) send(l *link, order *dispatch.Order) {
	if order.Route != l.route {
		l.route = order.Route
		s.sendRoute(l)
	}
	grant := wire.ToGrant(l.grant.Sequence+1, order)
	if now := grant.Standing; now.Progress != l.grant.Standing.Progress &&
		(now.Progress == switchyard_msgs.StandingStranded || now.Progress == switchyard_msgs.StandingFailed) {
		s.node.Log().Warn(l.name + " " + now.Reason)
	}
	l.grant = grant
	s.sendGrant(l)
}

func (s *supervisor) sendRoute(l *link) {
	if !s.core.Placed(l.name) {
		return // it is on a route from an earlier supervisor
	}
	m := wire.ToRoute(s.core.Route(l.name))
	m.Header, m.Number = s.node.Now().Header(s.frame), l.route
	l.routes.Publish(&m)
	l.routeSent = s.node.Elapsed()
}

func (s *supervisor) sendGrant(l *link) {
	l.grants.Publish(&l.grant)
	l.grantSent = s.node.Elapsed()
}
