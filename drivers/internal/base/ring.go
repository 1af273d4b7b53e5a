package base

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Kind is a kind of range sensor. It names a topic, frames and parameters.
type Kind string

// The kinds of range sensor.
const (
	Sonar    Kind = "sonar"
	Infrared Kind = "infrared"
)

// RangeQoS is for publishing a ring's readings, which come in bursts.
var RangeQoS = ros.DefaultQoS.WithDepth(100)

// DeclareRing lets the user change a ring, by the parameters KIND.mounts, .height,
// .cone, .min_range, .max_range and .sigma. There can be fewer mounts than in r, but
// not more.
func DeclareRing(n *ros.Node, kind Kind, r drivers.Ring) drivers.Ring {
	var flat []float64
	for _, m := range r.Mounts {
		flat = append(flat, m.X, m.Y, m.Heading)
	}
	name, most := string(kind)+".", len(r.Mounts)
	ros.Bind(n, &flat, name+"mounts", "x, y and heading of each sensor on the base, in the order of their numbers.", ros.Unit("m, m, rad"), ros.Range(-10, 10), ros.ReadOnly()).
		Check(func(flat []float64) error {
			if len(flat)%3 != 0 || len(flat) > 3*most {
				return fmt.Errorf("there are %d numbers; give x, y and heading for each of at most %d sensors", len(flat), most)
			}
			return nil
		})
	ros.Bind(n, &r.Height, name+"height", "Height of the sensors above the base frame.", ros.Unit("m"), ros.ReadOnly())
	ros.Bind(n, &r.Cone, name+"cone", "Full width of a beam.", ros.Unit("rad"), ros.Range(0, math.Pi), ros.ReadOnly())
	if !r.OnOff {
		ros.Bind(n, &r.MinRange, name+"min_range", "Shortest distance that a sensor measures.", ros.Unit("m"), ros.AtLeast(0), ros.ReadOnly())
	}
	ros.Bind(n, &r.MaxRange, name+"max_range", "Longest distance at which a sensor sees.", ros.Unit("m"), ros.Positive(), ros.ReadOnly())
	ros.Bind(n, &r.Sigma, name+"sigma", "Standard deviation of a reading.", ros.Unit("m"), ros.AtLeast(0), ros.ReadOnly())
	if r.MinRange >= r.MaxRange {
		n.Fail(fmt.Errorf("%smin_range is %g m, and must be under %smax_range, %g m", name, r.MinRange, name, r.MaxRange))
	}
	r.Mounts = nil
	for m := range slices.Chunk(flat[:len(flat)/3*3], 3) {
		r.Mounts = append(r.Mounts, geom.Pose{X: m[0], Y: m[1], Heading: m[2]})
	}
	return r
}

// Ring publishes the readings of one kind of sensor.
type Ring struct {
	frames  []string
	message sensor_msgs.Range
	onOff   bool
	out     *ros.Publisher[sensor_msgs.Range]
}

// NewRing advertises a ring's topic, and puts its frames on /tf_static under parent:
// the base frame, or a turret's that the driver places itself.
func (d *Driver) NewRing(kind Kind, ring drivers.Ring, parent string) *Ring {
	r := &Ring{
		onOff: ring.OnOff, out: ros.NewPublisher[sensor_msgs.Range](d.node, string(kind), RangeQoS),
		message: sensor_msgs.Range{
			FieldOfView: float32(ring.Cone), MinRange: float32(ring.MinRange), MaxRange: float32(ring.MaxRange),
			Variance: float32(ring.Sigma * ring.Sigma),
		},
	}
	if kind == Infrared {
		r.message.RadiationType = sensor_msgs.RangeInfrared
	}
	if ring.OnOff {
		r.message.MinRange = r.message.MaxRange
	}
	var places []geometry_msgs.TransformStamped
	for i, mount := range ring.Mounts {
		r.frames = append(r.frames, d.Frame(string(kind)+"_"+strconv.Itoa(i)))
		places = append(places, tf.Stamped(d.node.Now(), parent, r.frames[i], mount))
		places[i].Transform.Translation.Z = ring.Height
	}
	if d.mounts == nil {
		d.mounts = tf.NewStaticBroadcaster(d.node)
	}
	d.mounts.Send(places...)
	return r
}

// Publish sends one reading, in metres from the sensor. One past the ring's limits
// becomes +Inf or −Inf, as does every reading of an on/off sensor. NaN is no reading,
// and a sensor that has no mount is ignored.
func (r *Ring) Publish(stamp ros.Time, sensor int, distance float64) {
	if sensor < 0 || sensor >= len(r.frames) || math.IsNaN(distance) {
		return
	}
	m := &r.message
	m.Header, m.Range = stamp.Header(r.frames[sensor]), float32(distance)
	if m.Range > m.MaxRange {
		m.Range = float32(math.Inf(1))
	} else if m.Range < m.MinRange || r.onOff {
		m.Range = float32(math.Inf(-1))
	}
	r.out.Publish(m)
}
