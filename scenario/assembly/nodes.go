// Package assembly turns a scenario into the nodes that simulate and control its fleet: a
// simulator, a map, the supervisor, and each robot's driver, arbiter and controllers.
package assembly

import (
	"maps"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/sim"
)

// Node is one node of a scenario, ready to be started on any back end.
type Node struct {
	Options ros.Options
	Setup   ros.Setup
}

// Supervisor is the name of the supervisor's node.
const Supervisor = "supervisor"

// LockTopic is that of the lock which a robot's arbiter has if the scenario uses it.
const LockTopic = "lock"

// Nodes returns the nodes of a scenario. Each robot with no localizer gets one that places it on
// the map, unless the caller has them placed by [PlaceOdometry].
func Nodes(s *spec.Scenario, config simulator.Config, placed bool) []Node {
	nodes := []Node{{ros.Options{Name: "map_server"}, mapserver.New(s.World)}}
	if s.MapPeriod > 0 {
		nodes[0].Options.Parameters = map[string]any{"period": s.MapPeriod.Seconds()}
	}
	if Supervised(s) > 0 {
		parameters := map[string]any{
			"enabled": s.Supervisor.Enabled, "sector_length": s.Supervisor.SectorLength,
			"smoothing": s.Supervisor.Smoothing, "patience": s.Supervisor.Patience.Seconds(),
			// The first request names every robot, and so waits for them all.
			"startup_wait": 0.0,
		}
		keepClear(s, parameters)
		nodes = append(nodes, Node{ros.Options{Name: Supervisor, Parameters: parameters}, supervisor.Setup})
	}
	lockable := map[string]bool{}
	for _, e := range s.Events {
		lockable[e.Robot] = lockable[e.Robot] || e.Lock
	}
	for i := range s.Robots {
		r := &s.Robots[i]
		if !placed && !r.Localized() {
			nodes = append(nodes, localization(r))
		}
		nodes = append(nodes, robotNodes(r, lockable[r.Name])...)
	}
	return append(nodes, Node{ros.Options{Name: "simulator", Parameters: map[string]any{}}, simulator.New(config)})
}

// keepClear adds the supervisor's parameters for making way, spreading and diverting, where
// they are not the defaults.
func keepClear(s *spec.Scenario, parameters map[string]any) {
	if !s.Supervisor.MakeWay {
		parameters["make_way"] = false
	}
	if !s.Supervisor.Spread {
		parameters["spread"] = false
	}
	if !s.Supervisor.Divert {
		parameters["divert"] = false
	}
}

// StayPut names the robots that the supervisor knows and may not move.
func StayPut(s *spec.Scenario) (names []string) {
	for i := range s.Robots {
		if r := &s.Robots[i]; r.StaysPut && r.Supervised() {
			names = append(names, r.Name)
		}
	}
	return names
}

// Supervised counts the robots that the supervisor knows.
func Supervised(s *spec.Scenario) (count int) {
	for i := range s.Robots {
		if s.Robots[i].Supervised() {
			count++
		}
	}
	return count
}

// localization returns the node that fixes a robot's odometry frame at its start.
func localization(r *spec.Robot) Node {
	parameters := map[string]any{"child": r.Namespace + "/odom", "x": r.Start.X, "y": r.Start.Y, "heading": r.Start.Heading, "movable": false}
	return Node{ros.Options{Name: "localization", Namespace: r.Namespace, Parameters: parameters}, statictf.Setup}
}

func robotNodes(r *spec.Robot, lockable bool) (nodes []Node) {
	odom, base := r.Namespace+"/odom", r.Namespace+"/base_link"
	add := func(name string, setup ros.Setup, parameters map[string]any) {
		nodes = append(nodes, Node{ros.Options{Name: name, Namespace: r.Namespace, Parameters: parameters}, setup})
	}
	kind := parts.FindBase(r.Base)
	driver := map[string]any{"max_speed": r.MaxSpeed, "max_turn_rate": r.MaxTurnRate, "odom_frame": odom, "base_frame": base}
	if kind.Emulator != nil {
		add("emulator", kind.Emulator, nil)
		driver["port"] = "ros"
	}
	maps.Copy(driver, r.Driver)
	add("driver", kind.Driver, driver)
	for _, n := range r.Nodes {
		parameters := withSensors(r, n)
		if n.Name == parts.Arbiter.Name && lockable {
			maps.Copy(parameters, map[string]any{"locks.operator.topic": LockTopic, "locks.operator.priority": 255, "locks.operator.timeout": 0.0})
		}
		add(n.Name, parts.Find(n.Name).Setup, parameters)
	}
	if r.Supervised() {
		parameters := map[string]any{
			"robot_name": r.Name, "margin": r.Margin, "pose_error": r.PoseError, "goal_tolerance": r.GoalTolerance, "wheel_noise": r.WheelNoise,
			"odom_period": simulator.Step.Seconds(), "enters": r.Enters, "stays_put": r.StaysPut, "use_map": !r.Mapless, "base_frame": base,
		}
		if r.TakesRoom {
			parameters["roams"] = true
		}
		maps.Copy(parameters, r.Body())
		add("follower", follower.Setup, parameters)
	}
	return nodes
}

