package faults

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/submitter"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

const (
	operatorPeriod = 100 * time.Millisecond
	// answerWait is how long the operator waits for an answer to a listing or a removal.
	answerWait = time.Second
	// lapseWait is how long a mission must seem lost before it is submitted again.
	lapseWait = 2 * time.Second
	// aftermath is for how long after the last fault a refusal may be due to that.
	aftermath = 15 * time.Second
)

// Operator is the [workload.Submitter] of a run with faults. Its calls
// cross the network. It sees the robots themselves, as one who stands on the floor does.
type Operator struct {
	faults  *Injector
	node    *ros.Node
	client  *submitter.Client
	list    *ros.Client[switchyard_msgs.ListRobotsRequest, switchyard_msgs.ListRobotsResponse]
	removes *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]

	intents []*intent
	byRobot map[*judge.Robot]*intent
	counted bool // whether the supervisor has been seen to know every robot on the floor
	missing string
	request *request      // the one that has no answer yet
	calling bool          // whether a call of list or submit is open
	rests   time.Duration // until when, after a refusal

	resumes  *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]
	vouching bool // whether the calls for that are open
}

// request is one submission. It is repeated as it is until it is answered, so that
// no stale one can come after a later.
type request struct {
	submitter.Request
	intents  []*intent
	missions []*spec.Mission // as the scenario has them
	final    bool            // whether it was made when all faults were long over
}

func newOperator(in *Injector) *Operator {
	o := &Operator{faults: in, byRobot: map[*judge.Robot]*intent{}}
	for _, r := range in.judge.Robots {
		if r.Supervised() {
			o.byRobot[r] = &intent{Robot: r}
			o.intents = append(o.intents, o.byRobot[r])
		}
	}
	return o
}

func (o *Operator) setup(n *ros.Node) error {
	const names = "/" + assembly.Supervisor + "/"
	o.node = n
	o.client = submitter.New(n, "/"+assembly.Supervisor)
	o.list = ros.NewClient(n, names+"list_robots", switchyard_msgs.ListRobots)
	o.resumes = ros.NewClient(n, names+"resume", std_srvs.Trigger)
	o.removes = ros.NewClient(n, names+"remove_robot", switchyard_msgs.ForRobot)
	n.Every(operatorPeriod, o.attend)
	return nil
}

// Submit has the missions submitted, as often as faults make that necessary.
func (o *Operator) Submit(missions []workload.Mission) {
	for _, m := range missions {
		o.byRobot[m.Robot].begin(m.Mission)
	}
}

// Pending reports whether a robot's mission has no verdict that stands.
func (o *Operator) Pending(r *judge.Robot) bool { return o.byRobot[r].pending }

// Cancel has a robot's mission cancelled.
func (o *Operator) Cancel(r *judge.Robot) {
	// A late copy of the call may end a later mission.
	k := o.byRobot[r]
	k.cancelled, k.due, k.fragile, k.pending = true, false, true, false
}

// remove begins or ends the time in which a robot is not to be in the fleet.
func (o *Operator) remove(r *judge.Robot, away bool) {
	o.byRobot[r].away = away
	o.recount()
}

// abandon gives up on a robot that will not come back.
func (o *Operator) abandon(r *judge.Robot, outcome judge.Outcome, reason string) {
	if k := o.byRobot[r]; k.end == nil {
		k.end = &judge.RobotResult{Outcome: outcome, Reason: reason, Time: judge.Round(o.faults.now().Seconds())}
		if outcome == judge.Stuck && k.arrived() {
			k.end = &judge.RobotResult{Outcome: judge.Arrived, Time: judge.Round(k.ReachedAt.Seconds())}
		}
		k.due = false
		r.Abandon()
	}
}

// recount has the operator make sure again that the supervisor knows just the robots on the floor.
func (o *Operator) recount() {
	o.counted = false
	for _, k := range o.intents {
		k.removing = k.away
	}
}

// expectLoss tells of a fault that may end a robot's mission. Any other end is the
// fleet's own doing, and the operator lets it stand.
func (o *Operator) expectLoss(r *judge.Robot) {
	o.byRobot[r].fragile, o.byRobot[r].shaken = true, true
	r.Adrift = true
}

