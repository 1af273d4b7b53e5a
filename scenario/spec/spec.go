// Package spec reads scenario files: a world, the robots in it, what each is
// to do, and what happens on the way.
//
// A [Scenario] that [Load] or [Read] returns is whole and checked. Defaults are
// filled in, every number is finite and in range, and every robot fits at its
// start and at its goals. Whether the missions can finish together is for the
// supervisor to say. Errors read "file:line:column: cause".
//
// docs/scenario.md is the reference of the format.
package spec

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Scenario is the content of a scenario file.
type Scenario struct {
	File string
	// Files are all that [Load] has read it from, maps and images included.
	Files []string
	// World is the map that is published. It is never nil.
	World *world.World
	// Truth is nil unless the map differs from what is there. See [Scenario.TrueWorld].
	Truth *world.World
	// Timeout is in simulated time.
	Timeout time.Duration
	// MapPeriod, unless it is 0, has the map published volatile at that period.
	MapPeriod  time.Duration
	Seed       int64
	Supervisor Supervisor
	Robots     []Robot
	// Obstacles are not in World, and each has a name of its own.
	Obstacles []sim.Obstacle
	// Events are in order of time, and then in the order of the file.
	Events []Event
	// Faults are in the order of the file.
	Faults []Fault
	// Work is nil if robots get no goals but those of the file.
	Work *Work
	// Warnings tell of what was read but may not be what the author meant.
	Warnings []string
}

// Supervisor holds the fleet's traffic settings.
type Supervisor struct {
	Enabled      bool
	SectorLength float64 // m
	// Smoothing is how far, in metres, the curve may leave the straight lines
	// between a path's points. Zero keeps corners sharp.
	Smoothing float64
	// Patience is the wait after which nobody new may cut in ahead of a robot.
	Patience time.Duration
	// MakeWay, Spread and Divert are the supervisor's parameters of those names.
	MakeWay, Spread, Divert bool
	// Replicas is on how many computers it runs, or zero if it is alone.
	Replicas int
}

// Robot is one robot and its first mission.
type Robot struct {
	Name string
	// Namespace is a valid ROS name that no other robot has, and is never
	// "supervisor". It equals Name where Name is such a name.
	Namespace string
	Start     geom.Pose
	Mission   Mission
	// Base is the name of one of [parts.Bases].
	Base string
	// Controller is [parts.Path], or the name of one of [parts.Controllers]. With any
	// other, or with clients, the robot has no follower and its missions have only goals.
	Controller string
	// Mapless tells that it has only its sensors.
	Mapless bool
	// InFleet tells that its controller is [parts.Auto], and shares the supervisor with others.
	InFleet bool
	// TakesRoom tells that other clients drive it on a shared floor, within room from the supervisor.
	TakesRoom bool
	// Clients name the nodes that compete for the robot, that of its controller first.
	Clients []string
	// Nodes are its arbiter, and then those of [parts.Nodes] that it has.
	Nodes []Node
	// Driver has the parameters by which its driver knows of rings that were moved.
	Driver map[string]any
	simulator.Sensors

	Radius        float64 // m
	MaxSpeed      float64 // m/s
	MaxAccel      float64 // m/s²
	MaxTurnRate   float64 // rad/s
	MaxTurnAccel  float64 // rad/s²
	GoalTolerance float64 // m
	Margin        float64 // m of tracking error allowed
	PoseError     float64 // m allowed beside that, for the error of localisation
	CommandDelay  time.Duration
	WheelNoise    float64 // as a share of a wheel's speed
	Drift         sim.Drift
	Quirks        simulator.Quirks

	// Enters and Leaves put the robot off the floor before it starts and after
	// it arrives.
	Enters, Leaves bool
	// StaysPut keeps the supervisor from moving it out of the way.
	StaysPut bool

	// Works tells that it takes part in the scenario's Work. Places are its goals if that
	// has no stations; robots share them.
	Works  bool
	Places []r2.Vec
	// Stations are those of the work that it can reach.
	Stations []Goal
}

// Node is one of [parts.Nodes] on a robot.
type Node struct {
	Name string
	// Parameters are the file's, over what the node must know of its robot.
	Parameters map[string]any
}

// Mission is either goals to plan for or a path to follow. With neither, the
// robot is parked.
type Mission struct {
	Goals []Goal
	Path  []r2.Vec
	// Laps, if not zero, closes Path and is how often to drive round it.
	Laps int
}

// Goal is a place at which to stop.
type Goal struct {
	Point   r2.Vec
	Turn    bool // whether to turn to Heading there
	Heading float64
	Dwell   time.Duration
}

// Event is something that happens to a robot during the run. Exactly one of
// the fields after Robot is set.
type Event struct {
	At time.Duration
	// Robot is the Name of one of the scenario's robots.
	Robot   string
	Mission *Mission
	Cancel  bool
	Stall   time.Duration
	Client  *ClientChange
	Teleop  *Teleop
	// Press and Reset work the emergency stop.
	Press, Reset bool
	// Lock and Unlock work a lock of the arbiter, which keeps all its inputs and clients from the robot.
	Lock, Unlock bool
	// Switch goes to the behaviour layers by their services, and Order as a message.
	Switch *Switch
	Order  *switchyard_msgs.Order
}

// Teleop is a joystick that is held still for a time.
type Teleop struct {
	geom.Twist
	For time.Duration
}

// Switch turns a behaviour layer on or off.
type Switch struct {
	Layer string
	On    bool
}

// ClientChange changes how the arbiter treats a client. What is zero stays as it is.
type ClientChange struct {
	Name            string
	Priority        uint8
	Suspend, Resume bool
}
