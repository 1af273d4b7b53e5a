package pilot

import (
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// desk plays the supervisor and the follower of a robot at the origin, bound for (4, 0).
type desk struct {
	*Member
	t        *testing.T
	now      time.Duration
	standing Standing
	missions []protocol.Mission
	cancels  int
}

func (d *desk) Submit(m protocol.Mission, _ time.Duration) { d.missions = append(d.missions, m) }

func (d *desk) Cancel() { d.cancels++ }

func underway(t *testing.T) *desk {
	d := &desk{t: t}
	d.Member = NewMember(DefaultConfig(steering.DefaultBody()), d)
	d.Go(Goal{Pose: geom.Pose{X: 4}})
	d.run(Period)
	d.admit(7)
	d.expect(d.run(time.Second), Following, 1, 0)
	return d
}

func (d *desk) admit(number uint64) {
	d.Judge(d.now, protocol.Verdict{Mission: number})
	d.standing = Standing{Mission: number, Progress: protocol.Active}
}

func (d *desk) run(span time.Duration) (p Progress) {
	for end := d.now + span; d.now < end && !p.Failed && !p.Arrived; d.now += Period {
		p = d.Step(d.now, r2.Vec{}, &d.standing)
	}
	return p
}

func (d *desk) expect(p Progress, state State, missions, cancels int) {
	d.t.Helper()
	if p.State != state || len(d.missions) != missions || d.cancels != cancels {
		d.t.Fatalf("%+v after %d missions and %d cancels, want %s after %d and %d", p, len(d.missions), d.cancels, state, missions, cancels)
	}
}

func TestAMemberLeavesObstaclesToTheSupervisorUntilItsPatienceEnds(t *testing.T) {
	d := underway(t)
	d.standing.Waiting, d.standing.Code, d.standing.Reason = true, protocol.Obstacle, "waits for the obstacle"
	d.expect(d.run(9*time.Second), Blocked, 1, 0)
	if p := d.run(2 * time.Second); !p.Failed || !strings.Contains(p.Reason, "the obstacle") {
		t.Errorf("%+v", p)
	}
}

func TestAMemberQueuesForAsLongAsItTakes(t *testing.T) {
	d := underway(t)
	d.standing.Waiting, d.standing.Code = true, protocol.Queued
	d.expect(d.run(time.Hour), Waiting, 1, 0)
	d.standing.Progress = protocol.Done
	if p := d.run(Period); !p.Arrived {
		t.Errorf("%+v", p)
	}
}

func TestAMemberGivesUpAGoalThatIsRefusedOrStranded(t *testing.T) {
	d := underway(t)
	d.standing.Progress, d.standing.Waiting, d.standing.Reason = protocol.Stranded, true, "b is parked"
	if p := d.run(2 * time.Minute); !p.Failed || p.Reason != "b is parked" || d.now < time.Minute || d.now > 65*time.Second {
		t.Errorf("%+v after %v", p, d.now)
	}
	d.standing.Progress = protocol.Done
	d.Go(Goal{})
	d.run(Period)
	d.Judge(d.now, protocol.Verdict{Reason: protocol.Because(protocol.NoOrder, "a and b block each other")})
	d.expect(d.run(time.Second), Waiting, 3, 0)
	if p := d.run(2 * time.Minute); !p.Failed || !strings.Contains(p.Reason, "block each other") {
		t.Errorf("%+v", p)
	}
}

func TestAMemberAsksARestartedSupervisorAgain(t *testing.T) {
	d := underway(t)
	d.standing = Standing{}
	d.expect(d.run(Period), Waiting, 2, 0)
}

func TestAnOperatorsCancelEndsTheGoal(t *testing.T) {
	d := underway(t)
	d.standing.Progress = protocol.Cancelled
	if p := d.run(Period); !p.Failed || len(d.missions) != 1 {
		t.Errorf("%+v after %d missions", p, len(d.missions))
	}
}

func TestAVerdictThatOvertakesACancelIsCancelledToo(t *testing.T) {
	d := underway(t)
	d.Go(Goal{Pose: geom.Pose{Y: 4}})
	d.run(Period)
	d.Hold(d.now, &d.standing)
	d.admit(8)
	if d.Hold(d.now+askPeriod, &d.standing) || d.cancels != 2 {
		t.Errorf("%d cancels", d.cancels)
	}
}

func TestTheOldMissionDoesNotCountForANewGoal(t *testing.T) {
	d := underway(t)
	d.Go(Goal{Pose: geom.Pose{Y: 4}})
	d.run(Period)
	d.Judge(d.now, protocol.Verdict{Reason: protocol.Because(protocol.GoalTaken, "its goal is taken")})
	d.expect(d.run(askPeriod), Waiting, 2, 1)
	d.standing.Progress = protocol.Done
	d.expect(d.run(Period), Waiting, 3, 1)
}
