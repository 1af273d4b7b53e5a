package simulator

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxRate is the highest rate of a sensor, in hertz: one reading a step.
const MaxRate = float64(time.Second / Step)

// pressed is how long a bumper reports a contact that is over, so that a base which
// is polled for it does not miss it.
const pressed = 250 * time.Millisecond

// Sensors are what a robot can sense with. The zero value is nothing.
type Sensors struct {
	Sonar, Infrared Ring
	Lidar           Lidar
	Bumpers         bool
	// PlacedByDriver leaves the frames of the rings to the robot's driver.
	PlacedByDriver bool
}

// Ring is a ring of range sensors, and its faults. One without mounts is none.
type Ring struct {
	drivers.Ring
	// Lost and Grazing are as in [sensor.Config].
	Lost, Grazing float64
}

// Lidar is a scanner at the robot's centre that faces ahead. One without beams is none.
type Lidar struct {
	Beams int
	FOV   float64 // rad
	Range float64 // m
	Rate  float64 // Hz
	// Noise and Lost are as in [sensor.Config].
	Noise, Lost float64
}

// senses are one robot's sensors at work.
type senses struct {
	scene *sensor.Scene
	body  int

	rings  []*ring
	turret float64
	lidar  *lidar // or nil

	bumpers *ros.Publisher[switchyard_msgs.Bumpers] // or nil
	bumped  switchyard_msgs.Bumpers
	touches []float64
	release time.Duration // when the bearings in bumped end

	frames []geometry_msgs.TransformStamped
}

// sweep is a ranger and the pace of its readings.
type sweep struct {
	*sensor.Ranger
	rate, credit float64
}

type ring struct {
	sweep
	publisher *ros.Publisher[sensor_msgs.Range]
	message   sensor_msgs.Range
	frames    []string
	readings  []float32
}

type lidar struct {
	sweep
	publisher *ros.Publisher[sensor_msgs.LaserScan]
	message   sensor_msgs.LaserScan
}

func (s *Sensors) some() bool {
	return len(s.Sonar.Mounts) > 0 || len(s.Infrared.Mounts) > 0 || s.Lidar.Beams != 0 || s.Bumpers
}

func newSenses(n *ros.Node, cfg *Robot, seed int64, scene *sensor.Scene, body int) (*senses, error) {
	s, topics := &senses{scene: scene, body: body}, "/"+cfg.prefix()
	if err := s.addRing(n, cfg, seed, "sonar", sensor_msgs.RangeUltrasound, cfg.Sonar); err != nil {
		return nil, fmt.Errorf("sonar: %w", err)
	}
	if err := s.addRing(n, cfg, seed, "infrared", sensor_msgs.RangeInfrared, cfg.Infrared); err != nil {
		return nil, fmt.Errorf("infrared: %w", err)
	}
	if err := s.addLidar(n, cfg, seed); err != nil {
		return nil, fmt.Errorf("lidar: %w", err)
	}
	if len(s.rings) > 0 {
		ros.Subscribe(n, topics+"base/turret", ros.SensorDataQoS, func(m std_msgs.Float64) {
			if math.Abs(m.Data) <= math.MaxFloat64 {
				s.turret = geom.WrapAngle(m.Data)
			}
		})
	}
	if cfg.Bumpers {
		s.bumpers = ros.NewPublisher[switchyard_msgs.Bumpers](n, topics+"base/bumpers", ros.DefaultQoS)
		s.bumped.Header.FrameID = cfg.prefix() + "base_link"
	}
	return s, nil
}

func newSweep(cfg sensor.Config, rate float64, seed uint64) (sweep, error) {
	if !(rate > 0 && rate <= MaxRate) {
		return sweep{}, fmt.Errorf("the rate is %g Hz; it must be above 0 and at most %g", rate, MaxRate)
	}
	ranger, err := sensor.NewRanger(cfg, seed)
	return sweep{Ranger: ranger, rate: rate, credit: MaxRate - rate}, err
}

// due is called once a step, and says so at the sensor's rate, first at once.
func (s *sweep) due() bool {
	if s.credit += s.rate; s.credit < MaxRate-1e-9 {
		return false
	}
	s.credit -= MaxRate
	return true
}

