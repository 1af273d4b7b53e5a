// Package senses is the part of a node that hears a robot's range sensors and its
// odometry, and keeps them in a [sensing.Field].
//
//	sonar, infrared  in  sensor_msgs/Range, one message a transducer
//	scan             in  sensor_msgs/LaserScan
//	odom             in  nav_msgs/Odometry
//	/tf, /tf_static  in  where the sensors are mounted
package senses

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// Senses is what a node knows of the robot's surroundings.
type Senses struct {
	// TF and BaseFrame are for the node's own use too.
	TF        *tf.Buffer
	BaseFrame string

	node            *ros.Node
	log             *slog.Logger // throttled
	timeout, memory time.Duration
	noise           float64

	field   *sensing.Field
	track   track
	sensors map[sensorID]*sensor
	fault   string // why a reading was last dropped
	faultAt time.Duration
}

type sensorID struct{ topic, frame string }

type sensor struct {
	source string
	mount  tf.Transform
	due    time.Duration // when to look the mount up again
}

// Listen declares the parameters of the senses, and subscribes.
func Listen(n *ros.Node) *Senses {
	s := &Senses{
		TF: tf.Listen(n), BaseFrame: "base_link", node: n, log: n.ThrottledLog(5 * time.Second),
		timeout: time.Second, memory: 2 * time.Second, noise: 0.01,
	}
	fixed := ros.ReadOnly()
	ros.Bind(n, &s.BaseFrame, "base_frame", "Frame of the robot, at the centre of its disc.", fixed)
	ranges := ros.Declare(n, "range_topics", []string{"sonar", "infrared"}, "Topics of sensor_msgs/Range. An empty name is skipped.", fixed)
	scans := ros.Declare(n, "scan_topics", []string{"scan"}, "Topics of sensor_msgs/LaserScan. An empty name is skipped.", fixed)
	ros.Bind(n, &s.timeout, "sensor_timeout", "Age at which a sensor's latest reading, or odometry, no longer counts.", ros.Range(0.01, 60), fixed)
	ros.Bind(n, &s.memory, "echo_memory", "Time for which an echo counts after its beam has lost it.", ros.Range(0, 60), fixed)
	ros.Bind(n, &s.noise, "range_noise", "Standard deviation of ranges that state no variance.", ros.Unit("m"), ros.Range(0, 10), fixed)
	s.forget()
	n.OnClockJump(s.forget)

	// Best effort hears every kind of publisher.
	ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS, s.takeOdometry)
	for _, topic := range named(ranges.Get()) {
		ros.SubscribeInPlace(n, topic, ros.SensorDataQoS.WithDepth(100), func(m *sensor_msgs.Range) { s.takeRange(topic, m) })
	}
	for _, topic := range named(scans.Get()) {
		ros.SubscribeInPlace(n, topic, ros.SensorDataQoS, func(m *sensor_msgs.LaserScan) { s.takeScan(topic, m) })
	}
	return s
}

// named drops empty names, which stand in for the empty list that ROS cannot type.
func named(topics []string) []string {
	return slices.DeleteFunc(slices.Clone(topics), func(topic string) bool { return topic == "" })
}

func (s *Senses) forget() {
	s.field, s.track, s.sensors, s.fault = sensing.NewField(s.timeout, s.memory), track{}, map[sensorID]*sensor{}, ""
}

// OdomFrame returns the frame that odometry, and so each situation, is given in.
func (s *Senses) OdomFrame() string { return s.track.frame }

// Motion returns the situation without its view, or why the robot's motion is unknown.
func (s *Senses) Motion() (now steering.Situation, trouble string) {
	now.Now = s.node.Elapsed()
	last, ok := s.track.latest()
	switch {
	case !ok:
		return now, "waits for odometry"
	case now.Now-last.at > s.timeout:
		return now, "waits for odometry, which has stopped"
	}
	now.Pose, now.Twist = s.track.pose(now.Now), last.twist
	return now, ""
}

