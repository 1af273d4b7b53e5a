// Package localizer is the node that corrects a robot's odometry against the map.
// Package control/localizer estimates. Under the robot's namespace:
//
//	/map, /obstacles   in   as package floor hears them
//	odom, sonar, scan  in   as package senses hears them
//	initialpose        in   geometry_msgs/PoseWithCovarianceStamped
//	amcl_pose          out  geometry_msgs/PoseWithCovarianceStamped, latched
//	/tf                out  the odometry frame on the map
package localizer

import (
	"fmt"
	"math"
	"sync"
	"time"
	"weak"

	core "github.com/switchyard-ros/switchyard/control/localizer"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// PoseError is the error, in metres, to allow for in the poses of a localizer: the
// follower's pose_error.
const PoseError = locator.LocalizerError

// leastReach leaves out proximity sensors, whose ranges depend on a surface's colour.
const leastReach = 1 // m

// axes are the rows of x, y and heading in a ROS covariance.
var axes = [3]int{0, 1, 5}

type localizer struct {
	settings
	node       *ros.Node
	filter     *core.Filter
	senses     *senses.Senses
	chart      *chart // nil until there is a map
	poses      *ros.Publisher[geometry_msgs.PoseWithCovarianceStamped]
	transforms *tf.Broadcaster

	odometry geom.Pose                // that the filter has been moved to
	stepped  time.Duration            // when
	joined   bool                     // whether those two are set
	since    time.Duration            // readings from before have no odometry to place them
	used     map[string]time.Duration // when each sensor's last reading was taken
	fresh    sensing.View
	peers    peers

	halted  string // why it publishes nothing, if it does not
	trouble string // with the sensors
	state   core.State
}

// Setup makes n a localizer.
func Setup(n *ros.Node) error {
	l := &localizer{node: n, settings: declare(n), senses: senses.Listen(n, 0), halted: "waits for odometry", used: map[string]time.Duration{}}
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	if l.mapFrame == "" || l.odomFrame == "" || l.mapFrame == l.odomFrame {
		return fmt.Errorf("map_frame and odom_frame are %q and %q; they must name two frames", l.mapFrame, l.odomFrame)
	}
	l.filter = core.New(l.config)
	if err := l.filter.Place(l.start, core.Spread(l.startError, l.startTurnError)); err != nil {
		return fmt.Errorf("x, y and heading: %w", err)
	}
	l.poses = ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, "amcl_pose", ros.LatchedQoS)
	l.transforms = tf.NewRobotBroadcaster(n, l.odomFrame)
	floor.Listen(n, l.mapFrame, func(m *floor.Map) {
		l.chart = chartOf(m)
		l.filter.SetMap(l.chart.Map)
	})
	ros.SubscribeInPlace(n, "initialpose", ros.SensorDataQoS, l.takePose)
	// Nobody can drive before the first transform, so that does not wait for a period.
	n.Every(l.period, l.step)
	var hurry *ros.Timer
	hurry = n.Every(l.period/10, func() {
		if !l.joined {
			l.step()
		}
		if l.joined {
			hurry.Stop()
		}
	})
	diagnostics.Report(n, "Localisation", l.diagnose)
	return nil
}

// chart is a map as filters need it.
type chart struct {
	*core.Map
	of *floor.Map
}

// latest lets the localizers of a fleet in one process share a chart.
var latest struct {
	sync.Mutex
	chart weak.Pointer[chart]
}

func chartOf(m *floor.Map) *chart {
	latest.Lock()
	defer latest.Unlock()
	c := latest.chart.Value()
	if c == nil || c.of != m {
		c = &chart{core.NewMap(m.World), m}
		latest.chart = weak.Make(c)
	}
	return c
}

// takePose puts the robot, as it stands now, at a pose.
func (l *localizer) takePose(m *geometry_msgs.PoseWithCovarianceStamped) {
	var c core.Covariance
	for i, row := range axes {
		for j, col := range axes {
			c[i][j] = m.Pose.Covariance[6*row+col]
		}
	}
	if c == (core.Covariance{}) {
		c = core.Spread(0.5, math.Pi/12) // as rviz would have it
	}
	l.follow()
	pose := tf.FromPose(m.Pose.Pose)
	var err error
	if frame := m.Header.FrameID; frame != l.mapFrame && frame != "" {
		err = fmt.Errorf("it is in the frame %q, not %q", frame, l.mapFrame)
	} else {
		err = l.filter.Place(pose, c)
	}
	if err != nil {
		l.node.Log().Error("ignored initialpose", "error", err)
		return
	}
	l.node.Log().Info("placed by initialpose", "x", pose.X, "y", pose.Y, "heading", pose.Heading)
	if l.halted == "" {
		l.publish()
	}
}

