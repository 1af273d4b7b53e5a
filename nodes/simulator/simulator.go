// Package simulator is the node that stands in for the bases of a whole fleet,
// and judges whether they touch anything.
//
// For each robot, under its namespace:
//
//	base/cmd_vel   in   geometry_msgs/Twist; the last one stands for ever
//	base/turret    in   std_msgs/Float64: the angle of the rings from the heading
//	on_floor       in   std_msgs/Bool, latched, for robots that enter or leave
//	base/odom      out  nav_msgs/Odometry: zero at the start; exact but for its Drift
//	base/sonar     out  sensor_msgs/Range, one for each transducer
//	base/infrared  out  the same
//	base/bumpers   out  switchyard_msgs/Bumpers
//	scan           out  sensor_msgs/LaserScan
//
// A robot has only the topics of its [Sensors], whose frames go on /tf_static. The
// readings of a step come before its odometry. Its [Quirks] may add /tf, amcl_pose and
// the service request_nomotion_update.
//
// Odometry places NAMESPACE/base_link in NAMESPACE/odom; package statictf can
// put that frame on the map. For the fleet, /ground_truth
// (switchyard_msgs/GroundTruth) goes out at time zero and after each step, ahead
// of the odometry. A robot that touches something drives on through it.
package simulator

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
)

// Step is the time from one state of the simulation to the next.
const Step = 50 * time.Millisecond

const (
	maxRobots   = 10_000
	maxContacts = 1000 // the bound in GroundTruth.msg
)

// Config describes a simulation.
type Config struct {
	World *world.World // nil is an open plane
	// Seed and a robot's name decide that robot's noise.
	Seed   int64
	Robots []Robot
	// Obstacles are on no map. Their scripts go by the simulation's time.
	Obstacles []sim.Obstacle
	// Hold, if set, is asked at each step until it says false. Until then the
	// simulation repeats its state at time zero, so that other nodes can start.
	Hold func() bool
	// Hands, if set, is made to work on this simulation when it starts.
	Hands *Hands
}

type simulator struct {
	node    *ros.Node
	log     *slog.Logger
	robots  []*robot
	referee *referee.Referee
	scene   *sensor.Scene // nil if no robot has sensors

	began time.Duration // on the node's clock
	now   time.Duration // since then, in whole steps
	hold  func() bool   // nil once time runs

	unheard []*robot   // those that have yet to report on this step
	rest    *ros.Timer // has them do so

	positions []referee.Position
	truth     switchyard_msgs.GroundTruth
	publisher *ros.Publisher[switchyard_msgs.GroundTruth]
}

// New returns a node that simulates the robots of cfg.
func New(cfg Config) ros.Setup {
	return func(n *ros.Node) error {
		frame := ros.Declare(n, "map_frame", "map", "Frame that ground truth is given in.", ros.ReadOnly()).Get()
		split := ros.Declare(n, "split_tf", false, "Publish a robot's frames on its own tf and tf_static, in place of /tf and /tf_static.", ros.ReadOnly()).Get()
		if err := checkFleet(cfg.Robots); err != nil {
			return err
		}
		count := len(cfg.Robots)
		s := &simulator{
			node: n, log: n.ThrottledLog(time.Second), began: n.Elapsed(), hold: cfg.Hold,
			positions: make([]referee.Position, count),
			truth: switchyard_msgs.GroundTruth{
				X: make([]float64, count), Y: make([]float64, count), Heading: make([]float64, count),
				OnFloor: make([]bool, count), Touched: make([]uint32, count),
			},
			publisher: ros.NewPublisher[switchyard_msgs.GroundTruth](n, "/ground_truth", ros.DefaultQoS),
		}
		s.truth.Header.FrameID = frame
		if cfg.Hands != nil {
			cfg.Hands.simulator = s
		}
		var radii []float64
		for _, config := range cfg.Robots {
			r, err := newRobot(n, config, cfg.Seed, s.elapsed)
			if err != nil {
				return fmt.Errorf("robot %q: %w", config.Name, err)
			}
			r.quirks = newQuirks(n, &config, cfg.Seed, frame, split)
			s.robots = append(s.robots, r)
			s.truth.Names = append(s.truth.Names, config.Name)
			radii = append(radii, config.Radius)
		}
		var err error
		if s.referee, err = referee.New(cfg.World, radii); err != nil {
			return err
		}
		for i := range cfg.Obstacles {
			if err := s.place(&cfg.Obstacles[i]); err != nil {
				return fmt.Errorf("obstacle %q: %w", cfg.Obstacles[i].Name, err)
			}
		}
		if err := s.equip(&cfg, split); err != nil {
			return err
		}
		// A timer lets nodes that start at this same instant hear the first state.
		n.After(0, func() {
			s.observe()
			s.publish()
		})
		n.Every(Step, s.step)
		s.rest = n.After(0, s.report)
		return nil
	}
}

// place shows an obstacle to the referee.
func (s *simulator) place(o *sim.Obstacle) error {
	script, err := o.Script()
	if err != nil {
		return err
	}
	solid := referee.Obstacle{Name: o.Name, Centre: o.Pose.Point(), Heading: o.Pose.Heading, Length: o.Length, Width: o.Width, Radius: o.Radius}
	if script.Moves() {
		solid.Way = script.Way
	}
	return s.referee.Add(solid)
}

