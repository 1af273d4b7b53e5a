package contextmanager

import (
	"cmp"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/submitter"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// gather is how long the supervisor keeps a refused path, to try it with other robots' missions.
	gather = 3 * time.Second
	// verdictTime outlasts that, the supervisor's start and its planning.
	verdictTime = time.Minute
)

// course is a path that the supervisor gets whole. Point by point, robots that share a loop
// would each wait for a place where another stands.
type course struct {
	submit *submitter.Client
	status switchyard_msgs.Status

	asking     bool
	cancelling bool
	mission    uint64 // that is in force, or 0
	heard      bool   // whether the follower has spoken of it
	// withdrawn tells that the mission in force, or asked for, is to be cancelled.
	withdrawn bool
	cancelAt  time.Duration
}

func (m *manager) joinFleet() {
	n, c := m.node, &m.course
	c.submit = submitter.New(n, m.supervisor)
	ros.SubscribeInPlace(n, "status", ros.LatchedQoS.WithDepth(10), func(s *switchyard_msgs.Status) { c.status = *s })
}

// open reports whether the supervisor may still move the robot, or stop it, for a course.
func (c *course) open() bool { return c.asking || c.cancelling || c.mission != 0 }

func (c *course) withdraw() { c.withdrawn = c.open() }

// waits reports whether the robot stands for want of a verdict or a grant.
func (c *course) waits() bool {
	return c.asking || c.mission != 0 && (c.status.Phase == switchyard_msgs.StatusWaiting || c.status.Phase == switchyard_msgs.StatusPaused)
}

func (m *manager) submitCourse(points []geom.Pose) {
	c := &m.course
	mission := protocol.Mission{Robot: m.name, Turn: m.errand.Turns(), Heading: points[len(points)-1].Heading}
	for _, p := range points {
		mission.Path = append(mission.Path, p.Point())
	}
	c.asking, c.withdrawn = true, false
	request := &submitter.Request{Missions: []protocol.Mission{mission}, Gather: gather, Timeout: verdictTime, While: func() bool { return !c.withdrawn }}
	c.submit.Submit(request, func(verdicts []protocol.Verdict, err error) {
		c.asking = false
		if err == nil && verdicts[0].Admitted() {
			c.mission, c.heard = verdicts[0].Mission, false
		} else if !c.withdrawn {
			m.detour = true // The pilot may find another way to the next point.
		}
	})
}

// reviewCourse follows a course to its end, whichever law is in force by then.
func (m *manager) reviewCourse() {
	c, now := &m.course, m.node.Elapsed()
	s := &c.status.Standing
	switch busy := s.Progress == switchyard_msgs.StandingActive || s.Progress == switchyard_msgs.StandingStranded; {
	case c.mission == 0, s.Mission < c.mission && !c.heard:
	case s.Mission == c.mission && busy && !wire.Done(s):
		c.heard = true
	case c.withdrawn:
		c.mission = 0
	case s.Mission == c.mission && wire.Done(s):
		c.mission, m.ended, m.why, m.reached = 0, arrived, "", m.number
	default:
		c.mission, m.ended, m.why = 0, failed, cmp.Or(s.Reason, "its mission was cancelled or replaced at the supervisor")
	}
	if c.withdrawn && c.mission != 0 && !c.cancelling && now >= c.cancelAt {
		c.cancelling, c.cancelAt = true, now+500*time.Millisecond
		c.submit.Cancel(m.name, func(error) { c.cancelling = false })
	}
}

// obstructed reports whether the robot has driven up to an obstacle on its course.
func (c *course) obstructed() bool {
	s := &c.status.Standing
	return s.Mission == c.mission && s.Code == string(protocol.Obstacle) && c.status.Phase == switchyard_msgs.StatusWaiting
}
