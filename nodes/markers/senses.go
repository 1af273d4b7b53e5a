package markers

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// maxEchoes is the most points of scans in a picture. The chosen robot has half of them.
	maxEchoes = 10_000
	// maxSensors is the most that are kept for one robot.
	maxSensors = 256
)

// senses is the latest reading of each of a robot's sensors.
type senses struct{ readings []*reading }

type reading struct {
	topic   string
	header  std_msgs.Header
	heardAt time.Duration

	first, step float64 // of a scan
	cone        float64 // of a single range
	least, most float32
	ranges      []float32
}

func (v *node) senseFeeds(r *robot) (feeds []*feed) {
	take := func(topic string, next reading, ranges ...float32) {
		i := slices.IndexFunc(r.readings, func(old *reading) bool { return old.topic == topic && old.header.FrameID == next.header.FrameID })
		if i < 0 && len(r.readings) == maxSensors {
			return
		} else if i < 0 {
			i, r.readings = len(r.readings), append(r.readings, new(reading))
		}
		next.topic, next.heardAt, next.ranges = topic, v.Elapsed(), append(r.readings[i].ranges[:0], ranges...)
		*r.readings[i] = next
	}
	for _, topic := range v.scans {
		feeds = append(feeds, newFeed(v.Node, r.under(topic), readings, ros.SensorDataQoS, func(m *sensor_msgs.LaserScan) {
			take(topic, reading{header: m.Header, first: float64(m.AngleMin), step: float64(m.AngleIncrement), least: m.RangeMin, most: m.RangeMax}, m.Ranges...)
		}))
	}
	for _, topic := range v.ranges {
		feeds = append(feeds, newFeed(v.Node, r.under(topic), readings, ros.SensorDataQoS.WithDepth(100), func(m *sensor_msgs.Range) {
			take(topic, reading{header: m.Header, cone: float64(m.FieldOfView), least: m.MinRange, most: m.MaxRange}, m.Range)
		}))
	}
	return feeds
}

// drawReadings draws a dot for each echo of a scan, and an arc for each of a single range.
func (v *node) drawReadings(s *sketch) {
	robots := slices.DeleteFunc(v.visible(), func(r *robot) bool { return len(r.readings) == 0 })
	size, chosen := v.lettering(), v.chosen()
	for _, r := range robots {
		dots := s.pen("scans", r.id, vm.MarkerPoints, echoLevel, size/3.5, r.colour())
		arcs := s.pen("ranges", r.id, vm.MarkerLineList, echoLevel, size/8, r.colour())
		beams, share := 0, max(1, maxEchoes/2/len(robots))
		if r == chosen {
			share = maxEchoes / 2
		}
		for _, m := range r.readings {
			beams += len(m.ranges)
		}
		for _, m := range r.readings {
			mount, ok := v.lookup(r, r.track.ChildFrame(), m.header.FrameID)
			if !ok || !v.fresh(m.heardAt) {
				continue
			}
			mount.Pose = r.poseAt(ros.TimeOf(m.header.Stamp)).Compose(mount.Pose)
			for i := 0; i < len(m.ranges); i += 1 + beams/share {
				d := m.ranges[i]
				if !(d > 0 && d >= m.least && d < m.most) || math.IsInf(float64(d), 0) {
					continue
				}
				echo := func(angle float64) r2.Vec { return mount.Apply(r2.Scale(float64(d), geom.Direction(angle))) }
				if m.cone > 0 {
					arcs.add(echo(-m.cone/2), echo(0), echo(0), echo(m.cone/2))
				} else {
					dots.add(echo(m.first + float64(i)*m.step))
				}
			}
		}
	}
}
