package pilot

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	core "github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/submitter"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
)

// member is the pilot's line to the supervisor and to its robot's follower.
type member struct {
	*core.Member
	pilot     *pilot
	submit    *submitter.Client
	cancel    *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	sightings *ros.Publisher[switchyard_msgs.Obstacles]

	status   switchyard_msgs.Status
	heard    wire.Overheard
	stopping int    // cancels with no answer yet
	cancels  int    // all so far; a submission is not repeated after one
	queued   func() // a submission that waits for them, since calls can overtake each other
}

func join(p *pilot) *member {
	n := p.node
	m := &member{
		pilot:     p,
		submit:    submitter.New(n, p.supervisor),
		cancel:    ros.NewClient(n, p.supervisor+"/cancel", switchyard_msgs.ForRobot),
		sightings: ros.NewPublisher[switchyard_msgs.Obstacles](n, "sightings", ros.LatchedQoS),
	}
	// By this the supervisor knows that the robot has a pilot, and never moves it unasked.
	m.sightings.Publish(&switchyard_msgs.Obstacles{})
	m.Member = core.NewMember(p.chart, m, !p.useMap)
	ros.Subscribe(n, "status", ros.LatchedQoS.WithDepth(10), func(s switchyard_msgs.Status) {
		m.status = s
		m.heard.TakeStatus(&s)
		p.allow(&s)
	})
	ros.SubscribeInPlace(n, "route", ros.LatchedQoS, func(r *switchyard_msgs.Route) {
		_, _ = m.heard.TakeRoute(r) // The follower reports a bad one.
	})
	ros.SubscribeInPlace(n, p.supervisor+"/reports", ros.DefaultQoS.WithDepth(protocol.MaxRobots), func(r *switchyard_msgs.Report) {
		if r.Robot != p.name && wire.CheckReport(r) == nil {
			p.chart.Meet(n.Elapsed(), wire.FromReport(r))
		}
	})
	// Nobody would be left to watch the route.
	n.OnDeactivate(func() { m.Hold(n.Elapsed(), m.standing()) })
	return m
}

func (m *member) standing() *core.Standing {
	s := &m.status
	standing := &core.Standing{
		Mission: s.Standing.Mission, Progress: protocol.Progress(s.Standing.Progress), Reason: s.Standing.Reason,
		Waiting:  s.Phase == switchyard_msgs.StatusWaiting || s.Phase == switchyard_msgs.StatusPaused,
		Released: int(s.Released), Remaining: s.Remaining,
	}
	if s.Route == m.heard.Number && s.Route != 0 {
		standing.Route = &m.heard.Route
	}
	return standing
}

// Submit is that of [core.Supervisor].
func (m *member) Submit(mission protocol.Mission, gather time.Duration) {
	if m.stopping > 0 {
		m.queued = func() { m.Submit(mission, gather) }
		return
	}
	p := m.pilot
	seen := wire.ToObstacles(p.node.Now().Header(p.frame()), p.chart.Sightings(p.pose.Point()))
	m.sightings.Publish(&seen)
	mission.Robot = p.name
	request := switchyard_msgs.SubmitRequest{Missions: []switchyard_msgs.Mission{wire.ToMission(&mission)}, Gather: gather.Seconds()}
	cancels := m.cancels
	m.submit.CallWhile(func() bool { return m.cancels == cancels }, request, p.config.Admission+gather, func(response switchyard_msgs.SubmitResponse, err error) {
		verdict := protocol.Verdict{Reason: protocol.Because(protocol.Unavailable, "the supervisor gave no verdict")}
		if err == nil && len(response.Verdicts) == 1 {
			verdict = wire.FromVerdict(&response.Verdicts[0])
		}
		m.Judge(p.node.Elapsed(), verdict)
	})
}

// Cancel is that of [core.Supervisor].
func (m *member) Cancel() {
	if m.queued != nil {
		m.queued = nil
		m.Judge(m.pilot.node.Elapsed(), protocol.Verdict{Reason: protocol.Because(protocol.Withdrawn, "it was cancelled")})
	}
	m.stopping++
	m.cancels++
	m.cancel.Call(switchyard_msgs.ForRobotRequest{Robot: m.pilot.name}, 2*time.Second, func(switchyard_msgs.ForRobotResponse, error) {
		m.stopping--
		if m.stopping == 0 && m.queued != nil {
			submit := m.queued
			m.queued = nil
			submit()
		}
	})
}
