// Package gazebo puts a fleet into Gazebo (gz sim Harmonic and later).
//
// [Export] turns a [Scene] into files: a world, a model for each robot, and the
// configuration of ros_gz_bridge. [Files.Write] stores them. At run time the node of
// [Observer] places the robots on the map by Gazebo's true poses, and judges contacts.
//
// docs/gazebo.md lists the sources that each name in those files was checked against.
package gazebo

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on a scene.
const (
	MaxRobots = 200
	MaxShapes = 20_000 // boxes and cylinders of the floor plan
)

const (
	// physicsStep is also the period of /clock, which every node hears. Gazebo's usual
	// 1 ms would cost five times as much, and a wheeled base does not need it.
	physicsStep = 5 * time.Millisecond
	// posePeriod is that of odometry and of true poses, as in the built-in simulator.
	posePeriod = 50 * time.Millisecond
)

// Scene is what stands in Gazebo. The world frame there is the map frame.
type Scene struct {
	// World may be nil, for an open plane.
	World *world.World
	// Obstacles are on no map. They stand still, whatever their paths.
	Obstacles []sim.Obstacle
	Robots    []Robot
	// Parameters is the text of a ROS 2 parameter file for the robots' nodes.
	Parameters string
}

// Robot is a disc on two wheels.
type Robot struct {
	Name string
	// Namespace is a ROS name without slashes. It is the prefix of topics and frames.
	Namespace string
	Start     geom.Pose
	Radius    float64 // m
	Limits    sim.Limits
	Lidar     Lidar
	// Localizes tells that one of its own nodes places it on the map.
	Localizes bool
	// Programs name its nodes, for the launch file.
	Programs []string
}

// Lidar is a scanner at the robot's centre that faces ahead. One without beams is none.
type Lidar struct {
	Beams int
	FOV   float64 // rad
	Range float64 // m
	Rate  float64 // Hz
	Noise float64 // m, standard deviation
}

// The topics under a robot's namespace.
const (
	commandTopic  = "base/cmd_vel"
	odometryTopic = "base/odom"
	truthTopic    = "base/true_odom"
	scanTopic     = "scan"
)

func (r *Robot) topic(name string) string { return "/" + r.Namespace + "/" + name }
func (r *Robot) frame(name string) string { return r.Namespace + "/" + name }

var rosName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (s *Scene) validate() error {
	if len(s.Robots) > MaxRobots {
		return fmt.Errorf("there are %d robots, and at most %d go into Gazebo", len(s.Robots), MaxRobots)
	}
	taken := map[string]bool{}
	for _, r := range s.Robots {
		l := r.Limits
		switch {
		case !rosName.MatchString(r.Namespace) || taken[r.Namespace]:
			return fmt.Errorf("robot %q: the namespace %q is no ROS name, or is another robot's", r.Name, r.Namespace)
		case !(min(r.Radius, l.Speed, l.TurnRate, l.Accel, l.TurnAccel) > 0):
			return fmt.Errorf("robot %q: its radius and its limits must be positive", r.Name)
		case r.Lidar.Beams != 0 && (r.Lidar.Beams < 2 || !(min(r.Lidar.FOV, r.Lidar.Range, r.Lidar.Rate) > 0)):
			return fmt.Errorf("robot %q: a lidar in Gazebo needs at least 2 beams, and a positive fov, range and rate", r.Name)
		}
		taken[r.Namespace] = true
	}
	return nil
}

// modelNames returns each robot's name in Gazebo, which is that of its folder too. It is
// its namespace, unless SDF reserves that or a file system could take it for another's.
// No namespace has a hyphen, so names with one are free.
func (s *Scene) modelNames() []string {
	names, taken := make([]string, len(s.Robots)), map[string]bool{"world": true}
	for i, r := range s.Robots {
		names[i] = r.Namespace
		folded := strings.ToLower(r.Namespace)
		if taken[folded] || strings.HasPrefix(folded, "__") {
			names[i] = fmt.Sprintf("%s-%d", r.Namespace, i+1)
		}
		taken[folded] = true
	}
	return names
}
