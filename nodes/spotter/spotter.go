// Package spotter is the node that tells the supervisor of obstacles that are not on the map, so
// that the whole fleet is routed round them. Every supervised robot with a range sensor runs one,
// and the pilot of a fleet has one inside. Package control/local/spotter decides.
//
//	scan, sonar, infrared, odom, /tf, /tf_static   in   as package senses has them
//	/map, /obstacles        in   only with use_map
//	status                  in   the follower's, for its margin and pose_error and why it waits
//	arbiter/envelope        in   to know when that holds the robot
//	SUPERVISOR/obstacles    in   switchyard_msgs/Obstacles, latched: the marks that the fleet remembers
//	sightings               out  switchyard_msgs/Obstacles, latched: a pillar round each lasting echo
//	SUPERVISOR/clearings    out  switchyard_msgs/Obstacles: remembered marks that it sees through
package spotter

import (
	"cmp"
	"log/slog"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/local/mapping"
	core "github.com/switchyard-ros/switchyard/control/local/spotter"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/eyes"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// period is the time between two reports, while there is anything to tell.
const period = 250 * time.Millisecond

// Config is what a spotter takes from the node that it is in.
type Config struct {
	Body       steering.Body
	Mapping    mapping.Config
	Frames     *errand.Frames
	UseMap     bool
	Supervisor string
	// PoseError counts where it is more than the follower's.
	PoseError float64
}

// Spotter is a part of a node.
type Spotter struct {
	*core.Spotter
	config               Config
	node                 *ros.Node
	log                  *slog.Logger // throttled
	eyes                 *eyes.Eyes
	sightings, clearings *ros.Publisher[switchyard_msgs.Obstacles]

	hindrance core.Hindrance
	// It looks only once it has the map, and while its follower is sure of the pose.
	mapped, placed bool
	// cutOff tells that the envelope's last word may be that of an arbiter that has died.
	cutOff bool
	// settled tells that the latched sightings are empty.
	settled bool
}

// Setup makes n a spotter.
func Setup(n *ros.Node) error {
	c, fixed := Config{Body: client.Body(n), UseMap: true, Supervisor: "/supervisor"}, ros.ReadOnly()
	c.Mapping = mapping.Config{Range: 8, MarksOnly: true}
	ros.Bind(n, &c.Mapping.Range, "sensor_range", "Distance up to which readings count.", ros.Unit("m"), ros.Range(0.5, 50), fixed)
	ros.Bind(n, &c.UseMap, "use_map", "Wait for /map or /obstacles, and leave out their echoes. False reports walls too.", fixed)
	ros.Bind(n, &c.Supervisor, "supervisor", "Full name of the supervisor's node.", fixed)
	c.Mapping.Size = 2*c.Mapping.Range + 1
	e := eyes.Open(n, c.Body.Radius)
	c.Frames = errand.NewFrames(n, e.TF)
	Attach(n, e, c)
	return nil
}

// Attach gives a node a spotter, which takes the readings of its eyes.
func Attach(n *ros.Node, e *eyes.Eyes, c Config) *Spotter {
	s := &Spotter{
		Spotter: core.New(c.Body, c.Mapping), config: c, node: n, log: n.ThrottledLog(5 * time.Second), eyes: e, mapped: !c.UseMap,
		sightings: ros.NewPublisher[switchyard_msgs.Obstacles](n, "sightings", ros.LatchedQoS),
		clearings: ros.NewPublisher[switchyard_msgs.Obstacles](n, c.Supervisor+"/clearings", ros.DefaultQoS),
	}
	e.Sink = s.sense
	if c.UseMap {
		floor.Listen(n, c.Frames.Map, func(m *floor.Map) {
			s.SetWalls(m.Index())
			s.mapped = true
		}).Indexed()
	}
	ros.SubscribeInPlace(n, "status", ros.LatchedQoS, s.takeStatus)
	ros.SubscribeInPlace(n, "arbiter/envelope", ros.LatchedQoS, func(m *std_msgs.String) { s.hindrance.Held = strings.Contains(m.Data, "an obstacle") })
	ros.SubscribeInPlace(n, c.Supervisor+"/obstacles", ros.LatchedQoS, s.takeObstacles)
	n.OnClockJump(s.Clear)
	n.Every(period, s.report)
	return s
}

func (s *Spotter) takeStatus(m *switchyard_msgs.Status) {
	code := protocol.Code(m.Standing.Code)
	s.placed = wire.HasMargins(m) && code != protocol.NoPose && code != protocol.UnsurePose && m.PoseError <= unmapped.MaxPoseError
	s.cutOff = code == protocol.Late
	s.hindrance.Waits = code == protocol.Obstacle || code == protocol.Blocked
	if s.placed {
		s.Margin, s.PoseError = m.Margin, max(m.PoseError, s.config.PoseError)
	}
}

func (s *Spotter) takeObstacles(m *switchyard_msgs.Obstacles) {
	w, err := wire.FromObstacles(m)
	if err = cmp.Or(err, wire.CheckFrame(m.Header.FrameID, s.config.Frames.Map)); err != nil {
		s.log.Error("ignored the supervisor's obstacles", "error", err)
		return
	}
	s.Remember(w.Pillars)
}

// origin returns where the frame of odometry is on the map, if the robot is fit to look.
func (s *Spotter) origin() (geom.Pose, bool) {
	if _, moves := s.eyes.Odometry(); !moves || !s.mapped || !s.placed {
		return geom.Pose{}, false
	}
	origin, err := s.eyes.Origin(s.config.Frames.Map, s.config.Frames.Timeout)
	return origin, err == nil
}

func (s *Spotter) sense(sweep *sensing.Sweep) error {
	origin, fit := s.origin()
	if !fit {
		return nil // The follower says why.
	}
	sweep.Robot = origin.Compose(sweep.Robot)
	return s.Sense(sweep)
}

func (s *Spotter) report() {
	now, trouble := s.eyes.Look()
	origin, fit := s.origin()
	if !fit || len(now.View) == 0 {
		return
	}
	// With a sensor missing, what it does not see may be there all the same.
	h := core.Hindrance{Held: s.hindrance.Held && !s.cutOff, Waits: s.hindrance.Waits && trouble == ""}
	seen, gone := s.Report(now.Now, origin.Compose(now.Pose), h)
	if len(seen) > 0 || !s.settled {
		s.publish(s.sightings, seen)
		s.settled = len(seen) == 0
	}
	if len(gone) > 0 {
		s.publish(s.clearings, gone)
	}
}

func (s *Spotter) publish(to *ros.Publisher[switchyard_msgs.Obstacles], marks []geom.Disc) {
	m := wire.ToObstacles(s.node.Now().Header(s.config.Frames.Map), &world.World{Pillars: marks})
	to.Publish(&m)
}
