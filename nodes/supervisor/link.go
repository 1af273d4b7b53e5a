package supervisor

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
)

// link is the node's line to one robot. A standby keeps them too, since DDS takes
// longer to connect a publisher than replicas take to elect a leader.
type link struct {
	name, namespace string
	routes          *ros.Publisher[switchyard_msgs.Route]
	grants          *ros.Publisher[switchyard_msgs.Grant]
	sightings       *ros.Subscription

	report switchyard_msgs.Report // the latest; with no name if the robot is known from the journal alone
	heard  time.Duration
	whereabouts
	session
}

func (s *supervisor) silent(l *link) bool { return s.node.Elapsed()-l.heard > silentAfter }

func (s *supervisor) takeReport(m *switchyard_msgs.Report) {
	if err := wire.CheckReport(m); err != nil {
		s.log.Error("dropped a report", "error", err)
		return
	}
	l, err := s.linkFor(m)
	if err != nil {
		s.log.Error("dropped a report", "robot", m.Robot, "error", err)
		return
	}
	ld := s.leading
	if ld != nil && m.Fleet == ld.fleet && m.Epoch > ld.epoch {
		ld.outdated(m)
		return
	}
	if ld != nil && ld.ready() && !ld.tell(l, m) {
		return
	}
	s.locate(l, m)
	l.report, l.heard, l.unread = *m, s.node.Elapsed(), ld != nil && !ld.ready()
	if ld != nil {
		ld.decide()
		ld.remind(l)
	}
}

// linkFor keeps two robots from sharing a name or a namespace, since each
// would drive on the other's grants.
func (s *supervisor) linkFor(m *switchyard_msgs.Report) (*link, error) {
	if l := s.links[m.Robot]; l != nil && l.namespace == m.RobotNamespace {
		return l, nil
	}
	if m.Robot == "" || !strings.HasPrefix(m.RobotNamespace, "/") {
		return nil, errors.New("it needs a name, and a namespace that starts with /")
	}
	if _, err := s.node.Resolve(under(m.RobotNamespace, "grant")); err != nil {
		return nil, err
	}
	for _, l := range slices.Clone(s.roster) {
		clash := l.name == m.Robot || l.namespace == m.RobotNamespace
		switch {
		case (clash || len(s.roster) >= protocol.MaxRobots) && !l.member && s.silent(l):
			s.disconnect(l) // A standby is not told of removals.
		case l.name == m.Robot:
			return nil, fmt.Errorf("it comes from %s, but that name belongs to %s", m.RobotNamespace, l.namespace)
		case clash:
			return nil, fmt.Errorf("its namespace %s belongs to %s", l.namespace, l.name)
		}
	}
	if len(s.roster) >= protocol.MaxRobots {
		return nil, fmt.Errorf("the fleet is at its limit of %d robots", protocol.MaxRobots)
	}
	return s.connect(m.Robot, m.RobotNamespace), nil
}

func under(namespace, topic string) string { return strings.TrimSuffix(namespace, "/") + "/" + topic }

func (s *supervisor) connect(name, namespace string) *link {
	l := &link{
		name: name, namespace: namespace, heard: s.node.Elapsed(),
		routes: ros.NewPublisher[switchyard_msgs.Route](s.node, under(namespace, "route"), ros.LatchedQoS),
		grants: ros.NewPublisher[switchyard_msgs.Grant](s.node, under(namespace, "grant"), ros.LatchedQoS),
	}
	l.sightings = ros.SubscribeInPlace(s.node, under(namespace, "sightings"), ros.LatchedQoS, func(m *switchyard_msgs.Obstacles) { s.takeSightings(l, m) })
	s.links[name], s.roster = l, append(s.roster, l)
	return l
}

func (s *supervisor) disconnect(l *link) {
	l.routes.Close()
	l.grants.Close()
	l.sightings.Close()
	delete(s.links, l.name)
	s.roster = slices.DeleteFunc(s.roster, func(other *link) bool { return other == l })
}

// relink makes the links agree with a core that has just been restored.
func (ld *leader) relink() {
	names := ld.core.Robots()
	owners, addresses := map[string]string{}, map[string]string{}
	for _, name := range names {
		addresses[name] = ld.core.Address(name)
		owners[addresses[name]] = name
	}
	for _, l := range slices.Clone(ld.roster) {
		if owners[l.namespace] != l.name && (owners[l.namespace] != "" || addresses[l.name] != "" || ld.silent(l)) {
			ld.disconnect(l)
		}
		l.unread = l.report.Robot != "" && !ld.silent(l)
	}
	for _, name := range names {
		if ld.links[name] == nil {
			ld.connect(name, addresses[name])
		}
		ld.links[name].member = true
	}
}

// read tells the core what it has yet to hear of a robot.
func (ld *leader) read(l *link) {
	if l.unread {
		l.unread = false
		if l.report.Fleet != ld.fleet || l.report.Epoch <= ld.epoch {
			ld.tell(l, &l.report)
		}
	}
}

// tell gives the core a report, and reports whether that took it.
func (ld *leader) tell(l *link, m *switchyard_msgs.Report) bool {
	if err := ld.core.Report(wire.FromReport(m)); err != nil {
		ld.log.Error("dropped a report", "robot", m.Robot, "error", err)
		if !l.member {
			ld.disconnect(l)
		}
		return false
	}
	if !l.member {
		l.member = true
		ld.node.Log().Info(l.name+" joined the fleet", "namespace", l.namespace)
	}
	l.addressed = ld.core.Addresses(l.name)
	return true
}
