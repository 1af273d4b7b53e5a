package arbiter

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// reports is how the arbiter says who holds the robot, and why.
type reports struct {
	winner, reason *ros.Publisher[std_msgs.String]
}

func (a *arbiter) startReports(s *settings) {
	n := a.node
	a.winner = ros.NewPublisher[std_msgs.String](n, "~/winner", ros.LatchedQoS)
	a.reason = ros.NewPublisher[std_msgs.String](n, "~/reason", ros.LatchedQoS)
	a.winner.Publish(&std_msgs.String{})
	a.reason.Publish(&std_msgs.String{Data: a.status.String()})
	ros.Serve(n, "~/get_arbitration", sm.GetArbitration, a.describe)
	diagnostics.Report(n, "Commands", a.diagnose)
	if s.twistMux {
		n.Log().Info("standing in for twist_mux", "inputs", len(s.Inputs), "locks", len(s.Locks), "output", a.output.Topic())
	}
}

func (a *arbiter) announce(status priority.Status) {
	was := a.status
	a.status = status
	if status.Holder() != was.Holder() {
		a.winner.Publish(&std_msgs.String{Data: status.Holder()})
	}
	a.reason.Publish(&std_msgs.String{Data: status.String()})
	// Inputs and clients take turns all day, which is no news.
	if troubled(status) {
		a.node.Log().Warn(status.String())
	} else if locked(status) || locked(was) {
		a.node.Log().Info(status.String())
	}
}

func locked(s priority.Status) bool {
	return s.Cause == priority.Locked || s.Cause == priority.HeartbeatLost
}

// troubled reports whether the robot is stopped by a fault, not by anyone's wish.
func troubled(s priority.Status) bool {
	return s.Cause == priority.HeartbeatLost || s.Cause >= priority.OdometryLost
}

func (a *arbiter) describe(sm.GetArbitrationRequest) sm.GetArbitrationResponse {
	res := sm.GetArbitrationResponse{Winner: a.status.Holder(), Reason: a.status.String(), Twist: a.sent, History: a.recent()}
	if !a.node.Active() {
		res.Reason = "the arbiter is not active"
	}
	for _, c := range a.core.Contenders(a.node.Elapsed()) {
		res.Contenders = append(res.Contenders, sm.Contender{Role: c.Role.String(), Name: c.Name, Priority: uint8(c.Priority), State: c.State})
	}
	return res
}

func (a *arbiter) diagnose(s *diagnostics.Status) {
	s.Message = a.status.String()
	if troubled(a.status) {
		s.Level = diagnostics.Warn
	}
	s.Add("winner", a.status.Holder())
	s.Add("reason", a.status)
	for _, c := range a.core.Contenders(a.node.Elapsed()) {
		s.Add(fmt.Sprint(c.Role, " ", c.Name), fmt.Sprintf("%s (priority %d)", c.State, c.Priority))
	}
	a.diagnoseGuard(s)
	for _, in := range a.inputs {
		if err := in.Mismatch(); err != nil {
			s.Raise(diagnostics.Warn, err.Error())
		}
	}
	if err := a.output.Mismatch(); err != nil {
		s.Raise(diagnostics.Warn, err.Error())
	} else if a.output.Subscribers() == 0 {
		s.Raise(diagnostics.Warn, "nothing hears the commands")
	}
}
