package pilot

import (
	"cmp"
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A blockage counts once it has lasted this long, and is within lookout metres of
	// where the robot could stop. What is further off may yet walk away.
	lasting = 300 * time.Millisecond
	lookout = 2.0
	// gather is how long the supervisor keeps a refused goal, to try it with those of the
	// robots in its way. They ask again once they have been stranded for half of that.
	gather = 3 * time.Second
	// cancelPeriod is how often a cancel is repeated.
	cancelPeriod = 500 * time.Millisecond
)

// Supervisor takes a member's requests.
type Supervisor interface {
	// Submit must be answered by a call of [Member.Judge]. The supervisor is to know the
	// chart's marks by then.
	Submit(m protocol.Mission, gather time.Duration)
	Cancel()
}

// Standing is what the robot's follower last said.
type Standing struct {
	Mission   uint64
	Progress  protocol.Progress
	Reason    string
	Waiting   bool         // at rest for want of a grant
	Route     *route.Route // nil until that of the status has been heard
	Released  int
	Remaining float64
}

// Member pilots a robot in a fleet. When its route is blocked it stops, plans a path on
// its chart and submits that. If the supervisor refuses, it submits the bare goal, so that
// the supervisor can plan it together with the robots in its way.
//
// A route is given up only for an obstacle on it, and each new one keeps clear of all that
// the robot has sensed. So robots cannot make each other plan for ever.
type Member struct {
	chart      *Chart
	cfg        *Config
	supervisor Supervisor
	mapless    bool

	goal Goal
	// Goals are counted: the present one, the one last asked for, and that of the mission in force.
	wanted, asked, admitted int

	asking  bool
	number  uint64 // of the mission that is in force, or 0
	heard   bool   // whether the follower has spoken of it
	stop    string // why it is being cancelled, if it is
	ownPath bool   // whether the next submission is one
	refusal string
	due     time.Duration // of the next request

	blocked, stranded, unadmitted spell
	impasse                       impasse
	stall                         stall
}

// spell times a condition.
type spell struct {
	since time.Duration
	on    bool
}

func (s *spell) length(now time.Duration, on bool) time.Duration {
	if !on || !s.on {
		s.since = now
	}
	s.on = on
	return now - s.since
}

// NewMember returns a pilot with no goal. One with a map leaves the first route to each
// goal to the supervisor, which knows the traffic.
func NewMember(c *Chart, s Supervisor, mapless bool) *Member {
	return &Member{chart: c, cfg: &c.cfg, supervisor: s, mapless: mapless}
}

// Go sets the goal.
func (m *Member) Go(g Goal) {
	m.goal, m.wanted = g, m.wanted+1
	m.ownPath, m.refusal, m.due, m.unadmitted, m.impasse = m.mapless, "", 0, spell{}, impasse{}
}

// Hold is called in place of Step while the robot is not to drive. It stops the robot, and
// reports whether that is done.
func (m *Member) Hold(now time.Duration, s *Standing) (stopped bool) {
	m.review(s)
	m.unadmitted.on, m.impasse.on = false, false
	if m.number == 0 && !m.asking {
		return true
	}
	m.halt(now, "stops")
	return false
}

// Judge takes the verdict on the last submission.
func (m *Member) Judge(now time.Duration, v protocol.Verdict) {
	m.asking, m.refusal = false, v.Reason.String()
	if v.Admitted() {
		m.number, m.admitted, m.heard, m.stranded = v.Mission, m.asked, false, spell{}
		return
	}
	m.due = now + 2*replanPeriod
	if m.number == 0 {
		m.ownPath = !m.ownPath
	} else if m.stale() {
		m.stop = "stops for a new goal"
	}
}

func (m *Member) stale() bool { return m.admitted != m.wanted }

func (m *Member) halt(now time.Duration, why string) {
	if m.stop == "" || now >= m.due {
		m.supervisor.Cancel()
		m.due = now + cancelPeriod
	}
	m.stop = why
}

// review notes the end of the mission that is in force, and returns how it ended if the
// pilot had not asked for that.
func (m *Member) review(s *Standing) protocol.Progress {
	busy := s.Progress == protocol.Active || s.Progress == protocol.Stranded
	switch {
	case m.asking: // The follower may hear of a new mission before the verdict comes.
	case m.number == 0:
		m.stop = ""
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
		if m.stale() || m.stop != "" && how != protocol.Done {
			how = protocol.NoMission
		}
		m.number, m.stop, m.due = 0, "", 0
		return how
	}
	return protocol.NoMission
}

