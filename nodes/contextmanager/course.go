package contextmanager

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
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
	cancel *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	status switchyard_msgs.Status
	route  route.Route
	routes uint64 // its number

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
	c.cancel = ros.NewClient(n, m.supervisor+"/cancel", switchyard_msgs.ForRobot)
	ros.SubscribeInPlace(n, "status", ros.LatchedQoS.WithDepth(10), func(s *switchyard_msgs.Status) { c.status = *s })
	ros.Subscribe(n, "route", ros.LatchedQoS, func(r switchyard_msgs.Route) {
		if route, err := wire.FromRoute(&r); err == nil {
			c.route, c.routes = route, r.Number
		}
	})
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
	mission := switchyard_msgs.Mission{Robot: m.name, Turn: m.errand.Turns(), Heading: points[len(points)-1].Heading}
	for _, p := range points {
		mission.Path = append(mission.Path, geometry_msgs.Point{X: p.X, Y: p.Y})
	}
	c.asking, c.withdrawn = true, false
	request := switchyard_msgs.SubmitRequest{Missions: []switchyard_msgs.Mission{mission}, Gather: gather.Seconds()}
	c.submit.CallWhile(func() bool { return !c.withdrawn }, request, verdictTime, func(response switchyard_msgs.SubmitResponse, err error) {
		c.asking = false
		if err == nil && len(response.Verdicts) == 1 && response.Verdicts[0].Admitted {
			c.mission, c.heard = response.Verdicts[0].Mission, false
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
	case s.Mission == c.mission && busy:
		c.heard = true
	case c.withdrawn:
		c.mission = 0
	case s.Mission == c.mission && s.Progress == switchyard_msgs.StandingDone:
		c.mission, m.ended, m.why, m.reached = 0, arrived, "", m.number
	default:
		c.mission, m.ended, m.why = 0, failed, cmp.Or(s.Reason, "its mission was cancelled or replaced at the supervisor")
	}
	if c.withdrawn && c.mission != 0 && !c.cancelling && now >= c.cancelAt {
		c.cancelling, c.cancelAt = true, now+500*time.Millisecond
		c.cancel.Call(switchyard_msgs.ForRobotRequest{Robot: m.name}, 2*time.Second, func(switchyard_msgs.ForRobotResponse, error) { c.cancelling = false })
	}
}

// trespasser returns an echo from the floor that the robot has been granted, where no
// robot of the fleet can be. pose is the robot's on the map.
func (m *manager) trespasser(pose geom.Pose) (at r2.Vec, found bool) {
	c := &m.course
	if c.routes != c.status.Route || c.status.Standing.Mission != c.mission {
		return at, false
	}
	for k := max(int(c.status.Released), c.route.First); k < min(int(c.status.Granted), c.route.Last()) && !found; k++ {
		sector := c.route.Sector(k)
		at, found = m.echoOn(geom.Segment{A: sector.From.Point(), B: sector.End().Point()}, pose)
	}
	return at, found
}