func (s *senses) addRing(n *ros.Node, cfg *Robot, seed int64, name string, radiation uint8, r Ring) error {
	if len(r.Mounts) == 0 {
		return nil
	}
	sweep, err := newSweep(sensor.Config{
		Mounts: r.Mounts, Cone: r.Cone, MinRange: r.MinRange, MaxRange: r.MaxRange, Noise: r.Sigma, Lost: r.Lost, Grazing: r.Grazing,
	}, r.Rate, seedFor(seed, cfg.Name+"\n"+name))
	if err != nil {
		return err
	}
	ring := &ring{
		sweep:     sweep,
		publisher: ros.NewPublisher[sensor_msgs.Range](n, "/"+cfg.prefix()+"base/"+name, ros.DefaultQoS.WithDepth(max(100, len(r.Mounts)))),
		message: sensor_msgs.Range{
			RadiationType: radiation, FieldOfView: float32(r.Cone),
			MinRange: float32(r.MinRange), MaxRange: float32(r.MaxRange), Variance: float32(r.Sigma * r.Sigma),
		},
	}
	for i, mount := range r.Mounts {
		ring.frames = append(ring.frames, cfg.prefix()+name+"_"+strconv.Itoa(i))
		if !cfg.PlacedByDriver {
			frame := tf.Stamped(n.Now(), cfg.prefix()+"base_link", ring.frames[i], mount)
			frame.Transform.Translation.Z = r.Height
			s.frames = append(s.frames, frame)
		}
	}
	s.rings = append(s.rings, ring)
	return nil
}

func (s *senses) addLidar(n *ros.Node, cfg *Robot, seed int64) error {
	l := cfg.Lidar
	switch {
	case l.Beams == 0:
		return nil
	case l.Beams < 0 || l.Beams > sensor.MaxMounts || !(l.FOV > 0):
		return fmt.Errorf("it has %d beams over %g rad; it must have from 1 to %d, over a positive angle", l.Beams, l.FOV, sensor.MaxMounts)
	}
	mounts, increment := sensor.Fan(l.Beams, l.FOV)
	nearest := min(0.05, l.Range/2)
	sweep, err := newSweep(sensor.Config{Mounts: mounts, MinRange: nearest, MaxRange: l.Range, Noise: l.Noise, Lost: l.Lost},
		l.Rate, seedFor(seed, cfg.Name+"\nlidar"))
	if err != nil {
		return err
	}
	s.lidar = &lidar{sweep, ros.NewPublisher[sensor_msgs.LaserScan](n, "/"+cfg.prefix()+"scan", ros.DefaultQoS), sensor_msgs.LaserScan{
		Header:   std_msgs.Header{FrameID: cfg.prefix() + "laser"},
		AngleMin: float32(mounts[0].Heading), AngleMax: float32(mounts[l.Beams-1].Heading), AngleIncrement: float32(increment),
		ScanTime: float32(1 / l.Rate), RangeMin: float32(nearest), RangeMax: float32(l.Range),
	}}
	s.frames = append(s.frames, tf.Stamped(n.Now(), cfg.prefix()+"base_link", cfg.prefix()+"laser", geom.Pose{}))
	return nil
}

// feel notes what the robot has touched in its last move. It is called at every
// step, even one that is not published.
func (s *senses) feel(now time.Duration, heading float64) {
	if s.bumpers == nil {
		return
	}
	if s.touches = s.scene.Touches(s.touches[:0], s.body); len(s.touches) > 0 {
		s.bumped.Bearings, s.release = s.bumped.Bearings[:0], now+pressed
		for _, direction := range s.touches {
			s.bumped.Bearings = append(s.bumped.Bearings, geom.WrapAngle(direction-heading))
		}
	}
}

func (s *senses) publish(now time.Duration, stamp ros.Time, heading float64) {
	if s.bumpers != nil {
		s.bumped.Header.Stamp = stamp.Stamp()
		if s.bumpers.Publish(&s.bumped); now >= s.release {
			s.bumped.Bearings = s.bumped.Bearings[:0]
		}
	}
	for _, r := range s.rings {
		if r.due() && r.publisher.Subscribers() > 0 {
			r.readings = r.Read(r.readings[:0], s.scene, s.body, heading+s.turret)
			for i, reading := range r.readings {
				r.message.Header, r.message.Range = stamp.Header(r.frames[i]), reading
				r.publisher.Publish(&r.message)
			}
		}
	}
	if l := s.lidar; l != nil && l.due() && l.publisher.Subscribers() > 0 {
		l.message.Header.Stamp, l.message.Ranges = stamp.Stamp(), l.Read(l.message.Ranges[:0], s.scene, s.body, heading)
		l.publisher.Publish(&l.message)
	}
}
