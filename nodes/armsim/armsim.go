// Package armsim is the node that stands in for a PUMA 560, and for the base that carries it.
//
//	joint_torques  in   sensor_msgs/JointState: the efforts of joint1 to joint6
//	joint_states   out  sensor_msgs/JointState, at 500 Hz
//	wrench         out  geometry_msgs/WrenchStamped: the surface's force on the tip, in the frame tool
//	~/braked       out  std_msgs/Bool, latched
//	base/cmd_vel   in   geometry_msgs/Twist, if there is a base
//	base/odom      out  nav_msgs/Odometry at 50 Hz, if there is a base
//	/clock         out  with lockstep
//
// The brakes hold the arm until the first torques come, and whenever they cease.
package armsim

import (
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/joints"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/sim/puma"
)

// Step is the time from one joint state to the next.
const Step = 2 * time.Millisecond

// The kinds of fault.
const (
	ForceZero    = "force_zero"    // the force sensor reads only its noise
	ForceStuck   = "force_stuck"   // it repeats its last reading
	ForceSilent  = "force_silent"  // it sends nothing
	JointsSilent = "joints_silent" // no joint states are sent
	BaseStall    = "base_stall"    // the base brakes and stands
)

// Fault is something that goes wrong for a while.
type Fault struct {
	Kind    string
	At, For time.Duration
}

// Config describes a simulation.
type Config struct {
	puma.Config
	Mount      *r3.Vec // of the arm on its base; nil if there is no base
	ForceNoise float64 // N, the standard deviation on each axis
	Faults     []Fault
	// Observe, if set, sees the ground truth after each step.
	Observe func(time.Duration, *puma.Arm)
}

type simulator struct {
	Config
	node *ros.Node
	arm  *puma.Arm
	base *base // or nil

	now, commanded time.Duration // since the start
	timeout        time.Duration

	clock   *ros.Publisher[rosgraph_msgs.Clock] // nil without lockstep
	waiting int                                 // timer calls for which an answer will yet be awaited

	states   *ros.Publisher[sensor_msgs.JointState]
	wrenches *ros.Publisher[geometry_msgs.WrenchStamped]
	brakes   *ros.Publisher[std_msgs.Bool]
	wrench   geometry_msgs.WrenchStamped
}

// New returns a node that simulates the arm of c.
func New(c Config) ros.Setup {
	return func(n *ros.Node) (err error) {
		s := &simulator{
			Config: c, node: n, timeout: 20 * time.Millisecond,
			states:   ros.NewPublisher[sensor_msgs.JointState](n, "joint_states", ros.DefaultQoS),
			wrenches: ros.NewPublisher[geometry_msgs.WrenchStamped](n, "wrench", ros.DefaultQoS),
			brakes:   ros.NewPublisher[std_msgs.Bool](n, "~/braked", ros.LatchedQoS),
		}
		ros.Bind(n, &s.timeout, "timeout", "Time without torques after which the brakes close.", ros.Range(0.004, 0.1))
		if ros.Declare(n, "lockstep", false, "Publish /clock, and let it wait for the answer to each joint state.", ros.ReadOnly()).Get() {
			if slices.ContainsFunc(n.Parameters(), func(p ros.ParamInfo) bool { return p.Name == "use_sim_time" && p.Value == true }) {
				return errors.New("with lockstep this node makes the clock, so set use_sim_time only on the others")
			}
			s.clock = ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS)
		}
		var mount puma.Mount
		if c.Mount != nil {
			if s.base, err = newBase(s); err != nil {
				return err
			}
			mount.Origin = *c.Mount
		}
		s.arm = puma.New(c.Config, mount)
		s.brakes.Publish(&std_msgs.Bool{Data: true})
		ros.SubscribeInPlace(n, "joint_torques", ros.SensorDataQoS.WithDepth(1), s.take)
		n.Every(Step, s.step)
		return nil
	}
}

func (s *simulator) take(m *sensor_msgs.JointState) {
	torque, err := joints.Pick(m.Name, m.Effort)
	if err != nil {
		s.node.ThrottledLog(time.Second).Warn("dropped a command: its effort " + err.Error())
		return
	}
	if s.arm.Braked {
		s.brakes.Publish(&std_msgs.Bool{})
	}
	s.arm.Drive(torque)
	s.commanded, s.waiting = s.now, 0
}

func (s *simulator) failing(kind string) bool {
	return slices.ContainsFunc(s.Faults, func(f Fault) bool { return f.Kind == kind && s.now >= f.At && s.now-f.At < f.For })
}

func (s *simulator) step() {
	const substeps, patience = 2, int(200 * time.Millisecond / Step)
	if s.waiting > 0 {
		s.waiting--
		return
	}
	if !s.arm.Braked && s.now-s.commanded >= s.timeout {
		s.arm.Brake()
		s.brakes.Publish(&std_msgs.Bool{Data: true})
		s.node.Log().Warn("the torques have ceased, so the brakes hold the arm")
	}
	for range substeps {
		s.now += Step / substeps
		if s.base != nil {
			s.base.carry(Step / substeps)
		}
		s.arm.Step((Step / substeps).Seconds())
	}
	if s.Observe != nil {
		s.Observe(s.now, s.arm)
	}
	stamp := s.node.Now()
	if s.clock != nil {
		stamp = ros.Time(s.now)
		if !s.arm.Braked {
			s.waiting = patience
		}
		s.clock.Publish(&rosgraph_msgs.Clock{Clock: stamp.Stamp()})
	}
	if s.base != nil {
		s.base.publish(stamp)
	}
	// The joint state comes last, as it sets off the controller.
	s.feel(stamp)
	if !s.failing(JointsSilent) {
		a := s.arm
		s.states.Publish(&sensor_msgs.JointState{Header: stamp.Header(""), Name: joints.Names, Position: a.Angle[:], Velocity: a.Speed[:], Effort: a.Torque[:]})
	}
}

func (s *simulator) feel(stamp ros.Time) {
	force := s.arm.Frames[6].In(s.arm.Force)
	if s.failing(ForceZero) {
		force = r3.Vec{}
	}
	if !s.failing(ForceStuck) {
		noisy := func(x float64) float64 { return x + s.ForceNoise*s.node.Rand().NormFloat64() }
		s.wrench.Wrench.Force = geometry_msgs.Vector3{X: noisy(force.X), Y: noisy(force.Y), Z: noisy(force.Z)}
	}
	s.wrench.Header = stamp.Header("tool")
	if !s.failing(ForceSilent) {
		s.wrenches.Publish(&s.wrench)
	}
}
