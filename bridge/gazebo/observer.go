package gazebo

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	mapFrame = "map"
	// postdated is how far ahead a transform is dated, so that tf2 can use it until the next.
	postdated = 300 * time.Millisecond
	// silence is how long a robot's true pose may be missing before that is a fault.
	silence = 2 * time.Second
	// reminder is the wall time between notices of what is missing.
	reminder = 10 * time.Second
)

type observer struct {
	node   *ros.Node
	robots []observed
	hold   func() bool
	judge  *judge
	// reminders is nil on a virtual clock.
	reminders *time.Timer

	frames     *tf.Broadcaster // nil unless it localises
	transforms []geometry_msgs.TransformStamped
}

type observed struct {
	*Robot
	truth, odometry track
	scanned         bool
	placed          ros.Time // the instant of its last transform
}

// Observer returns the node that does for a scene in Gazebo what the built-in simulator
// does beside simulating.
//
//	NAMESPACE/base/true_odom  in   nav_msgs/Odometry, the pose in Gazebo's world
//	NAMESPACE/odom, scan      in   from the driver and the lidar
//	/tf                       out  each NAMESPACE/odom in map, so that odometry's drift is undone
//	/tf_static                out  each lidar's frame
//	/ground_truth             out  switchyard_msgs/GroundTruth
//
// Once every robot has been heard, hold is asked at each step until it returns false.
// It may be nil.
func Observer(s *Scene, hold func() bool) ros.Setup {
	return func(n *ros.Node) error {
		localize := ros.Declare(n, "localize", true,
			"Place each robot that has no localizer on the map, by its true pose. Turn it off if AMCL or SLAM does.", ros.ReadOnly()).Get()
		if err := s.validate(); err != nil {
			return err
		}
		o := &observer{node: n, hold: hold, robots: make([]observed, len(s.Robots))}
		var err error
		if o.judge, err = newJudge(n, s); err != nil {
			return err
		}
		if localize {
			o.frames = tf.NewBroadcaster(n)
		}
		var mounts []geometry_msgs.TransformStamped
		for i := range s.Robots {
			r := &o.robots[i]
			r.Robot = &s.Robots[i]
			ros.SubscribeInPlace(n, r.topic(truthTopic), ros.SensorDataQoS, func(m *nav_msgs.Odometry) { r.truth.hear(m) })
			if localize && !r.Localizes {
				ros.SubscribeInPlace(n, r.topic("odom"), ros.SensorDataQoS, func(m *nav_msgs.Odometry) { r.odometry.hear(m) })
			}
			if r.Lidar.Beams > 0 {
				ros.SubscribeInPlace(n, r.topic(scanTopic), ros.SensorDataQoS, func(*sensor_msgs.LaserScan) { r.scanned = true })
				mount := tf.Stamped(n.Now(), r.frame("base_link"), r.frame("laser"), geom.Pose{})
				mount.Transform.Translation.Z = scanHeight
				mounts = append(mounts, mount)
			}
		}
		if len(mounts) > 0 {
			tf.NewStaticBroadcaster(n).Send(mounts...)
		}
		n.OnClockJump(o.forget)
		n.Every(posePeriod, o.step)
		if !n.Virtual() {
			o.remind()
		}
		return nil
	}
}

// remind tells what is missing, by the wall clock: the node's own may be what is.
func (o *observer) remind() {
	o.reminders = time.AfterFunc(reminder, func() {
		o.node.Post(func() {
			if missing := o.missing(); missing != "" {
				o.node.Log().Warn(missing)
			}
			o.reminders.Reset(reminder)
		})
	})
	o.node.OnRelease(func() { o.reminders.Stop() })
}

// missing returns something that Gazebo should be sending and is not, or "".
func (o *observer) missing() string {
	now := o.node.Now()
	if now == 0 {
		return "there is no time on /clock yet: is Gazebo running and not paused, and is ros_gz_bridge?"
	}
	for _, r := range o.robots {
		switch {
		case len(r.truth) == 0 || now.Sub(r.truth.end()) > silence:
			return fmt.Sprintf("nothing comes on %s: is the model of %s in Gazebo's world?", r.topic(truthTopic), r.Name)
		case r.Lidar.Beams > 0 && !r.scanned:
			return fmt.Sprintf("nothing comes on %s: does Gazebo's world load the plug-in gz-sim-sensors-system?", r.topic(scanTopic))
		}
	}
	return ""
}

func (o *observer) forget() {
	for i := range o.robots {
		r := &o.robots[i]
		r.truth, r.odometry, r.placed = nil, nil, 0
	}
	o.judge.restart()
}

func (o *observer) step() {
	o.localize()
	if o.hold != nil && o.missing() == "" && !o.hold() {
		o.hold = nil
	}
	o.judge.observe(o.robots)
}

// localize puts each robot's odometry frame where its odometry gives its true pose. Wheels
// slip in Gazebo, so with a fixed frame a robot would soon be outside its grant unawares.
func (o *observer) localize() {
	o.transforms = o.transforms[:0]
	for i := range o.robots {
		r := &o.robots[i]
		if len(r.truth) == 0 || len(r.odometry) == 0 {
			continue
		}
		stamp := min(r.truth.end(), r.odometry.end())
		truth, known := r.truth.at(stamp)
		counted, heard := r.odometry.at(stamp)
		if known && heard && stamp != r.placed {
			r.placed = stamp
			o.transforms = append(o.transforms, tf.Stamped(stamp.Add(postdated), mapFrame, r.frame("odom"), truth.Compose(counted.Inverse())))
		}
	}
	if len(o.transforms) > 0 {
		o.frames.Send(o.transforms...)
	}
}
