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
	pilot      *pilot
	client     *submitter.Client
	status     switchyard_msgs.Status
	cancelling bool // whether a cancel has no answer yet
}

func join(p *pilot) *member {
	n := p.node
	m := &member{pilot: p, client: submitter.New(n, p.supervisor)}
	m.Member = core.NewMember(p.config, m)
	ros.Subscribe(n, "status", ros.LatchedQoS.WithDepth(10), func(s switchyard_msgs.Status) { m.status = s })
	n.OnDeactivate(func() { m.Hold(n.Elapsed(), m.standing()) })
	return m
}

func (m *member) standing() *core.Standing {
	s := &m.status
	standing := &core.Standing{
		Mission: s.Standing.Mission, Progress: protocol.Progress(s.Standing.Progress), Code: protocol.Code(s.Standing.Code), Reason: s.Standing.Reason,
		Waiting: s.Phase == switchyard_msgs.StatusWaiting || s.Phase == switchyard_msgs.StatusPaused, Remaining: s.Remaining,
	}
	if wire.Done(&s.Standing) {
		standing.Progress = protocol.Done
	}
	return standing
}

// Submit is that of [core.Supervisor].
func (m *member) Submit(mission protocol.Mission, gather time.Duration) {
	p := m.pilot
	mission.Robot = p.name
	request := &submitter.Request{Missions: []protocol.Mission{mission}, Gather: gather, Timeout: p.config.Admission + gather}
	m.client.Submit(request, func(verdicts []protocol.Verdict, err error) {
		if err != nil {
			verdicts = []protocol.Verdict{{Reason: protocol.Because(protocol.Unavailable, "the supervisor gave no verdict")}}
		}
		m.Judge(p.node.Elapsed(), verdicts[0])
	})
}

// Cancel is that of [core.Supervisor].
func (m *member) Cancel() {
	if !m.cancelling {
		m.cancelling = true
		m.client.Cancel(m.pilot.name, func(error) { m.cancelling = false })
	}
}
