// Package monitor is the process monitor: it tells when a wall, a pillar or a corner
// begins or ceases to constrain the robot. Package constraint decides.
//
//	/map, /obstacles, odom, amcl_pose, /tf, /tf_static  in
//	constraint_events   out  switchyard_msgs/ConstraintEvent, one for each change
//	active_constraints  out  switchyard_msgs/ConstraintEvent, a summary ten times a second
//	~/active            out  switchyard_msgs/Constraints, with each summary: the places of those
//	~/constraints       out  std_msgs/String, latched: the name and place of each, one a line
//
// It sends no summary while it does not know where the robot is.
package monitor

import (
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/constrained"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const (
	summaryPeriod = 100 * time.Millisecond
	maxLogged     = 300 // constraints; more are listed only on the topic
)

type monitor struct {
	node              *ros.Node
	robot             *constrained.Robot
	core              *constraint.Monitor
	events, summaries *ros.Publisher[switchyard_msgs.ConstraintEvent]
	listing           *ros.Publisher[std_msgs.String]
	places            *ros.Publisher[switchyard_msgs.Constraints]
	frames            *errand.Frames

	active  []string
	number  uint64
	due     time.Duration // of the next summary
	trouble string
}

// Setup makes n the process monitor.
func Setup(n *ros.Node) error {
	m := &monitor{
		node: n, trouble: "waits for odometry",
		events:    ros.NewPublisher[switchyard_msgs.ConstraintEvent](n, "constraint_events", ros.DefaultQoS.WithDepth(100)),
		summaries: ros.NewPublisher[switchyard_msgs.ConstraintEvent](n, "active_constraints", ros.DefaultQoS),
		listing:   ros.NewPublisher[std_msgs.String](n, "~/constraints", ros.LatchedQoS),
		places:    ros.NewPublisher[switchyard_msgs.Constraints](n, "~/active", ros.DefaultQoS),
	}
	where := locator.New(n)
	m.frames = errand.NewFrames(n, where.TF)
	m.robot = constrained.Follow(n, where, m.frames, m.takeMap, m.step)
	diagnostics.Report(n, "Constraints", func(s *diagnostics.Status) {
		s.Message = "watches the constraints"
		if m.trouble != "" {
			s.Raise(diagnostics.Error, m.trouble)
		}
		s.Add("active", strings.Join(m.active, ", "))
		s.Add("events", m.number)
	})
	return nil
}

func (m *monitor) takeMap() {
	var text strings.Builder
	if set := m.robot.Set; set != nil {
		m.core = constraint.NewMonitor(set, m.robot.Config)
		for i := range set.All {
			line := set.All[i].String()
			text.WriteString(line + "\n")
			if len(set.All) <= maxLogged {
				m.node.Log().Info(line)
			}
		}
		m.node.Log().Info("took the constraints from the map", "count", len(set.All))
	}
	m.active, m.due = nil, 0
	m.listing.Publish(&std_msgs.String{Data: text.String()})
}

func (m *monitor) step(s constraint.State, trouble string) {
	m.trouble = trouble
	if trouble != "" {
		return
	}
	set, events := m.robot.Set, m.core.Step(s)
	if len(events) > 0 {
		m.active = set.Names(m.core.Active())
	}
	message := func(kind uint8) *switchyard_msgs.ConstraintEvent {
		return &switchyard_msgs.ConstraintEvent{Stamp: m.node.Now().Stamp(), Kind: kind, Active: m.active, Number: m.number, Checksum: m.robot.Checksum}
	}
	for _, e := range events {
		m.number++
		out := message(switchyard_msgs.ConstraintEventReleased)
		if e.Activated {
			out.Kind = switchyard_msgs.ConstraintEventActivated
		}
		out.Constraint, out.Distance, out.ApproachSpeed = set.Name(e.Constraint), e.Distance, e.Speed
		m.events.Publish(out)
	}
	if now := m.node.Elapsed(); now >= m.due {
		m.due = now + summaryPeriod
		m.summaries.Publish(message(switchyard_msgs.ConstraintEventSummary))
		m.showPlaces()
	}
}

func (m *monitor) showPlaces() {
	if m.places.Subscribers() == 0 {
		return
	}
	out := switchyard_msgs.Constraints{Header: m.node.Now().Header(m.frames.Map)}
	for _, id := range m.core.Active() {
		c := &m.robot.Set.All[id]
		line := switchyard_msgs.Wall{X1: c.A.X, Y1: c.A.Y, X2: c.B.X, Y2: c.B.Y}
		out.Active = append(out.Active, switchyard_msgs.Constraint{Name: c.Name(), Line: line, Radius: c.Radius})
	}
	m.places.Publish(&out)
}
