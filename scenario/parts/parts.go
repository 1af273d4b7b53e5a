// Package parts lists the bases, controllers and other nodes that a robot can be made of, by the
// names that scenarios and the command line give them.
package parts

import (
	"slices"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/behavior"
	"github.com/switchyard-ros/switchyard/nodes/contextmanager"
	"github.com/switchyard-ros/switchyard/nodes/doorfinder"
	"github.com/switchyard-ros/switchyard/nodes/forward"
	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/nodes/logbook"
	"github.com/switchyard-ros/switchyard/nodes/monitor"
	"github.com/switchyard-ros/switchyard/nodes/navigator"
	"github.com/switchyard-ros/switchyard/nodes/pilot"
	"github.com/switchyard-ros/switchyard/nodes/reflex"
	"github.com/switchyard-ros/switchyard/nodes/seeker"
	"github.com/switchyard-ros/switchyard/nodes/spotter"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// Names that other packages depend on.
const (
	Unicycle = "unicycle"
	Reflex   = "reflex"
	GoToGoal = "go_to_goal"

	Path       = "path"
	Constraint = "constraint"
	Behavior   = "behavior"
	Auto       = "auto"

	Navigator = "navigator"
	Monitor   = "monitor"
	Context   = "context"
	Pilot     = "pilot"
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

// Node is one of a robot's nodes. Its name is that of its program too.
type Node struct {
	Name, Summary string
	Setup         ros.Setup
	// Senses tells that it does nothing without a range sensor.
	Senses bool
}

// Clients are the nodes that a robot may list, to compete for it through the arbiter.
var Clients = []Node{
	{Reflex, "keeps a robot from hitting what it senses", reflex.Setup, true},
	{"go_forward", "always asks to go straight on", forward.Setup, false},
	{GoToGoal, "takes a robot to its goals by its sensors, with no map", seeker.Setup, true},
	{"door_finder", "takes a robot through the open doors that it passes", doorfinder.Setup, true},
}

// The nodes that go with any controller.
var (
	Arbiter   = Node{"arbiter", "decides whose commands reach the driver, and keeps them within the braking envelope", arbiter.Setup, false}
	Localizer = Node{"localizer", "corrects odometry against the map, by sonar or lidar", localizer.Setup, true}
	Spotter   = Node{"spotter", "tells the supervisor of obstacles that are not on the map", spotter.Setup, true}
	Logbook   = Node{"logbook", "keeps chosen topics on disk, with their time and place", logbook.Setup, false}
)

// Controller is a way to take a robot to its goals without the supervisor.
type Controller struct {
	Name string
	// Client is the name of the node that takes goals and commands the arbiter. In a
	// scenario it is the key of the parameters of all Nodes too.
	Client string
	Nodes  []Node
	// Maps tells that it does nothing without the map.
	Maps bool
}

// Controllers are all that there are but [Path], which is the follower's.
var Controllers = []Controller{
	{Constraint, Navigator, []Node{
		{Monitor, "tells when a wall, a pillar or a corner begins or ceases to constrain a robot", monitor.Setup, false},
		{Navigator, "drives a robot to its goals from constraint to constraint; it needs the monitor", navigator.Setup, false},
	}, true},
	{Behavior, Behavior, behaviorNodes(), false},
	{Auto, Context, []Node{{Context, "takes a robot's goals, and plays the net that chooses its control law", contextmanager.Setup, true}}, false},
}

// Laws are the nodes among which the context manager chooses, by the keys of their parameters.
var Laws = []Controller{
	{Client: Pilot, Nodes: []Node{pilotNode}},
	FindController(Constraint),
	{Client: Behavior, Nodes: behaviorNodes()[:1]},
}

var pilotNode = Node{Pilot, "maps what a robot senses, and plans and follows paths round it, for the context manager", pilot.Setup, true}

func behaviorNodes() (nodes []Node) {
	for _, n := range behavior.Nodes() {
		nodes = append(nodes, Node{n.Name, n.Summary, n.Setup, n.Name == Behavior})
	}
	return nodes
}

// FindController returns the controller of a name. That of [Path] is zero.
func FindController(name string) Controller {
	if i := slices.IndexFunc(Controllers, func(c Controller) bool { return c.Name == name }); i >= 0 {
		return Controllers[i]
	}
	return Controller{}
}

// Nodes returns each [Node] of this package.
func Nodes() []Node {
	nodes := []Node{Arbiter, Localizer, Spotter, Logbook}
	for _, c := range Controllers {
		nodes = append(nodes, c.Nodes...)
	}
	return slices.Concat(nodes, []Node{pilotNode}, Clients)
}

// FindBase returns the base of a name, or the default one.
func FindBase(name string) Base {
	return Bases[max(0, slices.IndexFunc(Bases, func(b Base) bool { return b.Name == name }))]
}

// Find returns the node of a name, which must be that of one.
func Find(name string) Node {
	nodes := Nodes()
	return nodes[slices.IndexFunc(nodes, func(n Node) bool { return n.Name == name })]
}

// Try starts the node on its own, and returns its parameters or why it does not
// start. So the node itself is the one judge of its parameters.
func (c Node) Try(parameters map[string]any) (declared []ros.ParamInfo, err error) {
	_, err = embedded.New(embedded.Options{}).Start(ros.Options{Name: c.Name, Parameters: parameters}, func(n *ros.Node) error {
		defer func() { declared = n.Parameters() }()
		return c.Setup(n)
	})
	return declared, err
}

// Declared returns those of some values that are for the given parameters.
func Declared(parameters []ros.ParamInfo, values map[string]any) map[string]any {
	kept := map[string]any{}
	for _, p := range parameters {
		if value, ok := values[p.Name]; ok {
			kept[p.Name] = value
		}
	}
	return kept
}
