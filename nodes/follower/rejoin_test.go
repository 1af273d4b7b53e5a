package follower_test

import (
	"fmt"
	"testing"
	"time"

	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/interlock"
)

// press returns the emergency stop of a robot.
func (r *rig) press(b *robot) (reset func()) {
	var driver *interlock.Publisher
	r.start(ros.Options{Name: "driver", Namespace: b.name}, func(n *ros.Node) error {
		driver = interlock.NewPublisher(n, sm.InterlockDriver)
		driver.Set(interlock.Status{State: sm.InterlockLocked})
		return nil
	})
	return func() { driver.Set(interlock.Status{}) }
}

// With 0.07 and 0.09 m it stands nearer to b than their margins allow.
func TestARobotThatIsPushedOffItsRouteFinishesOnceItIsReleased(t *testing.T) {
	for _, push := range []float64{-3, -0.2, -0.06, 0.07, 0.09} {
		t.Run(fmt.Sprint(push), func(t *testing.T) {
			r := newRig(t, 1)
			r.supervise("supervisor", nil)
			a := r.add("a", 0, 0, nil)
			r.add("b", 3, 0.71, nil)
			r.Run(3 * time.Second)
			r.send(a, 8, 0)
			r.RunUntil(time.Minute, func() bool { return a.pose.X > 2.9 })
			reset := r.press(a)
			r.Run(time.Second)
			a.pose.Y = push
			r.staysPut(a, 5*time.Second)
			r.mentions(a.status.Standing.Reason, "is held by an emergency stop")
			reset()
			r.arrives(a, 8, 0)
			r.mentions(r.log.String(), "left its margin")
			if a.status.Standing.Mission != 1 {
				t.Errorf("it has %+v", a.status)
			}
		})
	}
}

func TestARobotThatCannotKeepToItsRouteGivesUp(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	a := r.add("a", 0, 0, nil)
	r.send(a, 8, 0)
	r.RunUntil(5*time.Minute, func() bool {
		if a.command.Speed > 0 {
			a.pose.X, a.pose.Y = 0, a.pose.Y+0.06
		}
		return a.status.Standing.Progress == sm.StandingFailed
	})
	r.mentions(a.status.Standing.Reason, "keeps getting more than its margin of 0.05 m off its path")
}
