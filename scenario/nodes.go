package scenario

import (
	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/nodes/statictf"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/sim"
)

// Node is one node of a scenario, ready to be started on any back end.
type Node struct {
	Options ros.Options
	Setup   ros.Setup
}

const supervisorName = "supervisor"

// Nodes returns the nodes that simulate and control a scenario's fleet.
func Nodes(s *spec.Scenario) []Node {
	nodes := []Node{
		{ros.Options{Name: "map_server"}, mapserver.New(s.World)},
		{ros.Options{Name: supervisorName, Parameters: map[string]any{
			"enabled": s.Supervisor.Enabled, "sector_length": s.Supervisor.SectorLength,
			"smoothing": s.Supervisor.Smoothing, "patience": s.Supervisor.Patience.Seconds(),
			// The first request names every robot, and so waits for them all.
			"startup_wait": 0.0,
		}}, supervisor.Setup},
	}
	for i := range s.Robots {
		nodes = append(nodes, robotNodes(&s.Robots[i])...)
	}
	return append(nodes, Node{ros.Options{Name: "simulator"}, simulator.New(simulation(s))})
}

func robotNodes(r *spec.Robot) []Node {
	odom, base := r.Namespace+"/odom", r.Namespace+"/base_link"
	node := func(name string, setup ros.Setup, parameters map[string]any) Node {
		return Node{ros.Options{Name: name, Namespace: r.Namespace, Parameters: parameters}, setup}
	}
	return []Node{
		node("localization", statictf.Setup, map[string]any{"child": odom, "x": r.Start.X, "y": r.Start.Y, "heading": r.Start.Heading}),
		node("driver", unicycle.Setup, map[string]any{
			"max_speed": r.MaxSpeed, "max_turn_rate": r.MaxTurnRate, "odom_frame": odom, "base_frame": base,
		}),
		node("arbiter", arbiter.Setup, map[string]any{"base_frame": base}),
		node("follower", follower.Setup, map[string]any{
			"robot_name": r.Name, "radius": r.Radius, "margin": r.Margin, "goal_tolerance": r.GoalTolerance,
			"max_speed": r.MaxSpeed, "max_accel": r.MaxAccel, "max_turn_rate": r.MaxTurnRate, "max_turn_accel": r.MaxTurnAccel,
			"command_delay": r.CommandDelay.Seconds(), "wheel_noise": r.WheelNoise, "odom_period": simulator.Step.Seconds(),
			"enters": r.Enters, "base_frame": base,
		}),
	}
}

func simulation(s *spec.Scenario) simulator.Config {
	stalls := map[string][]sim.Stall{}
	for _, e := range s.Events {
		if e.Stall > 0 {
			stalls[e.Robot] = append(stalls[e.Robot], sim.Stall{At: e.At, For: e.Stall})
		}
	}
	config := simulator.Config{World: s.World, Seed: s.Seed}
	for _, r := range s.Robots {
		config.Robots = append(config.Robots, simulator.Robot{
			Name: r.Name, Namespace: r.Namespace, Start: r.Start, Radius: r.Radius,
			Limits: sim.Limits{Speed: r.MaxSpeed, TurnRate: r.MaxTurnRate, Accel: r.MaxAccel, TurnAccel: r.MaxTurnAccel},
			Delay:  r.CommandDelay, Noise: r.WheelNoise, Stalls: stalls[r.Name], Enters: r.Enters, Leaves: r.Leaves,
		})
	}
	return config
}

func mission(r *spec.Robot, m *spec.Mission) dispatch.Mission {
	mission := dispatch.Mission{Robot: r.Name, Path: m.Path, Laps: m.Laps, Leaves: r.Leaves}
	for _, goal := range m.Goals {
		mission.Goals = append(mission.Goals, dispatch.Goal(goal))
	}
	return mission
}