// Look returns the situation, which is valid until the next call, and why the robot
// should not drive by it, if there is a reason. Every sensor that has been heard once
// must stay fresh: the others may not see what it did.
func (s *Senses) Look() (now steering.Situation, trouble string) {
	now, trouble = s.Motion()
	now.Pose = s.track.pose(now.Now)
	now.View = s.field.View(now.Now, now.Pose)
	switch silent := s.field.Silent(now.Now); {
	case trouble != "":
	case s.fault != "" && now.Now-s.faultAt <= s.timeout:
		trouble = s.fault
	case len(silent) == 1:
		trouble = "waits for readings from " + silent[0] + ", which have stopped"
	case len(silent) > 1:
		trouble = fmt.Sprintf("waits for readings from %s and %d more, which have stopped", silent[0], len(silent)-1)
	case len(now.View) == 0:
		trouble = "waits for a first scan or range reading"
	}
	return now, trouble
}

// age returns how long ago something was stamped. With no stamp, or one in the future,
// it counts from arrival.
func (s *Senses) age(h *std_msgs.Header) time.Duration {
	if stamp := ros.TimeOf(h.Stamp); stamp != 0 {
		return max(0, s.node.Now().Sub(stamp))
	}
	return 0
}

func (s *Senses) takeOdometry(m *nav_msgs.Odometry) {
	pose, twist := tf.FromPose(m.Pose.Pose), tf.FromTwist(m.Twist.Twist)
	if 0*(pose.X+pose.Y+pose.Heading+twist.Speed+twist.TurnRate) != 0 {
		s.log.Warn("dropped odometry that holds NaN or infinity")
		return
	}
	if age := s.age(&m.Header); age > s.timeout {
		s.log.Warn("dropped odometry that is out of date: check the clocks and use_sim_time", "age", age)
	} else {
		s.track.add(m.Header.FrameID, fix{s.node.Elapsed() - age, pose, twist})
	}
}

func (s *Senses) takeRange(topic string, m *sensor_msgs.Range) {
	sweep := sensing.Sweep{
		Cone: float64(m.FieldOfView), Min: float64(m.MinRange), Max: float64(m.MaxRange), Noise: s.noise, Ranges: []float32{m.Range},
	}
	if m.Variance > 0 {
		sweep.Noise = math.Sqrt(float64(m.Variance))
	}
	s.take(topic, &m.Header, &sweep)
}

func (s *Senses) takeScan(topic string, m *sensor_msgs.LaserScan) {
	s.take(topic, &m.Header, &sensing.Sweep{
		First: float64(m.AngleMin), Step: float64(m.AngleIncrement),
		Min: float64(m.RangeMin), Max: float64(m.RangeMax), Noise: s.noise, Ranges: m.Ranges,
	})
}

func (s *Senses) take(topic string, h *std_msgs.Header, sweep *sensing.Sweep) {
	now, age := s.node.Elapsed(), s.age(h)
	from, err := s.sensor(sensorID{topic, h.FrameID}, now)
	switch {
	case err != nil:
	case age > s.timeout:
		err = fmt.Errorf("it was stamped over %v ago; check the clocks and use_sim_time", s.timeout)
	default:
		sweep.Source, sweep.Mount, sweep.UpsideDown = from.source, from.mount.Pose, from.mount.UpsideDown
		sweep.Taken, sweep.Robot = now-age, s.track.pose(now-age)
		err = s.field.Add(sweep)
	}
	if err != nil {
		s.fault, s.faultAt = fmt.Sprintf("cannot use a reading on %s: %v", topic, err), now
	}
}

// sensor finds where a sensor is mounted. A fixed mount is looked up once a second.
func (s *Senses) sensor(id sensorID, now time.Duration) (*sensor, error) {
	known := s.sensors[id]
	if known != nil && now < known.due {
		return known, nil
	}
	mount, err := s.TF.Lookup(s.BaseFrame, id.frame)
	if err != nil {
		return nil, err
	}
	if known == nil {
		known = &sensor{source: id.frame}
		for other := range s.sensors {
			if other.frame == id.frame {
				known.source = id.topic + "/" + id.frame // Two sensors in one frame must not overwrite each other.
			}
		}
		s.sensors[id] = known
	}
	if known.mount = mount; mount.Static {
		known.due = now + time.Second
	}
	return known, nil
}
