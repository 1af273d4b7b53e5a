package simulator

import (
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Lidar is a scanner at the robot's centre that faces ahead. One without beams is none.
// Its beams are taken one after another as it turns, and a scan is stamped when it ends.
type Lidar struct {
	Beams int
	FOV   float64 // rad
	Range float64 // m
	Rate  float64 // Hz
	// Noise, Lost, Cover and Saturates are as in [sensor.Config].
	Noise, Lost, Cover float64
	Saturates          bool
	// StampsStart stamps a scan with the time of its first beam, as ROS asks. Untimed
	// leaves scan_time and time_increment zero.
	StampsStart, Untimed bool
	// Start is when its driver starts.
	Start time.Duration
}

type lidar struct {
	Lidar
	spinner   *sensor.Spinner
	advertise func() *ros.Publisher[sensor_msgs.LaserScan]
	publisher *ros.Publisher[sensor_msgs.LaserScan] // nil until it starts
	message   sensor_msgs.LaserScan
}

func (s *senses) addLidar(n *ros.Node, cfg *Robot, seed int64) error {
	l := &lidar{Lidar: cfg.Lidar}
	switch {
	case l.Beams == 0:
		return nil
	case l.Beams < 0 || l.Beams > sensor.MaxMounts || !(l.FOV > 0):
		return fmt.Errorf("it has %d beams over %g rad; it must have from 1 to %d, over a positive angle", l.Beams, l.FOV, sensor.MaxMounts)
	}
	mounts, increment := sensor.Fan(l.Beams, l.FOV)
	nearest := min(0.05, l.Range/2)
	if l.Cover > 0 {
		nearest = 0 // or the driver would have dropped those echoes
	}
	ranger, err := newRanger(sensor.Config{
		Mounts: mounts, MinRange: nearest, MaxRange: l.Range, Noise: l.Noise, Lost: l.Lost, Cover: l.Cover, Saturates: l.Saturates,
	}, l.Rate, seedFor(seed, cfg.Name+"\nlidar"))
	if err != nil {
		return err
	}
	l.spinner = sensor.NewSpinner(ranger, l.Rate, increment/(2*math.Pi))
	l.message = sensor_msgs.LaserScan{
		Header:   std_msgs.Header{FrameID: cfg.prefix() + "laser"},
		AngleMin: float32(mounts[0].Heading), AngleMax: float32(mounts[l.Beams-1].Heading), AngleIncrement: float32(increment),
		RangeMin: float32(nearest), RangeMax: float32(l.Range),
	}
	if !l.Untimed {
		l.message.ScanTime, l.message.TimeIncrement = float32(1/l.Rate), float32(l.spinner.Increment())
	}
	topic := "/" + cfg.prefix() + "scan"
	l.advertise = func() *ros.Publisher[sensor_msgs.LaserScan] {
		return ros.NewPublisher[sensor_msgs.LaserScan](n, topic, ros.DefaultQoS)
	}
	if l.Start <= 0 {
		l.publisher = l.advertise()
	}
	s.lidar = l
	s.frames = append(s.frames, tf.Stamped(n.Now(), cfg.prefix()+"base_link", l.message.Header.FrameID, geom.Pose{}))
	return nil
}

// scan takes the beams up to now, which is stamp on the node's clock, and publishes each
// scan that ends.
func (l *lidar) scan(now time.Duration, stamp ros.Time, scene *sensor.Scene, body int, heading float64) {
	if l.publisher == nil && now >= l.Start {
		l.publisher = l.advertise()
	}
	if l.publisher == nil || l.publisher.Subscribers() == 0 {
		l.spinner.Stop()
		return
	}
	l.spinner.Advance(now, scene, body, heading, func(began, ended time.Duration, ranges []float32) {
		at := ended
		if l.StampsStart {
			at = max(began, 0)
		}
		l.message.Header.Stamp, l.message.Ranges = stamp.Add(at-now).Stamp(), ranges
		l.publisher.Publish(&l.message)
	})
}
