// Package parts lists the bases and the clients that a robot can be made of, by the
// names that scenarios and the command line give them.
package parts

import (
	"slices"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/nodes/doorfinder"
	"github.com/switchyard-ros/switchyard/nodes/forward"
	"github.com/switchyard-ros/switchyard/nodes/reflex"
	"github.com/switchyard-ros/switchyard/nodes/seeker"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// Names that other packages depend on.
const (
	Unicycle = "unicycle"
	Reflex   = "reflex"
	GoToGoal = "go_to_goal"
)

// Base is a kind of robot base.
type Base struct {
	Name, Summary string
	Driver        ros.Setup
	// Emulator is nil, and Profile zero, for a base that is no particular machine.
	Emulator ros.Setup
	Profile  drivers.Profile
}

// Bases are all that there are. The first is the default.
var Bases = []Base{
	{Name: Unicycle, Summary: "drives any differential base, by twist or by wheel speeds", Driver: unicycle.Setup},
	{"nomad200", "drives a Nomad 200, over TCP or a serial port", nomad200.Setup, nomad200.Emulate, nomad200.Profile()},
	{"labmate", "drives a LABMATE, by an encoding of Switchyard's own", labmate.Setup, labmate.Emulate, labmate.Profile()},
}

// EmulatorName returns the name of the emulator's program.
func (b Base) EmulatorName() string { return b.Name + "_emulator" }

// Client is a node that competes for the robot through the arbiter.
type Client struct {
	Name, Summary string
	Setup         ros.Setup
	// Senses tells that it does nothing without a range sensor.
	Senses bool
}

// Clients are all that there are.
var Clients = []Client{
	{Reflex, "keeps a robot from hitting what it senses", reflex.Setup, true},
	{"go_forward", "always asks to go straight on", forward.Setup, false},
	{GoToGoal, "takes a robot to its goals by its sensors, with no map", seeker.Setup, true},
	{"door_finder", "takes a robot through the open doors that it passes", doorfinder.Setup, true},
}

// FindBase returns the base of a name, or the default one.
func FindBase(name string) Base {
	return Bases[max(0, slices.IndexFunc(Bases, func(b Base) bool { return b.Name == name }))]
}

// FindClient returns the client of a name, which must be that of one.
func FindClient(name string) Client {
	return Clients[slices.IndexFunc(Clients, func(c Client) bool { return c.Name == name })]
}

// Try starts the client on its own, and returns its parameters or why it does not
// start. So the node itself is the one judge of its parameters.
func (c Client) Try(parameters map[string]any) (declared []ros.ParamInfo, err error) {
	_, err = embedded.New(embedded.Options{}).Start(ros.Options{Name: c.Name, Parameters: parameters}, func(n *ros.Node) error {
		defer func() { declared = n.Parameters() }()
		return c.Setup(n)
	})
	return declared, err
}
