package wire

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/control/route"
	m "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

func same[T ~uint8 | ~int](t *testing.T, pairs map[uint8]T) {
	t.Helper()
	for constant, value := range pairs {
		if constant != uint8(value) {
			t.Errorf("%T %d is %d on the wire", value, uint8(value), constant)
		}
	}
}

func TestConstantsMatchTheirEnumerations(t *testing.T) {
	same(t, map[uint8]protocol.Motion{
		m.ReportUnderway: protocol.Underway, m.ReportArrived: protocol.Arrived, m.ReportHalted: protocol.Halted, m.ReportStrayed: protocol.Strayed,
		m.ReportRestarted: protocol.Restarted,
	})
	same(t, map[uint8]protocol.Progress{
		m.StandingNoMission: protocol.NoMission, m.StandingActive: protocol.Active, m.StandingStranded: protocol.Stranded,
		m.StandingDone: protocol.Done, m.StandingCancelled: protocol.Cancelled, m.StandingFailed: protocol.Failed,
	})
	same(t, map[uint8]follower.Phase{
		m.StatusStanding: follower.Standing, m.StatusDriving: follower.Driving, m.StatusTurning: follower.Turning,
		m.StatusDwelling: follower.Dwelling, m.StatusWaiting: follower.Waiting, m.StatusPaused: follower.Paused,
		m.StatusArrived: follower.Arrived, m.StatusHalted: follower.Halted, m.StatusStrayed: follower.Strayed,
	})
}

func TestRoutesAndMissionsRoundTrip(t *testing.T) {
	a, b := r2.Vec{X: 1, Y: 2}, r2.Vec{X: 3, Y: 5}
	sent := route.Route{
		First: 7, Start: a, Lead: []route.Arc{route.Line(a, b)}, Loop: []route.Arc{route.Line(b, a), route.Line(a, b)}, Laps: 3,
		Stops: []route.Stop{{Station: 8, Turn: true, Heading: 1, Dwell: 1500 * time.Millisecond}}, Leaves: true,
	}
	message := ToRoute(&sent)
	if got, err := FromRoute(&message); err != nil || !cmp.Equal(got, sent) {
		t.Errorf("%v: %s", err, cmp.Diff(sent, got))
	}
	message.Stops[0].Dwell = math.NaN()
	if _, err := FromRoute(&message); err == nil {
		t.Error("a dwell of NaN was taken")
	}

	mission := protocol.Mission{
		Robot: "r", Goals: []protocol.Goal{{Point: a, Turn: true, Heading: 2, Dwell: time.Second}}, Path: []r2.Vec{a, b},
		Laps: 2, Turn: true, Heading: 3, Leaves: true,
	}
	wired := ToMission(&mission)
	if diff := cmp.Diff(mission, FromMission(&wired)); diff != "" {
		t.Error(diff)
	}
}
