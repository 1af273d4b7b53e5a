package pilot

import (
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/sensing"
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
	d.Member = NewMember(NewChart(DefaultConfig(steering.DefaultBody())), d, false)
	d.Go(Goal{Pose: geom.Pose{X: 4}})
	d.run(Period)
	d.admit(7)
	d.expect(d.run(time.Second), Following, 1, 0)
	return d
}

func (d *desk) admit(number uint64) {
	d.Judge(d.now, protocol.Verdict{Mission: number})
	d.standing = Standing{Mission: number, Progress: protocol.Active, Route: &route.Route{Lead: route.Cut([]route.Arc{route.Line(r2.Vec{}, r2.Vec{X: 4})}, 0.5)}}
}

func (d *desk) run(span time.Duration) (p Progress) {
	for end := d.now + span; d.now < end && !p.Failed && !p.Arrived; d.now += Period {
		p = d.Step(steering.Situation{Now: d.now}, &d.standing, false)
	}
	return p
}

// echo has the robot sense something 2 m ahead.
func (d *desk) echo() {
	if err := d.chart.Sense(&sensing.Sweep{Taken: d.now, Step: 0.01, Max: 10, Ranges: []float32{2, 2, 2}}); err != nil {
		d.t.Fatal(err)
	}
}

func (d *desk) expect(p Progress, state State, missions, cancels int) {
	d.t.Helper()
	if p.State != state || len(d.missions) != missions || d.cancels != cancels {
		d.t.Fatalf("%+v after %d missions and %d cancels, want %s after %d and %d", p, len(d.missions), d.cancels, state, missions, cancels)
	}
}

func TestABlockedMemberStopsAndSubmitsAPathAndThenItsGoal(t *testing.T) {
	d := underway(t)
	d.echo()
	d.expect(d.run(time.Second), Blocked, 1, 2) // It repeats the cancel, and submits nothing until it stands.
	d.standing.Progress = protocol.Cancelled
	d.expect(d.run(2*Period), Waiting, 2, 2)
	for _, p := range d.missions[1].Path {
		if geom.Distance(p, r2.Vec{X: 2}) < 0.35 {
			t.Errorf("the new path passes %v", p)
		}
	}
	d.Judge(d.now, protocol.Verdict{Reason: protocol.Because(protocol.NoOrder, "a and b block each other")})
	d.expect(d.run(time.Second), Waiting, 3, 2)
	if len(d.missions[1].Path) < 3 || len(d.missions[2].Goals) != 1 {
		t.Fatalf("want a path and then a goal: %+v", d.missions)
	}
	if p := d.run(2 * time.Minute); !p.Failed || !strings.Contains(p.Reason, "block each other") || d.now > 65*time.Second {
		t.Errorf("%+v after %v", p, d.now)
	}
}

func TestAnotherRobotIsNoObstacleUntilItFallsSilent(t *testing.T) {
	d := underway(t)
	d.echo()
	d.chart.Meet(d.now, protocol.Report{Robot: "b", Body: protocol.Body{Radius: 0.3, Margin: 0.05, Speed: 1}, Pose: geom.Pose{X: 2.3}})
	d.echo()
	d.expect(d.run(3*time.Second), Following, 1, 0)
	d.echo()
	d.expect(d.run(lasting+2*Period), Blocked, 1, 1)
}

func TestAStrandedMemberAsksAgainWithoutStopping(t *testing.T) {
	d := underway(t)
	d.standing.Progress, d.standing.Waiting = protocol.Stranded, true
	d.expect(d.run(gather), Waiting, 2, 0)
	d.admit(8)
	d.standing.Progress = protocol.Done
	if p := d.run(Period); !p.Arrived {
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
	if d.Hold(d.now+cancelPeriod, &d.standing) || d.cancels != 2 {
		t.Errorf("%d cancels", d.cancels)
	}
}

func TestTheOldMissionDoesNotCountForANewGoal(t *testing.T) {
	d := underway(t)
	d.Go(Goal{Pose: geom.Pose{Y: 4}})
	d.run(Period)
	d.Judge(d.now, protocol.Verdict{Reason: protocol.Because(protocol.GoalTaken, "its goal is taken")})
	d.expect(d.run(cancelPeriod), Blocked, 2, 1)
	d.standing.Progress = protocol.Done
	d.expect(d.run(Period), Waiting, 3, 1)
}
