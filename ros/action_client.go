package ros

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/action_msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// Why a goal can fail, besides the errors of a call.
var (
	ErrRejected = errors.New("the goal was rejected")
	ErrAborted  = errors.New("the goal was aborted")
	ErrCanceled = errors.New("the goal was canceled")
)

// discoveryGrace is how long a client that has found one service of an action
// server waits for the others.
const discoveryGrace = 10 * time.Second

// ActionClient sends goals of an action with goal G, result R and feedback F.
type ActionClient[G, R, F any] struct {
	node                 *Node
	typeName             string
	send, result, cancel *client
	goals                []*ClientGoal[G, R, F] // unfinished

	goalMessage   func(*G) cdr.Message
	resultMessage func(*R) cdr.Message
}

// NewActionClient returns a client of an action, whose server need not exist yet.
func NewActionClient[G, R, F any, PG cdr.Pointer[G], PR cdr.Pointer[R], PF cdr.Pointer[F]](
	n *Node, name string, action msgs.Action[G, R, F],
) *ActionClient[G, R, F] {
	prefix := n.actionPrefix(name)
	c := &ActionClient[G, R, F]{
		node: n, typeName: action.TypeName, goalMessage: asMessage[G, PG], resultMessage: asMessage[R, PR],
		send:   n.connect(prefix+"send_goal", action.TypeName+"_SendGoal"),
		result: n.connect(prefix+"get_result", action.TypeName+"_GetResult"),
		cancel: n.connect(prefix+"cancel_goal", action_msgs.CancelGoal.TypeName),
	}
	Subscribe(n, prefix+"status", LatchedQoS, c.checkStatus)

	var feedback F
	m := &aboutGoal{typeName: action.TypeName + "_FeedbackMessage", body: PF(&feedback)}
	new(Subscription).open(n, prefix+"feedback", m.typeName, DefaultQoS.WithDepth(100), func(data []byte) {
		if err := n.scratch.decoder.Decode(data, m); err != nil {
			n.undecodable(prefix+"feedback", err)
			return
		}
		i := slices.IndexFunc(c.goals, func(g *ClientGoal[G, R, F]) bool { return g.id == m.id })
		if i >= 0 && c.goals[i].onFeedback != nil {
			c.goals[i].onFeedback(feedback)
		}
	})
	return c
}

// Ready reports whether a server is there.
func (c *ActionClient[G, R, F]) Ready() bool {
	return c.send.Ready() && c.result.Ready() && c.cancel.Ready()
}

// Send sends a goal as soon as there is a server, and later calls done once: with a
// nil error if the goal succeeded, and with the server's result also for
// [ErrAborted] and [ErrCanceled]. The time-out is for getting the goal accepted.
func (c *ActionClient[G, R, F]) Send(goal G, timeout time.Duration, done func(R, error)) *ClientGoal[G, R, F] {
	g := &ClientGoal[G, R, F]{client: c, id: c.node.newGoalID(), done: done}
	c.goals = append(c.goals, g)
	req := &aboutGoal{c.typeName + "_SendGoal_Request", g.id, c.goalMessage(&goal)}
	res := &goalResponse{typeName: c.typeName + "_SendGoal_Response"}
	g.request = c.send.call(req, res, timeout, func(err error) {
		if errors.Is(err, ErrTimeout) {
			g.askToCancel() // a slow server may yet start on it
		}
		switch {
		case err != nil:
			g.finish(*new(R), err)
		case !res.accepted:
			g.finish(*new(R), ErrRejected)
		default:
			g.start()
		}
	})
	return g
}

// checkStatus asks again about a goal that the server no longer lists. A server
// that has restarted would never answer the first request.
func (c *ActionClient[G, R, F]) checkStatus(m action_msgs.GoalStatusArray) {
	for _, g := range c.goals {
		listed := slices.ContainsFunc(m.StatusList, func(s action_msgs.GoalStatus) bool { return s.GoalInfo.GoalID == g.id })
		if g.accepted && !listed && !g.missed {
			g.askForResult()
		}
		g.missed = g.accepted && !listed
	}
}

// ClientGoal is a goal that a client has sent.
type ClientGoal[G, R, F any] struct {
	client     *ActionClient[G, R, F]
	id         goalID
	request    *call
	results    []*call
	done       func(R, error) // nil once called
	onAccept   func()
	onFeedback func(F)

	accepted, canceling bool
	missed              bool // by the last status
}

// OnAccept calls f when the server accepts the goal. It returns g.
func (g *ClientGoal[G, R, F]) OnAccept(f func()) *ClientGoal[G, R, F] {
	g.onAccept = f
	return g
}

// OnFeedback calls f with each piece of feedback. It returns g.
func (g *ClientGoal[G, R, F]) OnFeedback(f func(F)) *ClientGoal[G, R, F] {
	g.onFeedback = f
	return g
}

// Cancel asks the server to stop. The goal's done callback tells how it ended.
func (g *ClientGoal[G, R, F]) Cancel() {
	if g.done == nil || g.canceling {
		return
	}
	g.canceling = true
	if !g.client.send.withdraw(g.request, ErrCanceled) && g.accepted {
		g.askToCancel()
	}
}

func (g *ClientGoal[G, R, F]) start() {
	g.accepted = true
	g.client.result.WhenReady(discoveryGrace, func(err error) {
		if err != nil {
			g.finish(*new(R), ErrServerLost)
		} else if g.done != nil {
			g.askForResult()
		}
	})
	if g.canceling {
		g.askToCancel()
	}
	if g.onAccept != nil {
		g.onAccept()
	}
}

func (g *ClientGoal[G, R, F]) askToCancel() {
	c := g.client
	req := &action_msgs.CancelGoalRequest{GoalInfo: action_msgs.GoalInfo{GoalID: g.id}}
	c.cancel.call(req, new(action_msgs.CancelGoalResponse), discoveryGrace, func(err error) {
		if err != nil {
			c.node.log.Warn("cannot cancel a goal", "error", err)
		}
	})
}

func (g *ClientGoal[G, R, F]) askForResult() {
	c := g.client
	var result R
	req := &aboutGoal{typeName: c.typeName + "_GetResult_Request", id: g.id}
	res := &resultResponse{typeName: c.typeName + "_GetResult_Response", result: c.resultMessage(&result)}
	g.results = append(g.results, c.result.call(req, res, NoTimeout, func(err error) {
		switch {
		case err != nil, res.status == action_msgs.GoalStatusSucceeded:
		case res.status == action_msgs.GoalStatusAborted:
			err = ErrAborted
		case res.status == action_msgs.GoalStatusCanceled:
			err = ErrCanceled
		default:
			err = fmt.Errorf("%w: the one there now does not know the goal", ErrServerLost)
		}
		g.finish(result, err)
	}))
}

func (g *ClientGoal[G, R, F]) finish(result R, err error) {
	c, done := g.client, g.done
	if done == nil {
		return
	}
	g.done = nil
	c.goals = slices.DeleteFunc(c.goals, func(other *ClientGoal[G, R, F]) bool { return other == g })
	for _, k := range g.results {
		if k.done != nil {
			c.result.remove(k)
		}
	}
	done(result, err)
}
