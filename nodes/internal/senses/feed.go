package senses

import (
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// Settings say which sensors there are, and how far to trust them.
type Settings struct {
	Timeout, Memory time.Duration
	Noise           float64
	Body            sensing.Body
	ranges, scans   topics
}

// Declare declares the parameters of the senses, each with a prefix to its name. The
// radius is the robot's, or 0 if the node does not know it.
func Declare(n *ros.Node, prefix string, radius float64) Settings {
	s, fixed := Settings{Timeout: time.Second, Memory: 2 * time.Second, Noise: 0.01}, ros.ReadOnly()
	s.Body.Radius = radius
	s.ranges = declareTopics(n, prefix, "range_topics", "Range", "sonar", "infrared")
	s.scans = declareTopics(n, prefix, "scan_topics", "LaserScan", "scan")
	ros.Bind(n, &s.Timeout, prefix+"sensor_timeout", "Age at which a sensor's latest reading, or odometry, no longer counts.", ros.Range(0.01, 60), fixed)
	ros.Bind(n, &s.Memory, prefix+"echo_memory", "Time for which an echo counts after its beam has lost it.", ros.Range(0, 60), fixed)
	ros.Bind(n, &s.Noise, prefix+"range_noise", "Standard deviation of ranges that state no variance.", ros.Unit("m"), ros.Range(0, 10), fixed)
	ros.Bind(n, &s.Body.SelfRadius, prefix+"self_radius", "Distance from the centre within which an echo is of the robot itself.",
		ros.Unit("m"), ros.Range(0, 1000), fixed, shared(prefix, "self_radius"))
	return s
}

// Feed hears odometry and readings, and hands on each reading as a sweep that is placed
// on the robot and on the floor.
type Feed struct {
	Settings
	// The locator and BaseFrame are for the node's own use too.
	*locator.Locator
	BaseFrame string

	node    *ros.Node
	log     *slog.Logger // throttled
	sink    func(*sensing.Sweep) error
	sweep   sensing.Sweep // kept here, or each would be allocated
	single  [1]float32
	inlets  []inlet
	sensors map[sensorID]*sensor
	fault   string // why a reading was last dropped
	faultAt time.Duration
	faulty  sensorID // whose it was, until that has given a good one
}

type sensorID struct{ topic, frame string }

type sensor struct {
	source string
	mount  tf.Transform
	due    time.Duration // when to look the mount up again
	pace   sensing.Pace
}

// NewFeed subscribes to the sensors. The sink may not keep a sweep.
func NewFeed(n *ros.Node, s Settings, baseFrame string, sink func(*sensing.Sweep) error) *Feed {
	f := &Feed{Settings: s, Locator: locator.New(n), BaseFrame: baseFrame, node: n, log: n.ThrottledLog(5 * time.Second), sink: sink}
	f.MaxAge = s.Timeout
	f.forget()
	n.OnClockJump(f.forget)

	// Best effort hears every kind of publisher.
	f.inlets = make([]inlet, len(s.ranges.names)+len(s.scans.names))
	for i, topic := range s.ranges.names {
		in := &f.inlets[i]
		sub := ros.SubscribeInPlace(n, topic, ros.SensorDataQoS.WithDepth(100), func(m *sensor_msgs.Range) { f.takeRange(in, m) })
		*in = s.ranges.inlet(topic, sub.Topic())
	}
	for i, topic := range s.scans.names {
		in := &f.inlets[len(s.ranges.names)+i]
		sub := ros.SubscribeInPlace(n, topic, ros.SensorDataQoS, func(m *sensor_msgs.LaserScan) { f.takeScan(in, m) })
		*in = s.scans.inlet(topic, sub.Topic())
		f.expectAdvertised(in)
	}
	return f
}

func (f *Feed) forget() {
	f.sensors, f.fault, f.faulty = map[sensorID]*sensor{}, "", sensorID{}
	for i := range f.inlets {
		f.inlets[i].heard = false
	}
}

// Fault returns why a sensor's latest reading, if it is recent, could not be used.
func (f *Feed) Fault() string {
	if f.faulty == (sensorID{}) || f.node.Elapsed()-f.faultAt > f.Timeout {
		return ""
	}
	return f.fault
}

// age returns how long ago something was stamped. With no stamp, or one in the future,
// it counts from arrival.
func (f *Feed) age(h *std_msgs.Header) time.Duration {
	if stamp := ros.TimeOf(h.Stamp); stamp != 0 {
		return max(0, f.node.Now().Sub(stamp))
	}
	return 0
}

func (f *Feed) takeRange(in *inlet, m *sensor_msgs.Range) {
	f.single[0] = m.Range
	f.sweep = sensing.Sweep{
		Cone: float64(m.FieldOfView), Min: float64(m.MinRange), Max: float64(m.MaxRange), Noise: f.Noise, Ranges: f.single[:],
	}
	if m.Variance > 0 {
		f.sweep.Noise = math.Sqrt(float64(m.Variance))
	}
	f.take(in, &m.Header, nil)
}

func (f *Feed) takeScan(in *inlet, m *sensor_msgs.LaserScan) {
	f.sweep = sensing.Sweep{
		First: float64(m.AngleMin), Step: float64(m.AngleIncrement),
		Min: float64(m.RangeMin), Max: float64(m.RangeMax), Noise: f.Noise, Ranges: m.Ranges,
	}
	f.take(in, &m.Header, m)
}

// take hands on f.sweep. The scan is nil for a transducer.
func (f *Feed) take(in *inlet, h *std_msgs.Header, scan *sensor_msgs.LaserScan) {
	now, age, sweep := f.node.Elapsed(), f.age(h), &f.sweep
	id := sensorID{in.topic, h.FrameID}
	f.HearAllFrames()
	f.Remember()
	in.expected = true
	from, err := f.sensor(id, now)
	switch {
	case err != nil:
	case age > f.Timeout:
		err = fmt.Errorf("it was stamped over %v ago; check the clocks and use_sim_time", f.Timeout)
	default:
		sweep.Source, sweep.Mount, sweep.UpsideDown = from.source, from.mount.Pose, from.mount.UpsideDown
		f.Body.Mask(sweep)
		if scan == nil {
			sweep.Taken, sweep.Robot = now-age, f.PoseAt(now-age)
		} else {
			timing := sensing.Timing{Stamp: now - age, Arrival: now, ScanTime: float64(scan.ScanTime), Increment: float64(scan.TimeIncrement)}
			from.pace.Time(sweep, timing, f.PoseAt)
		}
		err = f.sink(sweep)
		in.heard = in.heard || err == nil
	}
	if err != nil {
		f.fault, f.faultAt = fmt.Sprintf("cannot use a reading on %s: %v", in.topic, err), now
		f.faulty = id
	} else if id == f.faulty {
		f.faulty = sensorID{}
	}
}

// sensor finds where a sensor is mounted. A fixed mount is looked up once a second.
func (f *Feed) sensor(id sensorID, now time.Duration) (*sensor, error) {
	known := f.sensors[id]
	if known != nil && now < known.due {
		return known, nil
	}
	mount, err := f.TF.Lookup(f.BaseFrame, id.frame)
	if err != nil {
		return nil, err
	}
	if known == nil {
		known = &sensor{source: id.frame}
		for other := range f.sensors {
			if other.frame == id.frame {
				known.source = id.topic + "/" + id.frame // Two sensors in one frame must not overwrite each other.
			}
		}
		f.sensors[id] = known
	}
	known.mount = mount
	if mount.Static {
		known.due = now + time.Second
	}
	return known, nil
}
