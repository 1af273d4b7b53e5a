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
	// Lost, Grazing and Saturates are as in [sensor.Config].
	Lost, Grazing float64
	Saturates     bool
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

type ring struct {
	*sensor.Ranger
	rate, credit float64
	publisher    *ros.Publisher[sensor_msgs.Range]
	message      sensor_msgs.Range
	frames       []string
	readings     []float32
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

func newRanger(cfg sensor.Config, rate float64, seed uint64) (*sensor.Ranger, error) {
	if !(rate > 0 && rate <= MaxRate) {
		return nil, fmt.Errorf("the rate is %g Hz; it must be above 0 and at most %g", rate, MaxRate)
	}
	return sensor.NewRanger(cfg, seed)
}

// due is called once a step, and says so at the ring's rate, first at once.
func (r *ring) due() bool {
	r.credit += r.rate
	if r.credit < MaxRate-1e-9 {
		return false
	}
	r.credit -= MaxRate
	return true
}

func (s *senses) addRing(n *ros.Node, cfg *Robot, seed int64, name string, radiation uint8, r Ring) error {
	if len(r.Mounts) == 0 {
		return nil
	}
	ranger, err := newRanger(sensor.Config{
		Mounts: r.Mounts, Cone: r.Cone, MinRange: r.MinRange, MaxRange: r.MaxRange, Noise: r.Sigma,
		Lost: r.Lost, Grazing: r.Grazing, Saturates: r.Saturates,
	}, r.Rate, seedFor(seed, cfg.Name+"\n"+name))
	if err != nil {
		return err
	}
	ring := &ring{
		Ranger: ranger, rate: r.Rate, credit: MaxRate - r.Rate,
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

// feel notes what the robot has touched in its last move. It is called at every
// step, even one that is not published.
func (s *senses) feel(now time.Duration, heading float64) {
	if s.bumpers == nil {
		return
	}
	s.touches = s.scene.Touches(s.touches[:0], s.body)
	if len(s.touches) > 0 {
		s.bumped.Bearings, s.release = s.bumped.Bearings[:0], now+pressed
		for _, direction := range s.touches {
			s.bumped.Bearings = append(s.bumped.Bearings, geom.WrapAngle(direction-heading))
		}
	}
}

func (s *senses) publish(now time.Duration, stamp ros.Time, heading float64) {
	if s.bumpers != nil {
		s.bumped.Header.Stamp = stamp.Stamp()
		s.bumpers.Publish(&s.bumped)
		if now >= s.release {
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
	if s.lidar != nil {
		s.lidar.scan(now, stamp, s.scene, s.body, heading)
	}
}
