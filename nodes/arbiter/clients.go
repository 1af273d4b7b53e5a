package arbiter

import (
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
)

// clients is the arbiter's dealings with its clients.
type clients struct {
	decisions *ros.Publisher[sm.Decision]
	lines     *ros.Publisher[std_msgs.String]
	printing  *ros.Param[bool]
	measures  bool // whether odometry is heard, which waits until a command needs it
	faults    *slog.Logger

	history []sm.Decision // a ring, once it is full
	oldest  int
	keep    int
}

// Every client can speak at the same instant, and be answered twice.
var clientQoS = ros.DefaultQoS.WithDepth(2 * priority.MaxClients)

func (a *arbiter) serveClients(s *settings) {
	n := a.node
	a.clients = clients{
		decisions: ros.NewPublisher[sm.Decision](n, "decisions", clientQoS),
		lines:     ros.NewPublisher[std_msgs.String](n, "~/log", clientQoS),
		printing:  s.printing, keep: s.history, faults: n.ThrottledLog(5 * time.Second),
	}
	ros.SubscribeInPlace(n, "commands", clientQoS, a.submit)
	ros.Serve(n, "~/set_priority", sm.SetPriority, a.setPriority)
}

func (a *arbiter) submit(m *sm.Command) {
	if !a.node.Active() {
		return
	}
	r := priority.Request{
		Client: m.Client, Priority: int(m.Priority), Kind: priority.Kind(m.Kind),
		Velocity: commandOf(m.Twist), Rate: m.Rate, Amount: m.Amount,
	}
	if err := r.Check(); err != nil {
		a.faults.Warn("rejected a faulty command", "client", r.Client[:min(len(r.Client), priority.MaxName)], "error", err)
	} else if r.IsMove() && !a.measures {
		a.measureMoves()
	}
	now := a.node.Elapsed()
	c, send := a.core.Submit(now, r)
	a.act(now, c, send)
}

func (a *arbiter) measureMoves() {
	a.measures = true
	step := func(fix locator.Fix, trouble string) {
		if trouble == "" {
			now := a.node.Elapsed()
			c, send := a.core.Odometry(now, fix.Pose)
			a.act(now, c, send)
		}
	}
	if a.feed != nil {
		a.feed.OnOdometry(step)
	} else {
		locator.New(a.node).OnOdometry(step)
	}
}

func (a *arbiter) setPriority(req sm.SetPriorityRequest) (res sm.SetPriorityResponse) {
	now := a.node.Elapsed()
	c, send, err := a.core.Assign(now, req.Client, int(req.Priority), req.Suspended)
	if err != nil {
		return sm.SetPriorityResponse{Message: err.Error()}
	}
	a.act(now, c, send)
	res.Success = true
	if !a.core.Joined(req.Client) {
		res.Message = req.Client + " has not joined; this holds when it does"
	}
	return res
}

// tell publishes a decision, and adds it to the history and the log.
func (a *arbiter) tell(d *priority.Decision) {
	m := sm.Decision{
		Stamp: a.node.Now().Stamp(), Verdict: uint8(d.Verdict), Winner: d.Winner, Reason: d.Reason,
		Command: sm.Command{
			Client: d.Client, Priority: uint8(d.Priority), Kind: uint8(d.Kind),
			Twist: twistOf(d.Velocity), Rate: d.Rate, Amount: d.Amount,
		},
	}
	a.decisions.Publish(&m)
	if len(a.history) < a.keep {
		a.history = append(a.history, m)
	} else if a.keep > 0 {
		a.history[a.oldest], a.oldest = m, (a.oldest+1)%a.keep
	}
	if a.lines.Subscribers() > 0 {
		a.lines.Publish(&std_msgs.String{Data: d.String()})
	}
	if a.printing.Get() {
		a.node.Log().Info(d.String())
	}
}

// recent returns the history, oldest first.
func (c *clients) recent() []sm.Decision {
	return slices.Concat(c.history[c.oldest:], c.history[:c.oldest])
}
