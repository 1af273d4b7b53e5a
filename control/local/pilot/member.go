package pilot

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// gather is how long the supervisor keeps a refused goal, to try it with other robots' missions.
	gather = 3 * time.Second
	// askPeriod is how often a cancel or a refused goal is repeated.
	askPeriod = 500 * time.Millisecond
)

// Supervisor takes a member's requests.
type Supervisor interface {
	// Submit must be answered by a call of [Member.Judge].
	Submit(m protocol.Mission, gather time.Duration)
	Cancel()
}

// Standing is what the robot's follower last said.
type Standing struct {
	Mission uint64
	// Progress is Done while the robot makes way after its mission.
	Progress  protocol.Progress
	Code      protocol.Code
	Reason    string
	Waiting   bool // at rest for want of a grant
	Remaining float64
}

// Member pilots a robot in a fleet. It submits each goal as any client does, and tells how that
// goes. The supervisor finds the way, round obstacles too.
type Member struct {
	cfg        Config
	supervisor Supervisor

	goal Goal
	// Goals are counted: the present one, the one last asked for, and that of the mission in force.
	wanted, asked, admitted int

	asking     bool
	number     uint64 // of the mission that is in force, or 0
	heard      bool   // whether the follower has spoken of it
	cancelling bool
	refusal    *protocol.Reason
	due        time.Duration // of the next request

	noWay, unadmitted spell
}

// spell times a condition.
type spell struct {
	since time.Duration
	on    bool
}

// lasts reports whether a condition holds, and has for a time.
func (s *spell) lasts(now time.Duration, on bool, span time.Duration) bool {
	if !on || !s.on {
		s.since = now
	}
	s.on = on
	return on && now-s.since >= span
}

// NewMember returns a pilot with no goal.
func NewMember(cfg Config, s Supervisor) *Member { return &Member{cfg: cfg, supervisor: s} }

// Go sets the goal.
func (m *Member) Go(g Goal) {
	m.goal, m.wanted = g, m.wanted+1
	m.refusal, m.due, m.unadmitted, m.noWay = nil, 0, spell{}, spell{}
}

// Hold is called in place of Step while the robot is not to drive. It stops the robot, and
// reports whether that is done.
func (m *Member) Hold(now time.Duration, s *Standing) (stopped bool) {
	m.review(s)
	m.unadmitted, m.noWay = spell{}, spell{}
	if m.number == 0 && !m.asking {
		return true
	}
	m.cancel(now)
	return false
}

// Judge takes the verdict on the last submission.
func (m *Member) Judge(now time.Duration, v protocol.Verdict) {
	m.asking = false
	if v.Admitted() {
		m.number, m.admitted, m.heard, m.refusal = v.Mission, m.asked, false, nil
		return
	}
	if m.asked == m.wanted {
		m.refusal, m.due = v.Reason, now+askPeriod
	}
	if m.number != 0 {
		m.cancel(now) // It is not to drive on to an old goal.
	}
}

func (m *Member) stale() bool { return m.admitted != m.wanted }

func (m *Member) cancel(now time.Duration) {
	if !m.cancelling || now >= m.due {
		m.supervisor.Cancel()
		m.due = now + askPeriod
	}
	m.cancelling = true
}

// review notes the end of the mission that is in force, and returns how it ended if the
// pilot had not asked for that.
func (m *Member) review(s *Standing) protocol.Progress {
	busy := s.Progress == protocol.Active || s.Progress == protocol.Stranded
	switch {
	case m.asking: // The follower may hear of a new mission before the verdict comes.
	case m.number == 0:
		m.cancelling = false
	case s.Mission < m.number && !m.heard:
	case s.Mission == m.number && busy:
		m.heard = true
	default:
		how := s.Progress
		if s.Mission > m.number {
			how = protocol.Cancelled
		} else if s.Mission < m.number { // The supervisor has started again.
			how = protocol.NoMission
		}
		if m.stale() || m.cancelling && how != protocol.Done {
			how = protocol.NoMission
		}
		m.number, m.cancelling, m.due = 0, false, 0
		return how
	}
	return protocol.NoMission
}

// Step is for a robot at a place on the map.
func (m *Member) Step(now time.Duration, at r2.Vec, s *Standing) Progress {
	switch m.review(s) {
	case protocol.Done:
		return Progress{State: Following, Arrived: true}
	case protocol.Cancelled:
		return Progress{State: Idle, Failed: true, Reason: "its mission was cancelled or replaced at the supervisor"}
	case protocol.Failed:
		return Progress{State: Idle, Failed: true, Reason: s.Reason}
	case protocol.NoMission, protocol.Active, protocol.Stranded:
	}
	if m.cancelling {
		m.cancel(now)
	} else if !m.asking && now >= m.due && (m.number == 0 || m.stale()) {
		m.asking, m.asked = true, m.wanted
		goal := protocol.Goal{Point: m.goal.Point(), Turn: m.goal.Turn, Heading: m.goal.Heading, Dwell: m.goal.Dwell}
		m.supervisor.Submit(protocol.Mission{Goals: []protocol.Goal{goal}}, gather)
	}
	underway := m.number != 0 && s.Mission == m.number && !m.cancelling
	p := Progress{State: Waiting, Remaining: s.Remaining, Reason: s.Reason}
	switch {
	case !underway && m.refusal.Kind().Permanent():
		p = Progress{State: Blocked, Remaining: geom.Distance(at, m.goal.Point()), Reason: m.refusal.String()}
	case !underway:
		p.Remaining, p.Reason = geom.Distance(at, m.goal.Point()), "waits to be admitted by the supervisor"
		if m.refusal != nil {
			p.Reason += ": " + m.refusal.String()
		}
	case !s.Waiting:
		p.State, p.Reason = Following, ""
	case s.Code == protocol.Obstacle:
		p.State = Blocked
	}
	switch stranded := s.Progress == protocol.Stranded && s.Waiting; {
	case m.noWay.lasts(now, p.State == Blocked, m.cfg.Patience+askPeriod):
		p.Failed, p.Reason = true, cmp.Or(m.refusal.String(), "no way leads there: it "+s.Reason)
	case m.unadmitted.lasts(now, !underway || stranded, m.cfg.Admission):
		p.Failed, p.Reason = true, cmp.Or(m.refusal.String(), s.Reason, "the supervisor does not answer")
	}
	return p
}
