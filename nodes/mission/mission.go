// Package mission is the node that takes goals for one robot from rviz or from any
// action client, and sees them through with the supervisor.
//
// Under the robot's namespace:
//
//	goal_pose    in      geometry_msgs/PoseStamped
//	go_to_poses  action  switchyard_msgs/GoToPoses
//	follow_path  action  switchyard_msgs/FollowPath
//	status       in      switchyard_msgs/Status, from the follower
//
// It calls SUPERVISOR/submit and SUPERVISOR/cancel, each again and again until it is
// answered, so that goals and cancels outlast a restart or a change of leader.
//
// ROS gives a rejected goal no reason, so every goal is accepted, and one that is
// refused is aborted with the reason in its result. A newer goal takes the place
// of an older one once the supervisor admits it; if it is refused, the older one
// goes on. A cancelled goal finishes when the robot has stopped.
package mission

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/submitter"
	"github.com/switchyard-ros/switchyard/ros"
)

const (
	// tickPeriod is how often feedback is repeated, and a cancel that failed.
	tickPeriod = 500 * time.Millisecond
	// verdictTimeout outlasts the supervisor's longest wait and its planning.
	verdictTimeout = 5 * time.Minute

	replaced  = "a newer mission took its place"
	forgotten = "the supervisor has forgotten the mission: it was restarted without its journal, or the robot was removed"
)

type agent struct {
	node   *ros.Node
	frames *errand.Frames
	intake *intake
	client *submitter.Client
	ticker *ros.Timer

	robot            string
	gather, patience time.Duration

	status switchyard_msgs.Status
	jobs   []*job // unfinished, oldest first
	// stopping tells that a cancel has no answer yet. Nothing is submitted until it
	// has, since calls of two services can overtake each other.
	stopping bool
	// doubt tells that a job ended with no verdict, so that the robot may be on its mission.
	doubt bool
}

// Setup makes n a robot's mission node.
func Setup(n *ros.Node) error {
	a := &agent{node: n, gather: 2 * time.Second, patience: 10 * time.Second}
	fixed := ros.ReadOnly()
	a.robot = follower.Name(ros.Declare(n, "robot_name", "", "The robot's name in the fleet; if empty, its namespace.", fixed).Get(), n.Namespace())
	ros.Bind(n, &a.gather, "gather", "How long a goal that cannot be admitted is tried with other robots' later goals, as a swap of places needs.", ros.Range(0, 60))
	ros.Bind(n, &a.patience, "supervisor_timeout", "How long a goal waits for a supervisor to appear.", ros.Positive())
	a.intake = newIntake(n)
	a.frames = errand.NewFrames(n, &a.intake.tf.Buffer)
	supervisor := ros.Declare(n, "supervisor", "/supervisor", "Full name of the supervisor's node.", fixed).Get()

	a.client = submitter.New(n, supervisor)
	a.ticker = n.NewTimer(a.tick)
	ros.Subscribe(n, "status", ros.LatchedQoS.WithDepth(10), func(m switchyard_msgs.Status) {
		a.status = m
		a.review()
	})
	// This hook comes before those of the action servers, which abort with no reason.
	n.OnDeactivate(a.abandon)
	a.serve()
	return nil
}

// start takes up a job, unless its goal could not be read.
func (a *agent) start(j *job, err error) {
	if err != nil {
		a.finish(j, aborted, err.Error())
		return
	}
	if older := a.newest(); older != nil && older.stage == held {
		a.finish(older, aborted, replaced)
	}
	j.mission.Robot = a.robot
	a.jobs = append(a.jobs, j)
	a.hold(j)
	a.review()
}

func (a *agent) newest() *job {
	if len(a.jobs) == 0 {
		return nil
	}
	return a.jobs[len(a.jobs)-1]
}

// hold keeps a job back until there is a supervisor, since a call that waits for
// its server cannot be taken back.
func (a *agent) hold(j *job) {
	j.stage = held
	a.client.WhenReady(a.patience, func(err error) {
		if err != nil && j.stage == held {
			a.finish(j, aborted, "there is no supervisor: "+err.Error())
		}
		a.send()
	})
}

// send submits the job that is held, if its time has come.
func (a *agent) send() {
	j := a.newest()
	if j == nil || j.stage != held || a.stopping || !a.client.Ready() {
		return
	}
	j.stage, j.bystander = submitted, false
	request := &submitter.Request{Missions: []protocol.Mission{j.mission}, Gather: a.gather, Timeout: verdictTimeout}
	request.While = func() bool { return j == a.newest() } // A newer goal may be held yet.
	a.client.Submit(request, func(verdicts []protocol.Verdict, err error) {
		if err != nil {
			a.unjudged(j, err)
		} else {
			a.judged(j, verdicts[0])
		}
		if a.doubt && len(a.jobs) == 0 {
			a.stop()
		}
		a.review()
	})
}

