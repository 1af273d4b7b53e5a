package follower_test

import (
	"testing"
	"time"

	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestARestartedFollowerUsesNothingOfItsEarlierLife(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	routes, grants := record[sm.Route](r, "a/route", ros.LatchedQoS), record[sm.Grant](r, "a/grant", ros.LatchedQoS)
	reports := record[sm.Report](r, "supervisor/reports", ros.DefaultQoS)
	a := r.add("a", 0, 0, nil)
	// It ends where it began, so that its first routes would fit again.
	r.send(a, 3, 0)
	r.arrives(a, 3, 0)
	oldRoutes, oldGrants := len(routes.messages), len(grants.messages)
	r.send(a, 0, 0)
	r.arrives(a, 0, 0)
	oldReports := len(reports.messages)
	b := r.add("b", 2, 0, nil)

	r.Kill(a.follower)
	// The old messages reach it ahead of the latest, which are latched.
	heal, unmute := r.mute("/supervisor/reports"), r.mute("/a/*")
	r.switchOn(a)
	r.Run(step)
	unmute()
	routes.replay(r, oldRoutes)
	grants.replay(r, oldGrants)
	r.staysPut(a, 3*time.Second)
	if a.pose.X > 0.1 {
		t.Fatalf("it drove an old route, to %v", a.pose)
	}
	heal()
	r.send(a, 0, 6)
	reports.replay(r, oldReports)
	r.arrives(a, 0, 6)
	r.staysPut(b, time.Second)
}

func TestAFollowerThatRestartsWhileDrivingCanTakeANewMission(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	a := r.add("a", 0, 0, nil)
	r.send(a, 9, 0)
	r.Run(3 * time.Second)
	r.Kill(a.follower)
	r.switchOn(a)
	r.Run(time.Second)
	r.staysPut(a, 2*time.Second)
	r.mentions(a.status.Standing.Reason, "restarted")
	if a.status.Standing.Progress != sm.StandingFailed {
		t.Errorf("it has %+v", a.status)
	}
	r.send(a, 9, 0)
	r.arrives(a, 9, 0)
}

func TestACarriedRobotIsParkedWhereItNowIs(t *testing.T) {
	for name, c := range map[string]struct {
		drives time.Duration
		off    bool
	}{"idle": {}, "arrived": {drives: 10 * time.Second}, "driving": {drives: 2 * time.Second}, "switched off": {2 * time.Second, true}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			r.supervise("supervisor", nil)
			a, b := r.add("a", 0, 0, nil), r.add("b", 0, 8, nil)
			r.Run(3 * time.Second)
			if c.drives > 0 {
				r.send(a, 5, 0)
				r.Run(c.drives)
			}
			if c.off {
				r.Kill(a.follower)
				r.Run(3 * time.Second)
			}
			from := a.pose
			a.pose = (geom.Pose{X: 0, Y: 4, Heading: 2})
			if c.off {
				r.switchOn(a)
			}
			if name == "driving" {
				r.arrives(a, 5, 0) // It keeps its mission.
				return
			}
			r.Run(3 * time.Second)
			v := r.submit("supervisor", b, a.pose.X, a.pose.Y)
			r.Run(time.Second)
			r.mentions(v.Reason, "a stays at")
			// Round it, to where it was.
			r.send(b, from.X, from.Y)
			r.arrives(b, from.X, from.Y)
			r.send(a, -3, 4)
			r.arrives(a, -3, 4)
		})
	}
}

func TestARobotGoesRoundOneThatIsPutDownInItsGrant(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	a, b := r.add("a", 0, 5, nil), r.add("b", 0, 0, map[string]any{"grant_latency": 3.0})
	r.send(b, 9, 0)
	r.Run(2 * time.Second)
	a.pose = geom.Pose{X: b.pose.X + 2}
	r.arrives(b, 9, 0)
	r.mentions(r.log.String(), "waits for a to be moved")
}

func TestASilentRobotKeepsItsSpaceUntilItIsRemoved(t *testing.T) {
	r := newRig(t, 1)
	r.Place("a", "/a")
	r.Place("rest", "/supervisor", "/b")
	r.supervise("supervisor", nil)
	a, b := r.add("a", -3, 0, nil), r.add("b", 0, -8, nil)
	remove := func() (answer sm.ForRobotResponse) {
		ros.NewClient(r.user, "supervisor/remove_robot", sm.ForRobot).Call(sm.ForRobotRequest{Robot: "a"}, time.Second,
			func(m sm.ForRobotResponse, _ error) { answer = m })
		r.Run(time.Second)
		return answer
	}
	r.send(a, 9, 0)
	r.send(b, 0, 4)
	r.RunUntil(time.Minute, func() bool { return a.pose.X > -0.8 })
	heal := r.Partition("a")
	r.arrives(b, 0, 4)
	r.mentions(r.health["/supervisor"], "a is silent")
	heal()
	r.arrives(a, 9, 0)
	r.mentions(remove().Message, "still reports")

	// It is taken off the floor, and comes back elsewhere with its old route.
	heal = r.Partition("a")
	r.Run(3 * time.Second)
	a.pose.Y = -5
	if !remove().Success {
		t.Fatal("it was not removed")
	}
	r.send(b, 9, 0)
	r.arrives(b, 9, 0)
	heal()
	r.send(a, 5, -5)
	r.arrives(a, 5, -5)
}