// equip gives the robots their sensors, and publishes the frames of those.
func (s *simulator) equip(cfg *Config, split bool) (err error) {
	frames := map[string][]geometry_msgs.TransformStamped{} // by topic
	for i, r := range s.robots {
		config, topic := &cfg.Robots[i], "/tf_static"
		if !config.some() {
			continue
		}
		if s.scene == nil {
			s.scene = sensor.NewScene(cfg.World)
			if err := s.scene.Add(cfg.Obstacles...); err != nil {
				return err
			}
			for _, other := range cfg.Robots {
				s.scene.Bodies = append(s.scene.Bodies, sensor.Body{To: other.Start.Point(), Radius: other.Radius})
			}
		}
		if r.senses, err = newSenses(s.node, config, cfg.Seed, s.scene, i); err != nil {
			return fmt.Errorf("robot %q: %w", config.Name, err)
		}
		if split {
			topic = "/" + config.prefix() + "tf_static"
		}
		if len(r.senses.frames) > 0 {
			frames[topic] = append(frames[topic], r.senses.frames...)
		}
	}
	for _, topic := range slices.Sorted(maps.Keys(frames)) {
		ros.NewPublisher[tf2_msgs.TFMessage](s.node, topic, ros.LatchedQoS).Publish(&tf2_msgs.TFMessage{Transforms: frames[topic]})
	}
	return nil
}

func checkFleet(robots []Robot) error {
	if len(robots) > maxRobots {
		return fmt.Errorf("there are %d robots; the most is %d", len(robots), maxRobots)
	}
	names, owners := map[string]bool{}, map[string]string{}
	for i, r := range robots {
		switch owner, taken := owners[r.prefix()]; {
		case r.Name == "":
			return fmt.Errorf("robot %d has no name", i+1)
		case names[r.Name]:
			return fmt.Errorf("two robots are named %q", r.Name)
		case taken:
			return fmt.Errorf("robots %q and %q have the same namespace, %q", owner, r.Name, r.Namespace)
		}
		names[r.Name], owners[r.prefix()] = true, r.Name
	}
	return nil
}

func (s *simulator) elapsed() time.Duration {
	if s.hold != nil {
		return 0
	}
	return s.node.Elapsed() - s.began
}

// stamp returns a time of the simulation on the node's clock.
func (s *simulator) stamp(t time.Duration) ros.Time { return s.node.Now().Add(t - s.elapsed()) }

// step makes up for any calls that the timer skipped, so that the referee never
// judges a long curve by its chord.
func (s *simulator) step() {
	if s.hold != nil {
		s.began += (s.node.Elapsed() - s.began).Truncate(Step)
		if !s.hold() {
			s.hold = nil
		}
	}
	for end := s.elapsed(); s.now+Step <= end && s.node.Active(); {
		s.now += Step
		s.observe()
	}
	s.publish()
}

// observe brings the robots to the present, and judges their moves.
func (s *simulator) observe() {
	for i, r := range s.robots {
		moved := r.advance(s.now)
		s.positions[i] = referee.Position{At: r.pose.Point(), OffFloor: !r.onFloor, Lifted: r.lifted}
		s.truth.X[i], s.truth.Y[i], s.truth.Heading[i] = r.pose.X, r.pose.Y, r.pose.Heading
		s.truth.OnFloor[i] = (r.onFloor || moved) && !r.lifted
	}
	contacts, err := s.referee.Observe(s.now, s.positions)
	if err != nil {
		s.node.Fail(err)
	}
	for _, c := range contacts {
		s.record(c)
	}
	if s.scene != nil {
		s.feel()
	}
}

// feel brings the sensors' scene to the present.
func (s *simulator) feel() {
	for i, r := range s.robots {
		b := &s.scene.Bodies[i]
		b.From, b.To, b.OffFloor = b.To, r.pose.Point(), !s.truth.OnFloor[i]
	}
	s.scene.Advance(s.now)
	for _, r := range s.robots {
		if r.senses != nil {
			r.senses.feel(s.now, r.pose.Heading)
		}
	}
}

func (s *simulator) record(c referee.Contact) {
	other, with := switchyard_msgs.ContactWorld, cmp.Or(c.Obstacle, "an obstacle")
	if c.Other != referee.World {
		other, with = int32(c.Other), s.truth.Names[c.Other]
		s.truth.Touched[c.Other]++
	}
	s.truth.Touched[c.Robot]++
	s.truth.ContactCount++
	if len(s.truth.Contacts) < maxContacts {
		s.truth.Contacts = append(s.truth.Contacts, switchyard_msgs.Contact{
			Stamp: s.stamp(c.Time).Stamp(), Robot: int32(c.Robot), Other: other, X: c.Place.X, Y: c.Place.Y, Obstacle: c.Obstacle,
		})
		s.log.Warn(s.truth.Names[c.Robot]+" touched "+with, "place", fmt.Sprintf("(%.2f, %.2f)", c.Place.X, c.Place.Y))
	}
}

func (s *simulator) publish() {
	s.truth.Header.Stamp = s.stamp(s.now).Stamp()
	s.publisher.Publish(&s.truth)
	s.unheard = s.robots
	s.report()
}

// report publishes what the robots sense. In a large fleet it does so for a few at a time, and
// lets their nodes answer in between: all that those touch then stays in the processor's cache.
func (s *simulator) report() {
	const large, few = 128, 32
	some := s.unheard
	if len(s.robots) > large && len(some) > few {
		some = some[:few]
		s.rest.Reset(0)
	}
	s.unheard = s.unheard[len(some):]
	stamp := ros.TimeOf(s.truth.Header.Stamp)
	for _, r := range some {
		if r.senses != nil {
			r.senses.publish(s.now, stamp, r.pose.Heading)
		}
		r.odometry.Header.Stamp = s.truth.Header.Stamp
		if r.quirks != nil {
			r.quirks.publish(r, stamp)
		} else {
			r.publisher.Publish(&r.odometry)
		}
	}
}
