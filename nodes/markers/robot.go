package markers

import (
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	rcl "github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// silence is the age at which odometry or a reading no longer counts.
	silence = 2 * time.Second
	// trailLength is how many odometry messages are kept, to place a reading that comes late.
	trailLength = 32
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

	odomFrame, baseFrame string
	trail                []fix // the latest last
	heardAt              time.Duration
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

// fix is a pose in the odometry frame.
type fix struct {
	stamp ros.Time
	pose  geom.Pose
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
	if r.asked || len(v.Publishers(r.under("status"))) > 0 {
		return
	}
	r.asked = true
	client := ros.NewClient(v.Node, r.under("arbiter/get_parameters"), rcl.GetParameters)
	client.Call(rcl.GetParametersRequest{Names: []string{"envelope.radius"}}, 10*time.Second, func(res rcl.GetParametersResponse, err error) {
		client.Close()
		if r.asked = err == nil; r.asked && len(res.Values) == 1 && res.Values[0].DoubleValue > 0 {
			r.radius = res.Values[0].DoubleValue
		}
	})
}

func (v *node) takeOdometry(r *robot, m *nav_msgs.Odometry) {
	f := fix{ros.TimeOf(m.Header.Stamp), tf.FromPose(m.Pose.Pose)}
	if 0*(f.pose.X+f.pose.Y+f.pose.Heading) != 0 {
		return
	}
	if n := len(r.trail); n > 0 && r.trail[n-1].stamp.Sub(f.stamp) > time.Second {
		// A simulator has been reset, or a bag starts again.
		r.trail = r.trail[:0]
		r.frames.Forget()
		v.shared.Forget()
	} else if n == trailLength {
		r.trail = slices.Delete(r.trail, 0, 1)
	}
	r.odomFrame, r.baseFrame, r.heardAt, r.trail = m.Header.FrameID, m.ChildFrameID, v.Elapsed(), append(r.trail, f)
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
	if frame == r.odomFrame {
		return r.origin, true
	}
	t, ok := v.lookup(r, v.frame, frame)
	return t.Pose, ok || frame == ""
}

func (v *node) locate(r *robot) {
	if r.placed = len(r.trail) > 0; r.placed {
		origin, ok := v.lookup(r, v.frame, r.odomFrame)
		r.origin, r.onMap, r.pose = origin.Pose, ok, origin.Pose.Compose(r.trail[len(r.trail)-1].pose)
	}
}

// poseAt returns where the robot was at a time, as near as its trail tells.
func (r *robot) poseAt(stamp ros.Time) geom.Pose {
	i := slices.IndexFunc(r.trail, func(f fix) bool { return f.stamp >= stamp })
	if i < 0 || stamp == 0 {
		return r.pose
	}
	pose := r.trail[i].pose
	if i > 0 {
		a, b := r.trail[i-1], r.trail[i]
		share := float64(stamp-a.stamp) / float64(b.stamp-a.stamp)
		pose = facing(geom.Lerp(a.pose.Point(), b.pose.Point(), share), a.pose.Heading+share*geom.WrapAngle(b.pose.Heading-a.pose.Heading))
	}
	return r.origin.Compose(pose)
}

func (v *node) fresh(heardAt time.Duration) bool { return v.Elapsed()-heardAt < silence }

// visible returns the robots that have a place on the floor.
func (v *node) visible() []*robot {
	return slices.DeleteFunc(slices.Clone(v.robots), func(r *robot) bool { return !r.placed || r.offFloor() })
}
