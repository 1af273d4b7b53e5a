package assembly

import (
	"fmt"
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// gazeboLidar is for robots that the scenario gives none. It is slow, since Gazebo renders each scan.
var gazeboLidar = simulator.Lidar{Beams: 360, FOV: 2 * math.Pi, Range: 12, Rate: 5, Noise: 0.01}

// ForGazebo returns a scenario as Gazebo can play it, and warnings of what differs. Every
// robot is a unicycle there, and its only sensor a lidar. With lidars false, a robot that has
// no range sensor gets none.
func ForGazebo(s *spec.Scenario, lidars bool) (*spec.Scenario, []string, error) {
	if len(s.Robots) > gazebo.MaxRobots {
		return nil, nil, fmt.Errorf("%s has %d robots, and at most %d go into Gazebo", s.File, len(s.Robots), gazebo.MaxRobots)
	}
	var warnings []string
	// Each loss is told once, with the first that it befalls.
	told := map[string]bool{}
	lose := func(lost bool, kind, name, what string) bool {
		if lost && !told[what] {
			told[what] = true
			warnings = append(warnings, fmt.Sprintf("%s: %s %q, and any like it: %s", s.File, kind, name, what))
		}
		return lost
	}
	played := *s
	played.Robots = slices.Clone(s.Robots)
	for i := range played.Robots {
		r := &played.Robots[i]
		for _, other := range played.Robots[:i] {
			if geom.Distance(r.Start.Point(), other.Start.Point()) < r.Radius+other.Radius {
				return nil, nil, fmt.Errorf("%s: robots %q and %q start in each other, and in Gazebo neither can be off the floor", s.File, other.Name, r.Name)
			}
		}
		lose(r.Base != parts.Unicycle, "robot", r.Name, "in Gazebo its base is a differential drive of the same size and limits")
		lose(len(r.Sonar.Mounts)+len(r.Infrared.Mounts) > 0, "robot", r.Name, "sonars and infrareds are not exported, so it senses by lidar")
		lose(r.Bumpers, "robot", r.Name, "bumpers are not exported")
		lose(r.Lidar.Lost > 0, "robot", r.Name, "Gazebo's lidar loses no echoes")
		lose(r.Drift != sim.Drift{}, "robot", r.Name, "wheel_slip and odometry_drift are not exported; the physics has its own")
		r.Drift = sim.Drift{}
		lose(r.Quirks != simulator.Quirks{}, "robot", r.Name, "a faulty twist, a filter and the simulated AMCL are not exported")
		r.Quirks = simulator.Quirks{}
		lose(r.Enters || r.Leaves, "robot", r.Name, "in Gazebo it is on the floor all the time, despite enter and leave")
		lidar := r.Lidar
		if lidar.Beams == 0 && (lidars || r.Ranges()) {
			lidar = gazeboLidar
		}
		r.CommandDelay = r.Latency() // which its other nodes have been told
		r.Base, r.Driver, r.Sensors, r.Enters, r.Leaves = parts.Unicycle, nil, simulator.Sensors{Lidar: lidar}, false, false
	}
	played.Obstacles = slices.DeleteFunc(slices.Clone(s.Obstacles), func(o sim.Obstacle) bool {
		return lose(len(o.Path) > 0, "obstacle", o.Name, "it moves, so it is not exported")
	})
	played.Events = slices.DeleteFunc(slices.Clone(s.Events), func(e spec.Event) bool {
		return lose(e.Stall > 0, "robot", e.Robot, "its stalls are not played in Gazebo")
	})
	return &played, warnings, nil
}

// GazeboScene returns what stands in Gazebo, for a scenario from [ForGazebo].
func GazeboScene(s *spec.Scenario) *gazebo.Scene {
	scene := &gazebo.Scene{World: s.TrueWorld(), Obstacles: s.Obstacles}
	for i, simulated := range Simulation(s).Robots {
		r, l := &s.Robots[i], simulated.Lidar
		scene.Robots = append(scene.Robots, gazebo.Robot{
			Name: r.Name, Namespace: r.Namespace, Start: r.Start, Radius: r.Radius, Limits: simulated.Limits,
			Lidar:     gazebo.Lidar{Beams: l.Beams, FOV: l.FOV, Range: l.Range, Rate: l.Rate, Noise: l.Noise},
			Localizes: r.Has(parts.Localizer.Name), Programs: Programs(r),
		})
	}
	return scene
}