// Programs names what a simulated robot runs on ROS 2, as "switchyard node" knows
// them, in the order in which they start.
func Programs(r *spec.Robot) (names []string) {
	if kind := parts.FindBase(r.Base); kind.Emulator != nil {
		names = append(names, kind.EmulatorName())
	}
	names = append(names, r.Base)
	for _, n := range r.Nodes {
		names = append(names, n.Name)
	}
	if r.Supervised() {
		names = append(names, "follower")
	}
	if r.Routed() {
		names = append(names, "mission")
	}
	return names
}

// Simulation returns the floor and the robots for the simulator.
func Simulation(s *spec.Scenario) simulator.Config {
	stalls := map[string][]sim.Stall{}
	for _, e := range s.Events {
		if e.Stall > 0 {
			stalls[e.Robot] = append(stalls[e.Robot], sim.Stall{At: e.At, For: e.Stall})
		}
	}
	config := simulator.Config{World: s.TrueWorld(), Seed: s.Seed, Obstacles: s.Obstacles}
	for _, r := range s.Robots {
		config.Robots = append(config.Robots, simulator.Robot{
			Name: r.Name, Namespace: r.Namespace, Start: r.Start, Radius: r.Radius,
			Limits: sim.Limits{Speed: r.MaxSpeed, TurnRate: r.MaxTurnRate, Accel: r.MaxAccel, TurnAccel: r.MaxTurnAccel},
			Delay:  r.CommandDelay, Noise: r.WheelNoise, Stalls: stalls[r.Name], Enters: r.Enters, Leaves: r.Leaves,
			Drift: r.Drift, Quirks: r.Quirks, Sensors: r.Sensors,
		})
	}
	return config
}

// Mission returns a mission of a robot as the supervisor takes it.
func Mission(r *spec.Robot, m *spec.Mission) protocol.Mission {
	mission := protocol.Mission{Robot: r.Name, Path: m.Path, Laps: m.Laps, Leaves: r.Leaves}
	for _, goal := range m.Goals {
		mission.Goals = append(mission.Goals, protocol.Goal(goal))
	}
	return mission
}

// PlaceOdometry stands in for the localisation of the robots that have no localizer.
func PlaceOdometry(n *ros.Node, s *spec.Scenario, mapFrame string) {
	var starts []geometry_msgs.TransformStamped
	for _, r := range s.Robots {
		if !r.Localized() {
			starts = append(starts, tf.Stamped(n.Now(), mapFrame, r.Namespace+"/odom", r.Start))
		}
	}
	if len(starts) > 0 {
		tf.NewStaticBroadcaster(n).Send(starts...)
	}
}

// Lean is [Nodes] for a run to which no other program can listen. Ranges that no node reads
// need no simulating then, and no transform from odom to base_link to place them.
func Lean(s *spec.Scenario, config simulator.Config) []Node {
	blind := map[string]bool{}
	for i := range config.Robots {
		r := &config.Robots[i]
		if !readsRanges(&s.Robots[i]) {
			r.Sensors, blind[r.Namespace] = simulator.Sensors{Bumpers: r.Bumpers}, true
		}
	}
	nodes := Nodes(s, config, false)
	for _, n := range nodes {
		if n.Options.Name == "driver" && blind[n.Options.Namespace] {
			n.Options.Parameters["publish_tf"] = false
		}
	}
	return nodes
}

func readsRanges(r *spec.Robot) bool {
	return r.Guarded() && r.Ranges() || !r.Routed() || len(r.Nodes) > 1
}
