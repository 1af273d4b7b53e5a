package markers

import (
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	rcl "github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// silence is the age at which odometry or a reading no longer counts.
	silence = 2 * time.Second
	// defaultRadius stands until the robot has told its own.
	defaultRadius = 0.3 // m
)

// robot is what has been heard of one robot.
type robot struct {
	namespace, name string
	id              int32
	radius          float64
	asked           bool // for its radius
	feeds           []*feed
	frames          tf.Buffer // from tf topics of its own

	track   locator.Track // by stamps, which need not be on this node's clock
	heardAt time.Duration
	// As of this tick. Until tf has the robot on the map, its odometry stands in for that.
	origin, pose  geom.Pose
	placed, onMap bool

	winner, context, held string
	stopped               bool // by the emergency stop

	course
	senses
	steering
	outlets
}

func (r *robot) under(topic string) string { return path.Join(r.namespace, topic) }
func (r *robot) colour() colour            { return palette[int(r.id)%len(palette)] }

func (v *node) newRobot(namespace string) *robot {
	r := &robot{namespace: namespace, name: follower.Name("", namespace), id: v.found, radius: defaultRadius}
	v.found++
	r.feeds = slices.Concat([]*feed{
		newFeed(v.Node, r.under("odom"), anyRobot, ros.SensorDataQoS, func(m *nav_msgs.Odometry) { v.takeOdometry(r, m) }),
		newFeed(v.Node, r.under("emergency_stopped"), waits, ros.LatchedQoS, func(m *std_msgs.Bool) { r.stopped = m.Data }),
		v.words(r, "arbiter/envelope", waits, &r.held),
		v.words(r, "arbiter/winner", bodies, &r.winner),
		v.words(r, "context/state", bodies, &r.context),
	}, v.courseFeeds(r), v.senseFeeds(r), v.steeringFeeds(r))
	if namespace != "/" {
		r.feeds = append(r.feeds, v.frameFeeds(namespace, &r.frames)...)
	}
	return r
}

func (v *node) words(r *robot, topic string, layers subject, into *string) *feed {
	return newFeed(v.Node, r.under(topic), layers, ros.LatchedQoS, func(m *std_msgs.String) { *into = m.Data })
}

// askRadius asks the arbiter, which every robot has. Only supervised ones report theirs.
func (v *node) askRadius(r *robot) {
	// Until it has spoken, it may be starting, and have a follower yet to come.
	if r.asked || !r.placed || len(v.Publishers(r.under("status"))) > 0 {
		return
	}
	r.asked = true
	client := ros.NewClient(v.Node, r.under("arbiter/get_parameters"), rcl.GetParameters)
	client.Call(rcl.GetParametersRequest{Names: []string{"envelope.radius"}}, 10*time.Second, func(res rcl.GetParametersResponse, err error) {
		client.Close()
		r.asked = err == nil
		if r.asked && len(res.Values) == 1 && res.Values[0].DoubleValue > 0 {
			r.radius = res.Values[0].DoubleValue
		}
	})
}

func (v *node) takeOdometry(r *robot, m *nav_msgs.Odometry) {
	stamp := ros.TimeOf(m.Header.Stamp)
	if last, ok := r.track.Odometry(); ok && last.Stamp.Sub(stamp) > time.Second {
		// A simulator has been reset, or a bag starts again.
		r.track.Reset()
		r.frames.Forget()
		v.shared.Forget()
	}
	r.track.Remember()
	// On the shared topic, a frame that is not named for the robot may be another's.
	frames := &r.frames
	if frames.MovesIn(m.ChildFrameID) == "" && (len(v.robots) == 1 || tf.NamedFor(m.ChildFrameID, r.namespace)) {
		frames = v.shared
	}
	if _, finite := r.track.Add(m, stamp, time.Duration(stamp), 0, frames); finite {
		r.heardAt = v.Elapsed()
	}
}

// lookup finds the place of one of a robot's frames in another.
func (v *node) lookup(r *robot, target, source string) (tf.Transform, bool) {
	t, err := r.frames.Lookup(target, source)
	if err != nil {
		t, err = v.shared.Lookup(target, source)
	}
	return t, err == nil
}

// originOf returns where one of a robot's frames is drawn.
func (v *node) originOf(r *robot, frame string) (geom.Pose, bool) {
	if frame == r.track.OdomFrame() {
		return r.origin, true
	}
	t, ok := v.lookup(r, v.frame, frame)
	return t.Pose, ok || frame == ""
}

func (v *node) locate(r *robot) {
	fix, heard := r.track.Odometry()
	r.placed = heard
	if heard {
		origin, ok := v.lookup(r, v.frame, r.track.OdomFrame())
		r.origin, r.onMap, r.pose = origin.Pose, ok, origin.Pose.Compose(fix.Pose)
	}
}

// poseAt returns where the robot was at a stamp, as near as its track tells.
func (r *robot) poseAt(stamp time.Duration) geom.Pose {
	if last, _ := r.track.Odometry(); stamp == 0 || ros.Time(stamp) > last.Stamp {
		return r.pose
	}
	return r.origin.Compose(r.track.PoseAt(stamp))
}

func (v *node) fresh(heardAt time.Duration) bool { return v.Elapsed()-heardAt < silence }

// visible returns the robots that have a place on the floor.
func (v *node) visible() []*robot {
	return slices.DeleteFunc(slices.Clone(v.robots), func(r *robot) bool { return !r.placed || r.offFloor() })
}