// Step is for a robot whose pose is on the map. Held tells that the braking envelope keeps
// it from an obstacle.
func (m *Member) Step(now steering.Situation, s *Standing, held bool) Progress {
	p := Progress{State: Waiting, Remaining: geom.Distance(now.Pose.Point(), m.goal.Point())}
	switch m.review(s) {
	case protocol.Done:
		return Progress{State: Following, Arrived: true}
	case protocol.Cancelled:
		return Progress{State: Idle, Failed: true, Reason: "its mission was cancelled or replaced at the supervisor"}
	case protocol.Failed:
		return Progress{State: Idle, Failed: true, Reason: s.Reason}
	case protocol.NoMission, protocol.Active, protocol.Stranded:
	}
	underway := m.number != 0 && s.Mission == m.number
	stranded := underway && s.Progress == protocol.Stranded
	if m.unadmitted.length(now.Now, !underway || stranded && s.Waiting) >= m.cfg.Admission {
		p.Failed, p.Reason = true, cmp.Or(m.refusal, s.Reason, "the supervisor does not answer")
		return p
	}
	if m.stall.check(m.chart, now.Now, now.Pose, underway && held) {
		m.ownPath = true
		m.halt(now.Now, "stops for an obstacle that holds it at "+place(now.Pose.Point()))
	} else if m.stop != "" {
		m.halt(now.Now, m.stop)
	} else if why := m.watch(&now, s, underway); why != "" {
		m.ownPath = true
		m.halt(now.Now, why)
	}
	free := !m.asking && now.Now >= m.due
	switch long := m.stranded.length(now.Now, stranded) >= gather/2; {
	case m.stop != "":
		p.State, p.Reason = Blocked, m.stop
	case m.number == 0 && m.ownPath && !m.asking:
		if free {
			m.submitPath(&now)
		}
		p.State, p.Reason = Blocked, m.refusal
		if m.impasse.on {
			p.Failed = m.impasse.over(m.chart, now.Now)
		}
	case !underway:
		p.Reason = "waits to be admitted by the supervisor"
		if m.refusal != "" {
			p.Reason += ": " + m.refusal
		}
		if free && m.number == 0 {
			m.submitGoal()
		}
	default:
		if free && (m.stale() || long) {
			m.submitGoal()
		}
		p.Remaining, p.Reason = s.Remaining, s.Reason
		if !s.Waiting {
			p.State, p.Reason = Following, ""
		}
	}
	return p
}

func (m *Member) submitGoal() {
	m.asking, m.ownPath, m.asked = true, false, m.wanted
	m.supervisor.Submit(protocol.Mission{Goals: []protocol.Goal{{Point: m.goal.Point(), Turn: m.goal.Turn, Heading: m.goal.Heading}}}, gather)
}

func (m *Member) submitPath(now *steering.Situation) {
	q := routing.Query{From: now.Pose, Margin: m.cfg.Margin + m.cfg.PoseError + pad, Spots: m.chart.peers.parked(now.Now)}
	curve, err := m.chart.plan(q, 0, m.goal.Point())
	if err != nil {
		// The supervisor needs no pad, and may move other robots. Is there any way for it to find?
		q.Margin, q.Spots = q.Margin-pad, nil
		_, err = m.chart.plan(q, 0, m.goal.Point())
		if err == nil || errors.Is(err, routing.ErrTooFar) {
			m.impasse.on = false
			m.submitGoal()
			return
		}
		m.refusal, m.due = err.Error(), now.Now+retryPeriod
		m.impasse.over(m.chart, now.Now)
		return
	}
	m.asking, m.asked, m.impasse.on = true, m.wanted, false
	// At this spacing the supervisor's curve through the points is within the pad of ours.
	path := append([]r2.Vec{now.Pose.Point()}, sample(curve, 0.3)...)
	m.supervisor.Submit(protocol.Mission{Path: path, Turn: m.goal.Turn, Heading: m.goal.Heading}, 0)
}

// watch returns why the robot must leave its route, if it must.
func (m *Member) watch(now *steering.Situation, s *Standing, underway bool) string {
	if !underway || s.Route == nil || s.Released < s.Route.First {
		m.blocked.on = false
		return ""
	}
	const step = 0.05 // m
	c, robot := m.cfg, now.Pose.Point()
	// Less than a search keeps, or noise would undo each new route.
	need, braking := c.Radius+0.6*c.Margin, c.Braking(now.Twist.Speed, 0)
	here, end := m.chart.Clearance(robot, need), s.Route.Station(s.Route.Last())
	for k, along := s.Released, 0.0; k < s.Route.Last() && along < c.Braking(c.MaxSpeed, lasting)+lookout; k++ {
		arc, from := s.Route.Sector(k), 0.0
		if along == 0 {
			from, _ = arc.Project(robot)
		}
		for d := max(from, 0); d < arc.Length; d += step {
			at, least := arc.At(d), need
			along += min(step, arc.Length-d)
			if along < c.Radius {
				least = here - 0.015
			}
			if geom.Distance(at.Point(), end) < c.Radius {
				least = min(least, c.Radius)
			}
			if m.chart.Clearance(at.Point(), least) < least {
				if m.blocked.length(now.Now, true) < lasting && along > braking+c.Radius {
					return ""
				}
				return "stops for an obstacle at " + place(at.Point())
			}
			// The follower knows no speed between full and none.
			if m.mapless && along < braking && math.Abs(now.Twist.Speed) > c.SpeedFor(2*c.Margin) && m.chart.unseen(at.Point(), geom.Direction(at.Heading)) {
				return "stops to look at " + place(at.Point())
			}
		}
	}
	m.blocked.on = false
	return ""
}
