// Package seeker is the go-to-goal client of the arbiter. It needs no map, but it needs
// the reflex above it. Package seeking steers.
//
//	goal_pose                                         in  geometry_msgs/PoseStamped; replaces the goals
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	commands, decisions, emergency_stopped, ~/status  as for every client
//
// At its last goal it holds the robot still, against clients of lower priority.
package seeker

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/seeking"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

type seeker struct {
	node   *ros.Node
	client *client.Client
	senses *senses.Senses

	body             steering.Body
	speed, tolerance float64
	mapFrame         string
	tfTimeout        time.Duration

	goals []r2.Vec // that are left; the last one stays
	frame string   // of the goals
	core  *seeking.Seeker
}

// Setup makes n the client that goes to goals.
func Setup(n *ros.Node) error {
	k := &seeker{
		node: n, client: client.Join(n, 5), body: client.Body(n), senses: senses.Listen(n),
		tolerance: 0.1, mapFrame: "map", tfTimeout: 2 * time.Second,
	}
	fixed := ros.ReadOnly()
	ros.Bind(n, &k.speed, "speed", "Cruising speed; 0 for that from which the robot brakes in half its radius.", ros.Unit("m/s"), ros.Range(0, 1000), fixed)
	ros.Bind(n, &k.tolerance, "goal_tolerance", "How near the robot must come to a goal.", ros.Unit("m"), ros.Range(0.001, 1000), fixed)
	ros.Bind(n, &k.mapFrame, "map_frame", "Frame of the goals.", fixed)
	ros.Bind(n, &k.tfTimeout, "tf_timeout", "Age of the transform to the goals' frame at which the robot is stopped; 0 for any age.", fixed)
	goals := ros.Declare(n, "goals", []float64{}, "Places to visit in order: x, y, x, y and so on.", ros.Unit("m")).Check(func(xy []float64) error {
		if len(xy)%2 != 0 {
			return fmt.Errorf("give pairs of x and y, not %d numbers", len(xy))
		}
		return nil
	})
	take := func(xy []float64) {
		var points []r2.Vec
		for ; len(xy) >= 2; xy = xy[2:] {
			points = append(points, r2.Vec{X: xy[0], Y: xy[1]})
		}
		k.start(points, k.mapFrame)
	}
	take(goals.OnChange(take).Get())
	ros.Subscribe(n, "goal_pose", ros.DefaultQoS, k.takePose)
	n.Every(steering.Period, k.step)
	return nil
}

func (k *seeker) start(goals []r2.Vec, frame string) {
	k.goals, k.frame = goals, frame
	k.core = seeking.New(k.body, min(cmp.Or(k.speed, k.body.Cruise()), k.body.MaxSpeed), k.tolerance)
}

func (k *seeker) takePose(m geometry_msgs.PoseStamped) {
	goal, frame := tf.FromPose(m.Pose).Point(), cmp.Or(m.Header.FrameID, k.mapFrame)
	if 0*(goal.X+goal.Y) != 0 {
		k.node.Log().Warn("dropped a goal that holds NaN or infinity")
		return
	}
	// A goal in any other frame is fixed now, or one in the robot's own would run ahead of it.
	if origin, err := k.senses.TF.Lookup(k.senses.OdomFrame(), frame); err == nil && frame != k.mapFrame {
		goal, frame = origin.Apply(goal), k.senses.OdomFrame()
	}
	k.start([]r2.Vec{goal}, frame)
}

func (k *seeker) step() {
	if len(k.goals) == 0 {
		k.client.Release()
		k.client.Say("waits for a goal")
		return
	}
	now, trouble := k.senses.Look()
	origin, err := k.senses.TF.Lookup(k.senses.OdomFrame(), k.frame)
	switch {
	case trouble != "":
		k.client.Halt(trouble)
	case err != nil:
		k.client.Halt("waits for a transform from " + k.frame + " to " + k.senses.OdomFrame())
	case !origin.Static && k.tfTimeout > 0 && k.node.Now().Sub(origin.Stamp) > k.tfTimeout:
		k.client.Halt("waits for its localisation: the transform to " + k.frame + " is out of date")
	default:
		k.drive(now, origin.Apply(k.goals[0]))
	}
}

func (k *seeker) drive(now steering.Situation, goal r2.Vec) {
	twist, phase := k.core.Step(now, goal, k.client.Overruled() != "")
	k.client.Drive(twist)
	place := fmt.Sprintf("(%.2f, %.2f)", k.goals[0].X, k.goals[0].Y)
	switch {
	case phase == seeking.Following:
		k.client.Say("follows an obstacle on the way to " + place)
	case phase == seeking.Circling:
		k.client.Warn("has been all round an obstacle, and found no way to " + place)
	case phase == seeking.Barred:
		k.client.Warn("gets no nearer to " + place + ", as it is overruled: is something too close to the goal?")
	case phase == seeking.Heading || math.Abs(now.Twist.Speed) > 0.02*k.body.Cruise():
		k.client.Say("heads for " + place)
	case len(k.goals) > 1:
		k.start(k.goals[1:], k.frame)
	default:
		k.client.Say("has arrived")
	}
}