// unjudged ends a job whose verdict is lost.
func (a *agent) unjudged(j *job, err error) {
	switch {
	case j.stage == finished:
	case j.cancelled:
		j.stage = withdrawn
		a.stop() // The first cancel may have overtaken it.
	case j == a.newest():
		a.doubt = true
		a.finish(j, aborted, "the supervisor gave no verdict: "+err.Error())
	default:
		a.doubt = a.newest().stage != admitted
		a.finish(j, aborted, replaced)
	}
}

func (a *agent) judged(j *job, verdict protocol.Verdict) {
	switch {
	case j.stage == finished:
	case verdict.Admitted():
		j.stage, j.number, j.halted, a.doubt = admitted, verdict.Mission, false, false
		j.fleet = a.status.Fleet
		for _, older := range slices.Clone(a.jobs) {
			if older.stage == admitted && older.number < j.number {
				a.finish(older, aborted, replaced)
			}
		}
	case j.cancelled:
		j.stage = withdrawn
	case j.bystander && j == a.newest():
		a.hold(j)
	default:
		a.finish(j, aborted, verdict.Reason.String())
	}
}

// giveUp answers a client's cancel.
func (a *agent) giveUp(j *job) {
	j.cancelled = true
	if j.stage == held {
		a.finish(j, aborted, "cancelled before it was submitted")
		return
	}
	a.stop()
}

// stop has the supervisor halt the robot, which also withdraws any mission that
// has no verdict yet.
func (a *agent) stop() {
	if a.stopping {
		return
	}
	a.stopping, a.doubt = true, false
	asked := slices.DeleteFunc(slices.Clone(a.jobs), func(j *job) bool { return !j.cancelled })
	for _, j := range a.jobs {
		j.bystander = j.stage == submitted
		j.halted = j.cancelled
	}
	a.client.Cancel(a.robot, func(err error) {
		a.stopping = false
		if err != nil {
			for _, j := range asked {
				j.halted = false
			}
		}
		a.send()
	})
}

func (a *agent) tick() {
	// A newer job is about to replace what a cancel would stop.
	if j := a.newest(); j != nil && j.cancelled && !j.halted {
		a.stop()
	}
	a.review()
}

// review ends the jobs that the follower's status shows to be over, and gives the
// others feedback.
func (a *agent) review() {
	for _, j := range slices.Clone(a.jobs) {
		if how, reason := j.outcome(a.status.Standing, a.status.Fleet); how != running && (j.stage != withdrawn || !a.stopping) {
			a.finish(j, how, reason)
		} else {
			j.feedback(a.progress(j))
		}
	}
	if len(a.jobs) > 0 && !a.ticker.Running() {
		a.ticker.Reset(tickPeriod)
	}
}

func (a *agent) progress(j *job) feedback {
	s := &a.status
	f := feedback{Phase: s.Phase, Remaining: s.Remaining, Reason: s.Standing.Reason, WaitsFor: s.Standing.WaitsFor}
	if !j.seen {
		// The status is about some earlier mission.
		f = feedback{Phase: switchyard_msgs.StatusWaiting, Reason: "waits to be admitted by the supervisor"}
		if s.Phase == switchyard_msgs.StatusStanding && s.Standing.Reason != "" {
			f.Reason = s.Standing.Reason
		}
	}
	if !a.client.Ready() {
		f.Reason, f.WaitsFor = "waits for the supervisor, which is not there", ""
	}
	return f
}

func (a *agent) finish(j *job, how outcome, reason string) {
	if j.stage == finished {
		return
	}
	j.stage = finished
	a.jobs = slices.DeleteFunc(a.jobs, func(other *job) bool { return other == j })
	switch log := a.node.Log(); {
	case how == arrived:
		log.Info("arrived")
	case j.cancelled || reason == replaced:
		log.Info("a goal ended: " + reason)
	default:
		log.Warn("a goal failed: " + reason)
	}
	j.end(how, reason)
}

// abandon stops the robot, since nobody would be left to cancel its mission.
func (a *agent) abandon() {
	if len(a.jobs) > 0 {
		a.stop()
	}
	for len(a.jobs) > 0 {
		a.finish(a.jobs[0], aborted, "the mission node has stopped")
	}
}
