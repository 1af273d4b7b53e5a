package errand

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// maxDwell is a year, in seconds.
const maxDwell = 365 * 24 * 3600

// Frames checks the poses of goals, and takes them from one frame to another.
type Frames struct {
	Map     string        // the parameter map_frame
	Timeout time.Duration // the parameter tf_timeout

	node *ros.Node
	tf   *tf.Buffer
}

// NewFrames declares the parameters map_frame and tf_timeout.
func NewFrames(n *ros.Node, transforms *tf.Buffer) *Frames {
	f := &Frames{Map: "map", Timeout: 2 * time.Second, node: n, tf: transforms}
	ros.Bind(n, &f.Timeout, "tf_timeout", "Age at which the transform from a goal's frame no longer counts; 0 for any age.")
	ros.Bind(n, &f.Map, "map_frame", "Frame of the map, and of goals that name none.", ros.ReadOnly())
	return f
}

// Place puts poses in the target frame by the latest transforms. Those that name no
// frame are in the one given, or else on the map.
func (f *Frames) Place(target string, poses []geometry_msgs.PoseStamped, frame string) ([]geom.Pose, error) {
	if len(poses) == 0 || len(poses) > protocol.MaxPoints {
		return nil, fmt.Errorf("the goal has %d poses, and must have from 1 to %d", len(poses), protocol.MaxPoints)
	}
	placed := make([]geom.Pose, len(poses))
	for i, stamped := range poses {
		from := cmp.Or(stamped.Header.FrameID, frame, f.Map)
		origin, err := f.tf.Lookup(target, from)
		if err != nil {
			return nil, fmt.Errorf("pose %d is in the frame %.200q, which tf does not connect to %q", i+1, from, target)
		}
		if age, stale := f.age(origin); stale {
			return nil, fmt.Errorf("pose %d is in the frame %.200q, whose transform to %q is %.1f s old", i+1, from, target, age.Seconds())
		}
		p := tf.FromPose(stamped.Pose)
		if !(math.Abs(p.X) <= world.MaxCoordinate && math.Abs(p.Y) <= world.MaxCoordinate) {
			return nil, fmt.Errorf("pose %d, at (%g, %g), is not on any floor", i+1, p.X, p.Y)
		}
		if math.IsNaN(p.Heading) {
			return nil, fmt.Errorf("the orientation of pose %d is not a number", i+1)
		}
		placed[i] = carry(origin, p)
	}
	return placed, nil
}

func (f *Frames) age(t tf.Transform) (age time.Duration, stale bool) {
	age = f.node.Now().Sub(t.Stamp)
	return age, !t.Static && f.Timeout > 0 && age > f.Timeout
}

func carry(origin tf.Transform, p geom.Pose) geom.Pose {
	if origin.UpsideDown {
		p.Y, p.Heading = -p.Y, -p.Heading
	}
	return origin.Pose.Compose(p)
}

// Dwell checks the seconds that a goal asks the robot to stay.
func Dwell(seconds float64) (time.Duration, error) {
	if !(seconds >= 0 && seconds <= maxDwell) {
		return 0, fmt.Errorf("the dwell is %g s, and must be from 0 to a year", seconds)
	}
	return time.Duration(seconds * float64(time.Second)), nil
}
