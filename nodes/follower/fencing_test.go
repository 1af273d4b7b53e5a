package follower_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestARobotIgnoresADeposedLeader(t *testing.T) {
	r := newRig(t, 1)
	a := r.add("a", 0, 0, nil)
	routes, grants := ros.NewPublisher[sm.Route](r.user, "a/route", ros.LatchedQoS), ros.NewPublisher[sm.Grant](r.user, "a/grant", ros.LatchedQoS)
	r.Run(time.Second)
	route := sm.Route{Header: std_msgs.Header{FrameID: "map"}, Fleet: 7, Epoch: 1, Life: a.status.Life, Number: 1}
	routes.Publish(&route)
	route.Number, route.Lead = 2, []sm.Arc{{Length: 1}, {X: 1, Length: 1}}
	routes.Publish(&route)
	grant := func(fleet, epoch, sequence uint64, station int64) {
		grants.Publish(&sm.Grant{Fleet: fleet, Epoch: epoch, Life: a.status.Life, Sequence: sequence, Route: 2, Granted: station})
	}
	grant(7, 1, 50, 0)
	grant(7, 2, 1, 1) // A later epoch outranks a higher sequence.
	r.Run(5 * time.Second)
	if a.status.Granted != 1 || a.pose.X < 0.9 {
		t.Fatalf("it is at %v with %+v", a.pose, a.status)
	}
	grant(7, 1, 51, 2)
	grant(8, 9, 52, 2)
	grant(7, 2, 2, 3) // past the end
	grants.Publish(&sm.Grant{Fleet: 7, Epoch: 2, Life: a.status.Life + 1, Sequence: 53, Route: 2, Granted: 2})
	grants.Publish(&sm.Grant{Sequence: 54, Route: 2, Granted: 2})
	r.staysPut(a, 3*time.Second)
	r.mentions(r.log.String(), "deposed leader", "past the end", "earlier life")
	grant(7, 2, 2, 2)
	r.Run(5 * time.Second)
	if a.pose.X < 1.9 {
		t.Errorf("it is at %v", a.pose)
	}
}

func TestASecondSupervisorIsReportedAndNotObeyed(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	a, b := r.add("a", -5, 0, nil), r.add("b", 0, -5, nil)
	r.send(a, 5, 0)
	fleet, life := a.status.Fleet, b.status.Life
	r.supervise("second", nil)
	verdict := r.submit("second", b, 0, 9)
	r.Run(3 * time.Second)
	late := r.add("late", 9, 9, nil)
	r.staysPut(b, 15*time.Second)
	r.mentions(verdict.Reason, "another supervisor")
	r.mentions(r.health["/second"], "obey another supervisor")
	r.mentions(r.health["/supervisor"], "a second supervisor")
	r.mentions(r.health["/b/follower"], "a second supervisor")
	r.arrives(a, 5, 0)
	r.send(late, 0, 9)
	r.arrives(late, 0, 9)
	if late.status.Fleet != fleet || b.status.Life != life {
		t.Errorf("late has %+v, and b %+v", late.status, b.status)
	}
}

// Each robot takes the first supervisor that it hears, so the fleet starts out split.
func TestTwoSupervisorsThatStartTogetherNeverBothGrant(t *testing.T) {
	splits := 0
	for seed := range uint64(8) {
		r := newRig(t, seed)
		for _, topic := range []string{"/*/grant", "/*/route", "/supervisor/reports"} {
			if err := r.SetFaults(topic, embedded.Faults{Jitter: 300 * time.Millisecond, Drop: 0.1, Duplicate: 0.1}); err != nil {
				t.Fatal(err)
			}
		}
		names := []string{"supervisor", "second"}
		for i := range 4 {
			r.add(fmt.Sprint("r", i), 0, float64(2*i), nil)
		}
		for _, name := range names {
			r.supervise(name, nil)
		}
		r.Run(time.Second)
		fleets := func() map[uint64]bool {
			all := map[uint64]bool{}
			for _, b := range r.robots {
				all[b.status.Fleet] = true
			}
			return all
		}
		if len(fleets()) > 1 {
			splits++
		}
		// Both are asked to send every robot to the same place.
		admitted := map[string]bool{}
		for range 3 {
			verdicts := map[*sm.Verdict]string{}
			for _, name := range names {
				for _, b := range r.robots {
					verdicts[r.submit(name, b, 4, 3)] = name
				}
			}
			r.Run(12 * time.Second)
			for v, name := range verdicts {
				if v.Admitted {
					admitted[name] = true
				}
			}
		}
		if len(admitted) != 1 || len(fleets()) != 1 {
			t.Errorf("seed %d: %v admitted missions, and the robots obey %v", seed, admitted, fleets())
		}
	}
	if splits == 0 {
		t.Error("the fleet never started out split")
	}
}

func TestASupervisorWithNoJournalTakesOverFromStoppedRobots(t *testing.T) {
	r := newRig(t, 1)
	first := r.supervise("supervisor", nil)
	a, b := r.add("a", -5, 0, nil), r.add("b", 0, -5, map[string]any{"enters": true})
	r.send(a, 5, 0)
	r.send(b, 0, 5)
	r.Run(3 * time.Second)
	fleet := a.status.Fleet
	r.Kill(first)
	r.supervise("supervisor", nil)
	r.Run(4 * time.Second)
	if a.status.Fleet != fleet {
		t.Error("a changed sides early")
	}
	// It has to know that b is on the floor by now.
	v := r.submit("supervisor", a, b.pose.X, b.pose.Y)
	r.Run(3 * time.Second)
	r.mentions(v.Reason, "b stays at")
	r.send(a, 5, 0)
	r.send(b, 0, 5)
	r.arrives(a, 5, 0)
	r.arrives(b, 0, 5)
}

func TestARobotMayBeToldNeverToChangeSides(t *testing.T) {
	r := newRig(t, 1)
	first := r.supervise("supervisor", nil)
	a := r.add("a", 0, 0, nil)
	r.add("fenced", 5, 0, map[string]any{"takeover_after": 0.0})
	r.Run(time.Second)
	r.Kill(first)
	r.supervise("supervisor", nil)
	v := r.submit("supervisor", a, 0, 3)
	r.staysPut(a, 20*time.Second)
	r.mentions(v.Reason, "fenced obeys another supervisor")
}
