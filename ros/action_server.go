package ros

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/action_msgs"
	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

const (
	// resultRetention is how long a finished goal's result can be asked for.
	resultRetention = time.Minute
	// maxGoals bounds the goals that a server holds, since every change of status
	// lists them all. The oldest finished ones make room.
	maxGoals = 1000
)

// ActionServer runs the goals of an action with goal G, result R and feedback F.
type ActionServer[G, R, F any] struct {
	node             *Node
	name, typeName   string
	accept           func(G) error
	execute          func(*ServerGoal[G, R, F])
	goals            []*ServerGoal[G, R, F] // oldest first
	status, feedback publisher

	goalMessage     func(*G) cdr.Message
	resultMessage   func(*R) cdr.Message
	feedbackMessage func(*F) cdr.Message
}

// ServeAction offers an action. It calls execute with each accepted goal; execute
// starts the work and returns, and that or a later callback finishes the goal.
//
// A node that is not active rejects goals. When it stops being active, each running
// goal's OnCancel hook is called, and the goal is aborted.
func ServeAction[G, R, F any, PG cdr.Pointer[G], PR cdr.Pointer[R], PF cdr.Pointer[F]](
	n *Node, name string, action msgs.Action[G, R, F], execute func(*ServerGoal[G, R, F]),
) *ActionServer[G, R, F] {
	s := &ActionServer[G, R, F]{
		node: n, name: name, typeName: action.TypeName, execute: execute,
		goalMessage: asMessage[G, PG], resultMessage: asMessage[R, PR], feedbackMessage: asMessage[F, PF],
	}
	prefix := n.actionPrefix(name)
	s.status.open(n, prefix+"status", new(action_msgs.GoalStatusArray).TypeName(), LatchedQoS)
	s.feedback.open(n, prefix+"feedback", s.typeName+"_FeedbackMessage", DefaultQoS)
	n.serve(prefix+"get_result", s.typeName+"_GetResult", s.getResult)
	ServeDeferred(n, prefix+"cancel_goal", action_msgs.CancelGoal, s.cancelGoals)
	n.serve(prefix+"send_goal", s.typeName+"_SendGoal", s.sendGoal)
	n.OnDeactivate(s.abortAll)
	s.publishStatus() // which tells the clients of an earlier server that their goals are gone
	return s
}

// Accept sets a test that a goal must pass, and returns s. ROS gives a rejected
// client no reason, so the error is logged; to tell the client why, accept the goal
// and abort it with a result.
func (s *ActionServer[G, R, F]) Accept(test func(G) error) *ActionServer[G, R, F] {
	s.accept = test
	return s
}

func (s *ActionServer[G, R, F]) find(id goalID) *ServerGoal[G, R, F] {
	for _, g := range s.goals {
		if g.info.GoalID == id {
			return g
		}
	}
	return nil
}

func (s *ActionServer[G, R, F]) sendGoal(x *exchange, data []byte) {
	g := &ServerGoal[G, R, F]{server: s, status: action_msgs.GoalStatusExecuting}
	req := &aboutGoal{typeName: s.typeName + "_SendGoal_Request", body: s.goalMessage(&g.Goal)}
	if !x.decode(data, req) {
		return
	}
	g.info = action_msgs.GoalInfo{GoalID: req.id, Stamp: s.node.Now().Stamp()}
	err := s.admit(g)
	x.respond(&goalResponse{s.typeName + "_SendGoal_Response", err == nil, g.info.Stamp})
	if err != nil {
		s.node.log.Warn("rejected a goal", "action", s.name, "reason", err)
		return
	}
	s.goals = append(s.goals, g)
	s.publishStatus()
	s.execute(g)
}

func (s *ActionServer[G, R, F]) admit(g *ServerGoal[G, R, F]) error {
	if len(s.goals) == maxGoals {
		i := slices.IndexFunc(s.goals, (*ServerGoal[G, R, F]).Done)
		if i < 0 {
			return fmt.Errorf("%d goals are running already", maxGoals)
		}
		s.forget(s.goals[i])
	}
	switch {
	case !s.node.Active():
		return errors.New("the node is not active")
	case s.find(g.info.GoalID) != nil:
		return errors.New("its identifier is in use")
	case s.accept != nil:
		return s.accept(g.Goal)
	}
	return nil
}

func (s *ActionServer[G, R, F]) forget(g *ServerGoal[G, R, F]) {
	g.expiry.Stop()
	s.goals = slices.DeleteFunc(s.goals, func(other *ServerGoal[G, R, F]) bool { return other == g })
}

func (s *ActionServer[G, R, F]) getResult(x *exchange, data []byte) {
	req := &aboutGoal{typeName: s.typeName + "_GetResult_Request"}
	if !x.decode(data, req) {
		return
	}
	switch g := s.find(req.id); {
	case g == nil:
		x.respond(s.resultResponse(action_msgs.GoalStatusUnknown, new(R)))
	case g.Done():
		x.respond(s.resultResponse(g.status, &g.result))
	default:
		g.waiting = append(g.waiting, x)
	}
}

