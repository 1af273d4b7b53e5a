package submitter

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// rig is a client, and a supervisor that answers only when a test has it do so.
type rig struct {
	*embedded.System
	client  *Client
	heard   []string // "submit" and "cancel", in the order of their arrival
	ids     []uint64
	admit   func() // answers the last submission
	confirm func() // and the last cancel
	results []error
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{System: embedded.New(embedded.Options{})}
	_, err := r.Start(ros.Options{Name: "supervisor"}, func(n *ros.Node) error {
		ros.ServeDeferred(n, "~/submit", switchyard_msgs.Submit, func(m switchyard_msgs.SubmitRequest, reply func(switchyard_msgs.SubmitResponse)) {
			r.heard = append(r.heard, "submit")
			r.ids = append(r.ids, m.ID)
			r.admit = func() {
				reply(switchyard_msgs.SubmitResponse{Verdicts: slices.Repeat([]switchyard_msgs.Verdict{{Admitted: true, Mission: 7}}, len(m.Missions))})
			}
		})
		ros.ServeDeferred(n, "~/cancel", switchyard_msgs.ForRobot, func(_ switchyard_msgs.ForRobotRequest, reply func(switchyard_msgs.ForRobotResponse)) {
			r.heard = append(r.heard, "cancel")
			r.confirm = func() { reply(switchyard_msgs.ForRobotResponse{Success: true}) }
		})
		r.client = New(n, "/supervisor")
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func request(robots ...string) *Request {
	r := &Request{Timeout: time.Minute}
	for _, name := range robots {
		r.Missions = append(r.Missions, protocol.Mission{Robot: name})
	}
	return r
}

func (r *rig) submit(request *Request) {
	r.client.Submit(request, func(verdicts []protocol.Verdict, err error) {
		if err == nil && (len(verdicts) != len(request.Missions) || verdicts[0].Mission != 7) {
			err = fmt.Errorf("wrong verdicts: %v", verdicts)
		}
		r.results = append(r.results, err)
	})
	r.settle()
}

func (r *rig) cancel(robot string) {
	r.client.Cancel(robot, nil)
	r.settle()
}

func (r *rig) answer(reply func()) {
	reply()
	r.settle()
}

func (r *rig) settle() { r.Run(10 * time.Millisecond) }

func (r *rig) expect(t *testing.T, heard string, results ...error) {
	t.Helper()
	if got := strings.Join(r.heard, " "); got != heard || !slices.EqualFunc(r.results, results, errors.Is) {
		t.Errorf("the supervisor heard %q and the results are %v; want %q and %v", got, r.results, heard, results)
	}
}

func TestEveryRepeatHasTheSameKey(t *testing.T) {
	r := newRig(t)
	brief := request("a")
	brief.Timeout = 2 * time.Second
	r.submit(brief)
	r.Run(time.Minute)
	r.submit(brief)
	r.answer(r.admit)
	r.expect(t, "submit submit submit", ros.ErrTimeout, nil)
	if ids := slices.Compact(r.ids); len(ids) != 1 || ids[0] == 0 {
		t.Errorf("the keys are %v", ids)
	}
}

func TestAMissionWaitsForTheCancelOfItsOwnRobotOnly(t *testing.T) {
	r := newRig(t)
	r.cancel("a")
	r.submit(request("a"))
	r.expect(t, "cancel")
	r.submit(request("b"))
	r.answer(r.admit)
	r.expect(t, "cancel submit", nil)
	r.answer(r.confirm)
	r.answer(r.admit)
	r.expect(t, "cancel submit submit", nil, nil)
}

func TestAMissionThatWaitsForACancelTimesOut(t *testing.T) {
	r := newRig(t)
	r.cancel("a")
	r.submit(request("a"))
	r.Run(61 * time.Second)
	r.heard = nil
	r.answer(r.confirm)
	r.expect(t, "", ros.ErrTimeout)
}

func TestAMissionThatIsReplacedWhileItWaitsIsNeverSent(t *testing.T) {
	r := newRig(t)
	r.cancel("a")
	r.submit(request("a"))
	r.submit(request("a"))
	r.answer(r.confirm)
	r.answer(r.admit)
	r.expect(t, "cancel submit", ErrWithdrawn, nil)
}

func TestACancelledMissionIsNotRepeated(t *testing.T) {
	r := newRig(t)
	r.submit(request("a"))
	r.cancel("a")
	r.answer(r.confirm)
	r.Run(firstWait)
	r.expect(t, "submit cancel cancel", ErrWithdrawn)
}

func TestARepeatForOthersDoesNotUndoACancel(t *testing.T) {
	r := newRig(t)
	r.submit(request("a", "b"))
	r.cancel("a")
	r.answer(r.confirm)
	r.Run(firstWait)
	r.answer(r.admit)
	r.expect(t, "submit cancel submit cancel", nil)
}