// putDown tells that a robot has been carried. One with a mission has to find its way back by itself.
func (o *Operator) putDown(r *judge.Robot) {
	if k := o.byRobot[r]; k.active() && !k.away {
		r.Adrift = false
		// One that only makes way has no mission that would bring it to its goal again.
		k.fragile = k.fragile || k.Status.Standing.MakesWayFor != ""
	} else {
		k.carried = true
		if k.points == nil && k.wanted != nil && k.wanted.Laps == 0 {
			k.points = k.wanted.Path // It was never admitted, and no straight line may lead to it now.
		}
		o.expectLoss(r)
	}
}

func (o *Operator) expectLosses() {
	for _, k := range o.intents {
		k.fragile, k.shaken = true, true
	}
	o.recount()
}

// Busy reports whether a fault is to come, or the operator has anything left to do.
func (o *Operator) Busy() bool {
	if o.faults.playing > 0 || o.faults.now()-o.faults.calm < lapseWait && len(o.faults.scenario.Faults) > 0 || o.request != nil {
		return true
	}
	return slices.ContainsFunc(o.intents, func(k *intent) bool {
		// That a robot is stranded may be the last word of a supervisor that has since crashed.
		return k.due || k.lapsed() || k.removing || k.toCancel() || k.Stranded() && !o.faults.over()
	})
}

func (o *Operator) attend() {
	now, blocked := o.faults.now(), slices.ContainsFunc(o.intents, (*intent).blocked)
	for _, k := range o.intents {
		k.follow()
		if !k.lapsed() || o.request != nil && slices.Contains(o.request.intents, k) || !o.faults.vehicles[k.Name].up() {
			k.sound = now
		} else if now-k.sound >= lapseWait {
			k.due = true
			o.faults.tally.Resubmitted++
			o.node.Log().Info(k.Name + " has lost its mission, and gets the rest of it again")
		}
		if blocked && k.shaken && !k.due && o.request == nil && k.end == nil && !k.cancelled && k.arrived() {
			k.due = true // The supervisor moves no robot that a fault has stopped, until it has had a mission.
		}
		switch {
		case k.calling || now < k.rests:
		case k.removing:
			o.callRemove(k)
		case k.toCancel():
			o.callCancel(k)
		}
	}
	incomplete := func(k *intent) bool { return k.Status.Standing.Code == string(protocol.Incomplete) }
	if !o.vouching && slices.ContainsFunc(o.intents, incomplete) && slices.ContainsFunc(o.intents, func(k *intent) bool { return k.away }) {
		o.vouch()
	}
	if o.calling || now < o.rests || o.request == nil && !slices.ContainsFunc(o.intents, o.ready) {
		return
	}
	if o.counted {
		o.send()
	} else {
		o.count()
	}
}

// See shows the witness where the robots are.
func (o *Operator) See(now time.Duration) {
	for _, k := range o.intents {
		if v := o.faults.vehicles[k.Name]; v.held || v.locating {
			v.witnessed.Handle()
		} else if k.Routed() || k.TakesRoom {
			v.witnessed.See(now, k.Pose.X, k.Pose.Y, k.Latched || k.Locked && v.arbiterCrashes == 0)
		}
	}
}

func (o *Operator) ready(k *intent) bool { return k.due && o.faults.vehicles[k.Name].up() }

// Amend corrects a robot's outcome by what only the operator knows.
func (o *Operator) Amend(r *judge.Robot, result *judge.RobotResult) {
	if !r.Routed() {
		return
	}
	switch k := o.byRobot[r]; {
	case k.end != nil:
		result.Outcome, result.Reason, result.Time = k.end.Outcome, k.end.Reason, k.end.Time
	case k.cancelled && !k.active() && !k.arrived():
		result.Outcome = judge.Cancelled
	case k.due && o.missing != "":
		result.Outcome, result.Reason = judge.Timeout, "its mission was not submitted, since the supervisor has not heard from "+o.missing
	}
}