func (s *ActionServer[G, R, F]) resultResponse(status int8, result *R) cdr.Message {
	return &resultResponse{s.typeName + "_GetResult_Response", status, s.resultMessage(result)}
}

// cancelGoals cancels the goal named and those accepted by the stamp, or all goals
// if the request has neither. As in rcl_action, only a request for one goal fails
// for finding nothing to cancel.
func (s *ActionServer[G, R, F]) cancelGoals(req action_msgs.CancelGoalRequest, reply func(action_msgs.CancelGoalResponse)) {
	id, stamp := req.GoalInfo.GoalID, req.GoalInfo.Stamp
	hasID, hasStamp := id != goalID{}, stamp != builtin_interfaces.Time{}
	var (
		res     action_msgs.CancelGoalResponse
		fresh   []*ServerGoal[G, R, F]
		refused bool
	)
	for _, g := range s.goals {
		chosen := !hasID && !hasStamp || hasID && g.info.GoalID == id || hasStamp && TimeOf(g.info.Stamp) <= TimeOf(stamp)
		if !chosen || g.Done() {
			continue
		}
		if g.onCancel == nil {
			refused = true
			continue
		}
		res.GoalsCanceling = append(res.GoalsCanceling, g.info)
		if !g.Canceling() {
			g.status = action_msgs.GoalStatusCanceling
			fresh = append(fresh, g)
		}
	}
	switch {
	case len(res.GoalsCanceling) > 0:
	case refused:
		res.ReturnCode = action_msgs.CancelGoalResponseErrorRejected
	case !hasID || hasStamp:
	case s.find(id) == nil:
		res.ReturnCode = action_msgs.CancelGoalResponseErrorUnknownGoalID
	default:
		res.ReturnCode = action_msgs.CancelGoalResponseErrorGoalTerminated
	}
	reply(res)
	if len(fresh) > 0 {
		s.publishStatus()
	}
	for _, g := range fresh {
		if !g.Done() {
			g.onCancel()
		}
	}
}

func (s *ActionServer[G, R, F]) abortAll() {
	for _, g := range s.goals {
		if g.status == action_msgs.GoalStatusExecuting && g.onCancel != nil {
			g.onCancel()
		}
		g.Abort(*new(R))
	}
}

func (s *ActionServer[G, R, F]) publishStatus() {
	list := make([]action_msgs.GoalStatus, len(s.goals))
	for i, g := range s.goals {
		list[i] = action_msgs.GoalStatus{GoalInfo: g.info, Status: g.status}
	}
	s.status.publish(&action_msgs.GoalStatusArray{StatusList: list})
}

// ServerGoal is a goal that a server has accepted. The first of Succeed, Abort and
// Canceled finishes it, and keeps the result; later calls do nothing.
type ServerGoal[G, R, F any] struct {
	Goal G // what the client asks for

	server   *ActionServer[G, R, F]
	info     action_msgs.GoalInfo
	status   int8
	result   R
	onCancel func()
	waiting  []*exchange // for the result
	expiry   *Timer
}

// OnCancel lets clients cancel the goal; without it they are refused. f starts to
// stop the work, and it or a later callback finishes the goal.
func (g *ServerGoal[G, R, F]) OnCancel(f func()) { g.onCancel = f }

// Canceling reports whether a client has asked to cancel the goal, and it is not yet
// finished.
func (g *ServerGoal[G, R, F]) Canceling() bool { return g.status == action_msgs.GoalStatusCanceling }

// Done reports whether the goal is finished.
func (g *ServerGoal[G, R, F]) Done() bool { return g.status >= action_msgs.GoalStatusSucceeded }

// Feedback publishes progress, unless the goal is finished.
func (g *ServerGoal[G, R, F]) Feedback(feedback F) {
	if s := g.server; !g.Done() && s.feedback.wanted() {
		body := feedback // only this copy goes to the heap
		s.feedback.send(&aboutGoal{s.typeName + "_FeedbackMessage", g.info.GoalID, s.feedbackMessage(&body)})
	}
}

// Succeed finishes the goal as reached.
func (g *ServerGoal[G, R, F]) Succeed(result R) { g.finish(action_msgs.GoalStatusSucceeded, result) }

// Abort finishes the goal as given up.
func (g *ServerGoal[G, R, F]) Abort(result R) { g.finish(action_msgs.GoalStatusAborted, result) }

// Canceled finishes the goal as canceled. If no client asked for that, ROS calls it
// aborted.
func (g *ServerGoal[G, R, F]) Canceled(result R) {
	if g.Canceling() {
		g.finish(action_msgs.GoalStatusCanceled, result)
	} else {
		g.Abort(result)
	}
}

func (g *ServerGoal[G, R, F]) finish(status int8, result R) {
	if g.Done() {
		return
	}
	s := g.server
	g.status, g.result = status, result
	s.publishStatus()
	for _, x := range g.waiting {
		x.respond(s.resultResponse(status, &g.result))
	}
	g.waiting = nil
	g.expiry = s.node.ownTimer(s.node.backend, func() {
		s.forget(g)
		s.publishStatus()
	})
	g.expiry.Reset(resultRetention)
}
