package scenario

import (
	"errors"
	"fmt"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/internal/simclock"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Stage returns one node that is all of a scenario but its controllers, for a
// fleet whose other nodes run in processes of their own. It simulates the bases,
// stands in for localisation, and can play the missions and publish /clock.
func Stage(s *spec.Scenario) ros.Setup {
	return func(n *ros.Node) error {
		if err := CheckForProcesses(s); err != nil {
			return err
		}
		fixed := ros.ReadOnly()
		play := ros.Declare(n, "play", true, "Submit the scenario's missions and events once all robots are up. If false, they stand until given goals.", fixed).Get()
		localize := ros.Declare(n, "localize", true, "Publish on /tf_static the odometry frame of each robot that has no localizer. Turn it off if another node does.", fixed).Get()
		speed := ros.Declare(n, "speed", 0.0, "Publish /clock at up to this speed; 0 for no /clock. Every node then needs use_sim_time.",
			ros.Unit("times real time"), ros.Range(0, MaxSpeed), fixed).Check(func(speed float64) error {
			if speed != 0 && speed < MinSpeed {
				return fmt.Errorf("it must be 0, or at least %v", MinSpeed)
			}
			return nil
		}).Get()
		recorded := declareAwaitRecorder(n)

		config := assembly.Simulation(s)
		if play {
			g := &gate{director: NewDirector(s, Options{}), recorded: recorded}
			g.director.OnDone = g.director.logResult
			if !n.Virtual() {
				g.recovery = newRecovery(speed)
			}
			if err := g.setup(n); err != nil {
				return err
			}
			config.Hold = g.hold
		}
		if err := simulator.New(config)(n); err != nil {
			return err
		}
		if localize {
			assembly.PlaceOdometry(n, s, valueOf[string](n, "map_frame"))
		}
		if speed > 0 {
			if !valueOf[bool](n, "use_sim_time") {
				return errors.New("speed needs use_sim_time, for this node and for all others")
			}
			simclock.Publish(n, speed, simclock.Step(s))
		}
		return nil
	}
}

// valueOf returns a parameter that another part of the node has declared.
func valueOf[T ros.ParamValue](n *ros.Node, name string) (value T) {
	for _, p := range n.Parameters() {
		if p.Name == name {
			value, _ = p.Value.(T)
		}
	}
	return value
}

func (d *Director) logResult() {
	log := d.node.Log()
	result, err := d.Result()
	if err != nil {
		log.Error("the scenario broke off: " + err.Error())
		return
	}
	arrived := 0
	for _, r := range result.Robots {
		if r.Outcome == judge.Arrived {
			arrived++
		} else {
			log.Warn(fmt.Sprintf("%s: %s: %s", r.Name, r.Outcome, r.Reason))
		}
	}
	log.Info(fmt.Sprintf("the scenario is over after %.1f s: %d of %d arrived, with %d collisions",
		result.SimTime, arrived, len(result.Robots), result.Collisions))
}

// GazeboStage is [Stage] for a scenario from [assembly.ForGazebo], whose robots are in Gazebo.
func GazeboStage(s *spec.Scenario) ros.Setup {
	return func(n *ros.Node) error {
		var hold func() bool
		recorded := declareAwaitRecorder(n)
		if ros.Declare(n, "play", true, "Submit the scenario's missions and events once all robots are up. If false, they stand until given goals.", ros.ReadOnly()).Get() {
			g := &gate{director: NewDirector(s, Options{}), recorded: recorded}
			g.director.OnDone = g.director.logResult
			if err := g.setup(n); err != nil {
				return err
			}
			hold = g.hold
		}
		return gazebo.Observer(assembly.GazeboScene(s), hold)(n)
	}
}

// CheckForProcesses returns why a scenario cannot be played with its nodes on ROS 2.
func CheckForProcesses(s *spec.Scenario) error {
	const how = `only "switchyard run" without --ros2, and "switchyard stress", can play`
	switch {
	case len(s.Faults) > 0:
		return fmt.Errorf(`%s has faults, which %s; remove the key "faults", and kill or cut off the processes yourself`, s.File, how)
	case s.Supervisor.Replicas > 0:
		return fmt.Errorf(`%s has replicas, which %s; remove the key "replicas", or start each with supervisor.launch.py`, s.File, how)
	}
	return nil
}
