package nomad200

import (
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/machine"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// emulator gives a machine the simulator's robot for its body.
type emulator struct {
	node    *ros.Node
	machine *machine.Machine
	powered time.Duration // when, on the node's clock

	plant *link.Plant
	told  geom.Twist
	angle float64 // that the turret was last told

	// The body at the simulator's last step.
	pose     geom.Pose
	twist    geom.Twist
	bearings []float64
}

// Emulate makes n a Nomad 200 on a serial line, over the simulator.
//
//	link/to_base, link/from_base         in, out  std_msgs/UInt8MultiArray
//	base/cmd_vel, base/turret            out      to the simulator
//	base/odom, sonar, infrared, bumpers  in       from the simulator
//
// It obeys at once, and answers at the simulator's next step. That is about as long as
// a reply takes at 9600 baud, and so no reply has a stale pose.
func Emulate(n *ros.Node) error {
	var e *emulator
	send := link.Serve(n, func(data []byte) {
		e.advance()
		e.machine.Receive(data)
		e.machine.Execute()
		e.drive()
	})
	e = newEmulator(n, func() {
		if replies := e.machine.Serve(); len(replies) > 0 {
			send(replies)
		}
	})
	return nil
}

// newEmulator calls stepped after each step of the simulator.
func newEmulator(n *ros.Node, stepped func()) *emulator {
	e := &emulator{node: n, machine: machine.New(), powered: n.Elapsed()}
	scale := declareInfraredScale(n)
	// A timer runs after the other messages of the same step.
	step := n.NewTimer(func() {
		e.advance()
		e.machine.Sense(e.pose, e.twist)
		e.machine.Touch(e.bearings)
		stepped()
		e.drive()
	})
	e.plant = link.NewPlant(n, link.Senses{
		Odometry: func(pose geom.Pose, twist geom.Twist) {
			if 0*(pose.X+pose.Y+pose.Heading+twist.Speed+twist.TurnRate) == 0 {
				e.pose, e.twist = pose, twist
				step.Reset(0)
			}
		},
		Sonar:    func(i int, distance float64) { e.advance(); e.machine.Echo(i, distance) },
		Infrared: func(i int, distance float64) { e.advance(); e.machine.Reflection(i, distance/scale) },
		Bumpers:  func(bearings []float64) { e.bearings = append(e.bearings[:0], bearings...) },
	})
	return e
}

func (e *emulator) advance() { e.machine.Advance(e.node.Elapsed() - e.powered) }

// drive tells the body what has changed. It repeats a stop until the body has stopped.
func (e *emulator) drive() {
	if twist := e.machine.Twist(); twist != e.told || twist == (geom.Twist{}) && e.twist != twist {
		e.plant.Drive(twist)
		e.told = twist
	}
	if angle := e.machine.Turret(); angle != e.angle {
		e.plant.Turret(angle)
		e.angle = angle
	}
}