// follow moves the filter as odometry has moved, or sets l.halted.
func (l *localizer) follow() {
	now, trouble := l.senses.Motion()
	if frame := l.senses.OdomFrame(); trouble == "" && frame != l.odomFrame {
		trouble = fmt.Sprintf("odometry is in the frame %q, but odom_frame is %q", frame, l.odomFrame)
	}
	l.halted = trouble
	if trouble != "" {
		l.since = now.Now
		return
	}
	step := l.odometry.Inverse().Compose(now.Pose)
	way := math.Hypot(step.X, step.Y)
	zeroed := now.Pose == geom.Pose{} && way+math.Abs(step.Heading) > 0.2
	switch {
	case !l.joined:
		l.since = now.Now
	case now.Pose == l.odometry:
	case zeroed || way > l.maxSpeed*((now.Now-l.stepped).Seconds()+0.1):
		l.node.Log().Warn("odometry has jumped, as when a driver restarts; the robot is taken not to have moved")
		l.since = now.Now
	default:
		l.filter.Move(step)
	}
	l.odometry, l.stepped, l.joined = now.Pose, now.Now, true
}

func (l *localizer) step() {
	l.follow()
	if l.halted != "" {
		return
	}
	now, trouble := l.senses.Look()
	l.trouble, l.fresh = trouble, l.fresh[:0]
	source, news, estimate := "", false, l.filter.Estimate()
	l.listen(estimate.Covariance.Bound())
	for i := range now.View {
		r := &now.View[i]
		if r.Held || r.Reach < leastReach {
			continue
		}
		taken := now.Now - r.Age
		if r.Source != source || i == 0 {
			source, news = r.Source, taken > max(l.used[r.Source], l.since)
			l.used[source] = taken
		}
		if news && (estimate.State >= core.Searching || !l.peers.explain(r, &estimate, now.Now)) {
			l.fresh = append(l.fresh, *r)
		}
	}
	// A pause between the readings of a slow sensor is no blindness.
	if l.chart != nil && (len(l.fresh) > 0 || source == "") {
		l.filter.Look(l.fresh)
	}
	l.publish()
}

// publish sends the covariance first, so that nobody takes up a pose unwarned.
func (l *localizer) publish() {
	e, now := l.filter.Estimate(), l.node.Now()
	m := geometry_msgs.PoseWithCovarianceStamped{Header: now.Header(l.mapFrame)}
	m.Pose.Pose = tf.ToPose(e.Pose)
	for i, row := range axes {
		for j, col := range axes {
			m.Pose.Covariance[6*row+col] = e.Covariance[i][j]
		}
	}
	l.poses.Publish(&m)
	l.transforms.Send(tf.Stamped(now.Add(l.tolerance), l.mapFrame, l.odomFrame, e.Pose.Compose(l.odometry.Inverse())))

	switch {
	case e.State == core.Lost && l.state != e.State:
		l.node.Log().Warn(lost)
	case e.State == core.Tracking && l.state >= core.Searching:
		l.node.Log().Info("found its pose", "x", e.Pose.X, "y", e.Pose.Y, "heading", e.Pose.Heading)
	}
	l.state = e.State
}

const lost = "lost: its readings contradict the map, and no pose nearby fits; give one on initialpose"

func (l *localizer) diagnose(d *diagnostics.Status) {
	e := l.filter.Estimate()
	d.Message = e.State.String()
	d.Add("position bound (m)", e.Covariance.Bound())
	d.Add("heading bound (rad)", 3*math.Sqrt(e.Covariance[2][2]))
	d.Add("echoes", math.Round(e.Fit.Echoes))
	d.Add("echoes that match", math.Round(e.Fit.Matched))
	d.Add("echoes from behind walls", math.Round(e.Fit.Through))
	switch {
	case l.halted != "":
		d.Raise(diagnostics.Error, l.halted)
	case l.chart == nil:
		d.Raise(diagnostics.Warn, "blind: waits for a map")
	case e.State == core.Lost:
		d.Raise(diagnostics.Error, lost)
	case e.State == core.Searching:
		d.Raise(diagnostics.Warn, "searches near the pose that it was given")
	case e.State == core.Blind:
		d.Raise(diagnostics.Warn, "blind: no reading matches the map, so it goes by odometry")
	case e.Covariance.Bound() > PoseError:
		d.Raise(diagnostics.Warn, fmt.Sprintf("unsure: what it senses fixes its place only to %.2f m", e.Covariance.Bound()))
	}
	if l.halted == "" && l.trouble != "" {
		d.Raise(diagnostics.Warn, l.trouble)
	}
}
