package supervisor_test

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

func TestPauseAndCancelAreAnsweredBeforeTheVerdict(t *testing.T) {
	for _, supervisors := range []int{1, 3} {
		r := newFloor(t, crossing, supervisors, 1)
		r.planning = 5 * time.Second
		r.startAll()
		r.submit(0, "r1", 5, 0)
		r.expectGrant(6 * time.Second)

		verdicts := r.submit(0, "r2", 0, 5)
		paused := call(r, "pause", std_srvs.Trigger, std_srvs.TriggerRequest{})
		cancelled := call(r, "cancel", switchyard_msgs.ForRobot, switchyard_msgs.ForRobotRequest{Robot: "r1"})
		r.Run(20 * time.Millisecond)
		if !paused.Success || !cancelled.Success || len(verdicts.Verdicts) > 0 {
			t.Fatalf("the answers are %+v, %+v and %+v", paused, cancelled, verdicts)
		}
		if !r.grants["r2"].Pause || !r.grants["r1"].Halt {
			t.Errorf("the grants are %+v", r.grants)
		}
		r.Run(15 * time.Second)
		if len(verdicts.Verdicts) != 1 || verdicts.Verdicts[0].Mission == 0 {
			t.Errorf("the verdicts are %+v", verdicts)
		}
	}
}
