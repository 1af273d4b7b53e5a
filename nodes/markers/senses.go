package markers

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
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

	sweep sensing.Sweep // timed by the stamps
	pace  sensing.Pace
}

func (v *node) senseFeeds(r *robot) (feeds []*feed) {
	// take returns where it has kept a reading, or nil.
	take := func(topic string, header std_msgs.Header, sweep sensing.Sweep, ranges ...float32) *reading {
		i := slices.IndexFunc(r.readings, func(old *reading) bool { return old.topic == topic && old.header.FrameID == header.FrameID })
		if i < 0 && len(r.readings) == maxSensors {
			return nil
		} else if i < 0 {
			i = len(r.readings)
			r.readings = append(r.readings, &reading{topic: topic})
		}
		kept := r.readings[i]
		sweep.Taken = time.Duration(ros.TimeOf(header.Stamp))
		sweep.Ranges = append(kept.sweep.Ranges[:0], ranges...)
		kept.header, kept.heardAt, kept.sweep = header, v.Elapsed(), sweep
		return kept
	}
	for _, topic := range v.scans {
		feeds = append(feeds, newFeed(v.Node, r.under(topic), readings, ros.SensorDataQoS, func(m *sensor_msgs.LaserScan) {
			sweep := sensing.Sweep{First: float64(m.AngleMin), Step: float64(m.AngleIncrement), Min: float64(m.RangeMin), Max: float64(m.RangeMax)}
			kept := take(topic, m.Header, sweep, m.Ranges...)
			if kept == nil || kept.sweep.Taken == 0 || !v.mount(r, kept) {
				return
			}
			stamp := kept.sweep.Taken
			kept.pace.Time(&kept.sweep, sensing.Timing{
				Stamp: stamp, Arrival: max(stamp, time.Duration(v.Now())), ScanTime: float64(m.ScanTime), Increment: float64(m.TimeIncrement),
			}, r.poseAt)
		}))
	}
	for _, topic := range v.ranges {
		feeds = append(feeds, newFeed(v.Node, r.under(topic), readings, ros.SensorDataQoS.WithDepth(100), func(m *sensor_msgs.Range) {
			take(topic, m.Header, sensing.Sweep{Cone: float64(m.FieldOfView), Min: float64(m.MinRange), Max: float64(m.MaxRange)}, m.Range)
		}))
	}
	return feeds
}

// mount places a reading on its robot, and reports whether it could.
func (v *node) mount(r *robot, m *reading) bool {
	mount, ok := v.lookup(r, r.track.ChildFrame(), m.header.FrameID)
	m.sweep.Mount, m.sweep.UpsideDown = mount.Pose, mount.UpsideDown
	return ok
}

// drawReadings draws a dot for each echo of a scan, and an arc for each of a single range. Under
// them it draws the obstacles that the fleet remembers.
func (v *node) drawReadings(s *sketch) {
	robots := slices.DeleteFunc(v.visible(), func(r *robot) bool { return len(r.readings) == 0 })
	size, chosen := v.lettering(), v.chosen()
	remembered := s.pen("remembered", 0, vm.MarkerPoints, echoLevel/2, size/2.5, obstacle)
	for i := 0; i < len(v.remembered); i += 1 + len(v.remembered)/maxEchoes {
		remembered.add(v.remembered[i].Centre)
	}
	for _, r := range robots {
		dots := s.pen("scans", r.id, vm.MarkerPoints, echoLevel, size/3.5, r.colour())
		arcs := s.pen("ranges", r.id, vm.MarkerLineList, echoLevel, size/8, r.colour())
		beams, share := 0, max(1, maxEchoes/2/len(robots))
		if r == chosen {
			share = maxEchoes / 2
		}
		for _, m := range r.readings {
			beams += len(m.sweep.Ranges)
		}
		for _, m := range r.readings {
			if !v.fresh(m.heardAt) || !v.mount(r, m) {
				continue
			}
			sweep := &m.sweep
			sweep.Place(r.poseAt)
			fan := sweep.OnFloor()
			for i := 0; i < fan.Beams; i += 1 + beams/share {
				kind, d, _ := sweep.Read(sweep.Ranges[i])
				if kind != sensing.Echo {
					continue
				}
				echo := func(angle float64) r2.Vec {
					return r2.Add(fan.From(float64(i)), r2.Scale(d, geom.Direction(fan.Angle(float64(i))+angle)))
				}
				if sweep.Cone > 0 {
					arcs.add(echo(-sweep.Cone/2), echo(0), echo(0), echo(sweep.Cone/2))
				} else {
					dots.add(echo(0))
				}
			}
		}
	}
}
