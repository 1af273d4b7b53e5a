package scenario

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const (
	operatorPeriod = 100 * time.Millisecond
	// answerWait is how long the operator waits for an answer before it calls again.
	answerWait = time.Second
	// lapseWait is how long a mission must seem lost before it is submitted again.
	lapseWait = 2 * time.Second
	// aftermath is for how long after the last fault a refusal may be due to that.
	aftermath = 15 * time.Second
)

// operator makes the director's calls to the supervisor in a run with faults. Its calls
// cross the network. It sees the robots themselves, as one who stands on the floor does.
type operator struct {
	site    *site
	node    *ros.Node
	submit  *ros.Client[switchyard_msgs.SubmitRequest, switchyard_msgs.SubmitResponse]
	list    *ros.Client[switchyard_msgs.ListRobotsRequest, switchyard_msgs.ListRobotsResponse]
	cancels *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	removes *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]

	tasks   []*task
	byRobot map[*robot]*task
	counted bool // whether the supervisor has been seen to know every robot on the floor
	missing string
	request *request      // the one that has no answer yet
	calling bool          // whether a call of list or submit is open
	rests   time.Duration // until when, after a refusal
}

// request is one submission. It is repeated as it is until it is answered, so that
// no stale one can come after a later.
type request struct {
	switchyard_msgs.SubmitRequest
	tasks    []*task
	missions []*spec.Mission // as the scenario has them
	final    bool            // whether it was made when all faults were long over
}

func newOperator(t *site) *operator {
	o := &operator{site: t, byRobot: map[*robot]*task{}}
	for _, r := range t.director.robots {
		if r.Granted() {
			o.byRobot[r] = &task{robot: r}
			o.tasks = append(o.tasks, o.byRobot[r])
		}
	}
	return o
}

func (o *operator) setup(n *ros.Node) error {
	const names = "/" + supervisorName + "/"
	o.node = n
	o.submit = ros.NewClient(n, names+"submit", switchyard_msgs.Submit)
	o.list = ros.NewClient(n, names+"list_robots", switchyard_msgs.ListRobots)
	o.cancels = ros.NewClient(n, names+"cancel", switchyard_msgs.ForRobot)
	o.removes = ros.NewClient(n, names+"remove_robot", switchyard_msgs.ForRobot)
	n.Every(operatorPeriod, o.attend)
	return nil
}

// give has a robot's mission submitted.
func (o *operator) give(r *robot, m *spec.Mission) { o.byRobot[r].begin(m) }

// cancel has a robot's mission cancelled.
func (o *operator) cancel(r *robot) {
	// A late copy of the call may end a later mission.
	k := o.byRobot[r]
	k.cancelled, k.due, k.fragile, k.asking = true, false, true, 0
}

// remove begins or ends the time in which a robot is not to be in the fleet.
func (o *operator) remove(r *robot, away bool) {
	o.byRobot[r].away = away
	o.recount()
}

// abandon gives up on a robot that will not come back.
func (o *operator) abandon(r *robot, outcome Outcome, reason string) {
	if k := o.byRobot[r]; k.end == nil {
		k.end = &RobotResult{Outcome: outcome, Reason: reason, Time: round(o.site.now().Seconds())}
		if outcome == Stuck && k.arrived() {
			k.end = &RobotResult{Outcome: Arrived, Time: round(k.reachedAt.Seconds())}
		}
		k.due = false
		r.status = switchyard_msgs.Status{Standing: switchyard_msgs.Standing{Mission: r.number}}
	}
}

// recount has the operator make sure again that the supervisor knows just the robots on the floor.
func (o *operator) recount() {
	o.counted = false
	for _, k := range o.tasks {
		k.removing = k.away
	}
}

// expectLoss tells of a fault that may end a robot's mission. Any other end is the
// fleet's own doing, and the operator lets it stand.
func (o *operator) expectLoss(r *robot) {
	o.byRobot[r].fragile, o.byRobot[r].shaken = true, true
	r.record.setAdrift(true)
}

