package ros_test

import (
	"errors"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/action_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/testmsgs/sample_msgs"
)

type (
	countGoal     = sample_msgs.CountGoal
	countResult   = sample_msgs.CountResult
	countFeedback = sample_msgs.CountFeedback
)

// counter counts once a second, rejects a negative goal, gives up at 5, and cannot
// be canceled on the way to 2.
func counter(n *ros.Node) {
	ros.ServeAction(n, "count", sample_msgs.Count, func(g *ros.ServerGoal[countGoal, countResult, countFeedback]) {
		var at int32
		var tick *ros.Timer
		tick = n.Every(time.Second, func() {
			at++
			g.Feedback(countFeedback{At: at})
			if at == g.Goal.To {
				g.Succeed(countResult{Reached: at})
			}
			if at == 5 || g.Done() {
				g.Abort(countResult{Reached: at})
				tick.Stop()
			}
		})
		if g.Goal.To != 2 {
			g.OnCancel(func() {
				tick.Stop()
				g.Canceled(countResult{Reached: at})
			})
		}
	}).Accept(func(g countGoal) error {
		if g.To < 0 {
			return errors.New("cannot count down")
		}
		return nil
	})
}

func TestHowGoalsEnd(t *testing.T) {
	type scene struct {
		*rig
		server *ros.Node
		goal   *ros.ClientGoal[countGoal, countResult, countFeedback]
	}
	cancel := func(s scene) { s.goal.Cancel() }
	for name, c := range map[string]struct {
		to       int32
		when     time.Duration
		do       func(scene)
		err      error
		reached  int32
		feedback []int32
	}{
		"success":            {to: 3, reached: 3, feedback: []int32{0, 1, 2, 3}},
		"rejected":           {to: -1, err: ros.ErrRejected},
		"aborted":            {to: 9, err: ros.ErrAborted, reached: 5, feedback: []int32{0, 1, 2, 3, 4, 5}},
		"canceled":           {3, 1500 * ms, cancel, ros.ErrCanceled, 1, []int32{0, 1}},
		"canceled at once":   {3, 0, cancel, ros.ErrCanceled, 0, []int32{0}},
		"cannot be canceled": {2, 1500 * ms, cancel, nil, 2, []int32{0, 1, 2}},
		"deactivated":        {3, 1500 * ms, func(s scene) { s.change("deactivate") }, ros.ErrAborted, 1, []int32{0, 1}},
		"shut down":          {2, 1500 * ms, func(s scene) { s.server.Shutdown() }, ros.ErrAborted, 0, []int32{0, 1}},
		"killed":             {3, 1500 * ms, func(s scene) { s.Kill(s.server) }, ros.ErrServerLost, 0, []int32{0, 1}},
		"restarted": {3, 1500 * ms, func(s scene) {
			s.Kill(s.server)
			s.node(ros.Options{}, counter)
		}, ros.ErrServerLost, 0, []int32{0, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			s := scene{rig: newRig(t)}
			s.server = s.node(ros.Options{}, counter)
			var feedback []int32 // with a 0 for the acceptance
			ends := 0
			s.goal = ros.NewActionClient(s.probe, "count", sample_msgs.Count).Send(countGoal{To: c.to}, time.Second, func(res countResult, err error) {
				ends++
				if !errors.Is(err, c.err) || res.Reached != c.reached {
					t.Errorf("got %v, %v; want %v, %v", res.Reached, err, c.reached, c.err)
				}
			})
			s.goal.OnAccept(func() { feedback = append(feedback, 0) })
			s.goal.OnFeedback(func(f countFeedback) { feedback = append(feedback, f.At) })
			if c.when > 0 {
				s.Run(c.when)
			}
			if c.do != nil {
				c.do(s)
			}
			s.Run(time.Hour)
			equal(t, ends, 1)
			equal(t, feedback, c.feedback)
			equal(t, s.Warnings(), nil)
		})
	}
}

