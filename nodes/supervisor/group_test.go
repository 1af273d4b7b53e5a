package supervisor_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
)

// failOver kills one leader and cuts off the next, and returns the log.
func failOver(t *testing.T, seed uint64) string {
	r := newRig(t, 3, seed)
	arrive := r.cross()
	r.Run(time.Second)
	killed := r.leader()
	r.kill(killed)
	r.expectGrant(2 * time.Second)
	r.start(killed)
	r.Run(time.Second)
	r.Partition(names[r.leader()])
	r.expectGrant(2 * time.Second)
	arrive()
	r.mentions(r.health["/"+names[r.leader()]+"/supervisor"], "{role leader}", "{leader "+names[r.leader()], "{term ", "replicas are silent")
	return r.log.String()
}

func TestGrantsResumeAfterAKillAndACut(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(8) {
		if log := failOver(t, seed); seed == 0 && log != failOver(t, seed) {
			t.Error("a seed does not repeat")
		}
	}
}

func TestAMinorityThatReachesTheRobotsGrantsNothing(t *testing.T) {
	r := newRig(t, 3, 1)
	arrive := r.cross()
	r.Run(time.Second)
	leader := r.leader()
	heal := r.Partition(names[(leader+1)%3])
	r.kill((leader + 2) % 3)
	answer := call(r, "pause", std_srvs.Trigger, std_srvs.TriggerRequest{})
	r.expectNoGrant(5 * time.Second)
	if answer.Success {
		t.Error("a minority has answered")
	}
	r.mentions(r.health["/"+names[leader]+"/supervisor"], "no majority", "{role candidate}")
	heal()
	r.Run(2 * time.Second)
	call(r, "resume", std_srvs.Trigger, std_srvs.TriggerRequest{})
	arrive()
}

func TestCallsOutlastTheLeader(t *testing.T) {
	testenv.Long(t)
	for write := range 6 {
		r := newRig(t, 3, uint64(write))
		leader, left := r.leader(), write
		r.computers[leader].disk.BeforeSync = func() {
			left--
			if left < 0 {
				r.kill(leader)
			}
		}
		r.cross()()
		if first, second := r.grants["r1"].Standing.Mission, r.grants["r2"].Standing.Mission; left >= 0 || first+second != 3 {
			t.Errorf("after a crash at write %d, the missions are numbers %d and %d", write, first, second)
		}
	}

	r := newRig(t, 3, 1)
	g := r.send("r1", 30, 0)
	r.Run(time.Second)
	r.kill(r.leader())
	g.cancel()
	once := r.submit(0, "r2", 0, -8) // as from the command line, which does not repeat it
	r.Run(4 * time.Second)
	if !errors.Is(g.err, ros.ErrCanceled) || len(once.Verdicts) != 1 || !once.Verdicts[0].Admitted {
		t.Errorf("the goal is %+v, and the answer %+v", g, once)
	}
}

func TestLongPlanningUnseatsNobody(t *testing.T) {
	r := newFloor(t, crossing, 3, 1)
	r.planning = 15 * time.Second
	r.startAll()
	arrive := r.cross()
	r.expectNoGrant(14 * time.Second)
	arrive()
	if log := r.log.String(); strings.Count(log, "leads the fleet") != 1 || strings.Count(log, "admitted a mission") != 2 {
		t.Error("want one leader and two admissions")
	}
}

func TestEachReplicaInTurnCanLoseItsJournal(t *testing.T) {
	r := newFloor(t, crossing, 3, 1)
	r.parameters["journal_slack"] = 1024
	r.startAll()
	arrive := r.cross()
	for i := range r.computers {
		r.Run(2 * time.Second)
		r.kill(i)
		if i == 0 {
			r.computers[i].disk.Bytes()[30]++
			_, err := r.try(i)
			r.mentions(fmt.Sprint(err), "disk_a", "frame 1 fails its checksum", "from the other replicas")
			r.parameters["rebuild_journal"] = true
		} else {
			r.computers[i].disk = journal.NewMemory("new", 1)
		}
		r.start(i)
	}
	arrive()
}

func TestAnInactiveLeaderIsReplaced(t *testing.T) {
	r := newRig(t, 3, 1)
	arrive := r.cross()
	r.Run(time.Second)
	ros.NewClient(r.user, "/"+names[r.leader()]+"/supervisor/change_state", lifecycle_msgs.ChangeState).Call(
		lifecycle_msgs.ChangeStateRequest{Transition: lifecycle_msgs.Transition{Label: "deactivate"}}, time.Second, func(lifecycle_msgs.ChangeStateResponse, error) {})
	r.expectGrant(2 * time.Second)
	ros.NewPublisher[switchyard_msgs.Consensus](r.user, "/supervisor/raft/"+names[r.leader()]+"/bulk", ros.DefaultQoS).Publish(&switchyard_msgs.Consensus{Sender: "z"})
	arrive()
	r.mentions(r.log.String(), "no longer", "dropped a message from a replica")
}

func TestAGroupThatCannotWorkIsRefused(t *testing.T) {
	r := newRig(t, 3, 1)
	r.kill(0)
	for want, parameters := range map[string]map[string]any{
		"needs 3 to 9":                       {"members": []string{"a", "b"}},
		"has 0 names":                        {"members": []string{}},
		"has a twice":                        {"members": []string{"a", "b", "a"}},
		`"b-1" must start`:                   {"members": []string{"a", "b-1", "c"}},
		"one of the members: a, b, c":        {"replica": "d"},
		"and this is replica b of a, b, c":   {"replica": "b"},
		"and this is replica a of a, b, d":   {"members": []string{"d", "b", "a"}},
		"a, b, c, and this is a lone superv": {"members": []string{}, "replica": ""},
	} {
		r.parameters = maps.Clone(parameters)
		_, err := r.try(0)
		r.mentions(fmt.Sprint(err), want)
	}
	r.computers[0].disk, r.parameters = nil, nil
	_, err := r.try(0)
	r.mentions(fmt.Sprint(err), "needs the parameter journal")
}