// putDown tells that a robot has been carried. One with a mission has to find its way back by itself.
func (o *operator) putDown(r *robot) {
	if k := o.byRobot[r]; k.active() && !k.away {
		r.record.setAdrift(false)
		// One that only makes way has no mission that would bring it to its goal again.
		k.fragile = k.fragile || k.status.Standing.MakesWayFor != ""
	} else {
		k.carried = true
		if k.points == nil && k.wanted != nil && k.wanted.Laps == 0 {
			k.points = k.wanted.Path // It was never admitted, and no straight line may lead to it now.
		}
		o.expectLoss(r)
	}
}

func (o *operator) expectLosses() {
	for _, k := range o.tasks {
		k.fragile, k.shaken = true, true
	}
	o.recount()
}

// busy reports whether a fault is to come, or the operator has anything left to do.
func (o *operator) busy() bool {
	if o == nil {
		return false
	}
	if o.site.playing > 0 || o.site.now()-o.site.calm < lapseWait && len(o.site.scenario.Faults) > 0 || o.request != nil {
		return true
	}
	return slices.ContainsFunc(o.tasks, func(k *task) bool {
		// That a robot is stranded may be the last word of a supervisor that has since crashed.
		return k.due || k.lapsed() || k.removing || k.toCancel() || k.stranded() && !o.site.over()
	})
}

func (o *operator) attend() {
	now, blocked := o.site.now(), slices.ContainsFunc(o.tasks, (*task).blocked)
	for _, k := range o.tasks {
		k.follow()
		if !k.lapsed() || o.request != nil && slices.Contains(o.request.tasks, k) || !o.site.vehicles[k.Name].up() {
			k.sound = now
		} else if now-k.sound >= lapseWait {
			k.due = true
			o.site.tally.Resubmitted++
			o.node.Log().Info(k.Name + " has lost its mission, and gets the rest of it again")
		}
		if blocked && k.shaken && !k.due && o.request == nil && k.end == nil && !k.cancelled && k.arrived() {
			k.due = true // The supervisor moves no robot that a fault has stopped, until it has had a mission.
		}
		if !k.calling && (k.removing || k.toCancel()) && now >= k.rests {
			o.callFor(k)
		}
	}
	if o.calling || now < o.rests || o.request == nil && !slices.ContainsFunc(o.tasks, o.ready) {
		return
	}
	if o.counted {
		o.send()
	} else {
		o.count()
	}
}

// switchedOff reports whether a fault keeps a robot without power.
func (o *operator) switchedOff(r *robot) bool {
	return o != nil && o.site.vehicles[r.Name].powerCuts > 0
}

// see shows the witness where the robots are.
func (o *operator) see(now time.Duration) {
	if o == nil {
		return
	}
	for _, k := range o.tasks {
		if v := o.site.vehicles[k.Name]; v.held || v.locating {
			v.witnessed.Handle()
		} else if k.Supervised() {
			v.witnessed.See(now, k.pose.X, k.pose.Y, k.latched || k.locked && v.arbiterCrashes == 0)
		}
	}
}

func (o *operator) ready(k *task) bool { return k.due && o.site.vehicles[k.Name].up() }

// amend corrects a robot's outcome by what only the operator knows.
func (o *operator) amend(r *robot, result *RobotResult) {
	if o == nil || !r.Supervised() {
		return
	}
	switch k := o.byRobot[r]; {
	case k.end != nil:
		result.Outcome, result.Reason, result.Time = k.end.Outcome, k.end.Reason, k.end.Time
	case k.cancelled && !k.active() && !k.arrived():
		result.Outcome = Cancelled
	case k.due && o.missing != "":
		result.Outcome, result.Reason = Timeout, "its mission was not submitted, since the supervisor has not heard from "+o.missing
	}
}