func TestAGoalCanceledBeforeThereIsAServerIsNeverSent(t *testing.T) {
	r := newRig(t)
	var got error
	g := ros.NewActionClient(r.probe, "count", sample_msgs.Count).Send(countGoal{To: 3}, ros.NoTimeout, func(_ countResult, err error) { got = err })
	g.OnAccept(func() { t.Error("accepted") })
	r.Run(time.Second)
	g.Cancel()
	r.node(ros.Options{}, counter)
	r.Run(time.Minute)
	equal(t, errors.Is(got, ros.ErrCanceled), true)
}

func TestStatusAndCancelAll(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{Remap: map[string]string{"count": "tally"}}, counter)
	var last action_msgs.GoalStatusArray
	ros.Subscribe(r.probe, "tally/_action/status", ros.LatchedQoS, func(m action_msgs.GoalStatusArray) { last = m })
	statuses := func() (list []int8) {
		for _, s := range last.StatusList {
			list = append(list, s.Status)
		}
		return list
	}
	c := ros.NewActionClient(r.probe, "tally", sample_msgs.Count)
	for _, to := range []int32{1, 2, 3} {
		c.Send(countGoal{To: to}, time.Second, func(countResult, error) {})
	}
	r.Run(1500 * ms)
	cancel := func(info action_msgs.GoalInfo) action_msgs.CancelGoalResponse {
		return call(r, "tally/_action/cancel_goal", action_msgs.CancelGoal, action_msgs.CancelGoalRequest{GoalInfo: info})
	}
	equal(t, cancel(action_msgs.GoalInfo{}).GoalsCanceling, []action_msgs.GoalInfo{last.StatusList[2].GoalInfo})
	equal(t, statuses(), []int8{action_msgs.GoalStatusSucceeded, action_msgs.GoalStatusExecuting, action_msgs.GoalStatusCanceled})
	first := last.StatusList[0].GoalInfo
	equal(t, cancel(first).ReturnCode, action_msgs.CancelGoalResponseErrorGoalTerminated)
	equal(t, cancel(last.StatusList[1].GoalInfo).ReturnCode, action_msgs.CancelGoalResponseErrorRejected)
	r.Run(2 * time.Minute)
	equal(t, statuses(), nil)
	equal(t, cancel(first).ReturnCode, action_msgs.CancelGoalResponseErrorUnknownGoalID)
}

// The codes are those of rcl_action_process_cancel_request, and rclcpp's where a goal refuses.
func TestCancellingNothingIsAnErrorOnlyForOneNamedGoal(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{}, counter)
	r.Run(time.Second)
	var all, unknown action_msgs.GoalInfo
	unknown.GoalID.UUID[0] = 1
	byNow := action_msgs.GoalInfo{Stamp: r.probe.Now().Stamp()}
	both := action_msgs.GoalInfo{GoalID: unknown.GoalID, Stamp: byNow.Stamp}
	codes := func() (list []int8) {
		for _, info := range []action_msgs.GoalInfo{all, byNow, both, unknown} {
			res := call(r, "count/_action/cancel_goal", action_msgs.CancelGoal, action_msgs.CancelGoalRequest{GoalInfo: info})
			equal(t, len(res.GoalsCanceling), 0)
			list = append(list, res.ReturnCode)
		}
		return list
	}
	const (
		none     = action_msgs.CancelGoalResponseErrorNone
		rejected = action_msgs.CancelGoalResponseErrorRejected
		noGoal   = action_msgs.CancelGoalResponseErrorUnknownGoalID
	)
	equal(t, codes(), []int8{none, none, none, noGoal})

	r.Run(time.Second)
	ros.NewActionClient(r.probe, "count", sample_msgs.Count).Send(countGoal{To: 2}, time.Second, func(countResult, error) {})
	r.Run(time.Second)
	equal(t, codes(), []int8{rejected, none, none, noGoal})
	r.Run(5 * time.Second)
	equal(t, codes(), []int8{none, none, none, noGoal})
}
