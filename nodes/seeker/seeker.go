// Package seeker is the go-to-goal client of the arbiter. It needs no map, but it needs
// the reflex above it. Package control/reactive/seeker steers.
//
//	goal_pose, go_to_poses                            as in package errand
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	commands, decisions, emergency_stopped, ~/status  as for every client
//
// At its last goal it holds the robot still, against clients of lower priority.
package seeker

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	core "github.com/switchyard-ros/switchyard/control/reactive/seeker"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// sonarGap is the narrowest gap that sonar robots pass reliably, in radii.
const sonarGap = 3.4

type seeker struct {
	node   *ros.Node
	client *client.Client
	senses *senses.Senses
	errand *errand.Errand

	body                               steering.Body
	speed, tolerance, headingTolerance float64
	patience                           time.Duration

	number  uint64 // of the goal that core is for
	core    *core.Seeker
	hopeful time.Duration // when the goal last seemed to be within reach
}

// Setup makes n the client that goes to goals.
func Setup(n *ros.Node) error {
	k := &seeker{
		node: n, client: client.Join(n, 5), body: client.Body(n),
		tolerance: 0.1, headingTolerance: 0.05, patience: 5 * time.Minute,
	}
	k.senses = senses.Listen(n, k.body.Radius)
	k.errand = errand.Serve(n, k.senses.Locator)
	fixed := ros.ReadOnly()
	ros.Bind(n, &k.speed, "speed", "Cruising speed; 0 for that from which the robot brakes in half its radius.", ros.Unit("m/s"), ros.Range(0, 1000), fixed)
	ros.Bind(n, &k.tolerance, "goal_tolerance", "How near the robot must come to a goal.", ros.Unit("m"), ros.Range(0.001, 1000), fixed)
	ros.Bind(n, &k.headingTolerance, "heading_tolerance", "How near it must come to a goal's heading.", ros.Unit("rad"), ros.Range(0.001, math.Pi), fixed)
	ros.Bind(n, &k.patience, "patience", "How long it goes on trying a goal that it has reported to be out of reach; 0 for ever.")
	goals := ros.Declare(n, "goals", []float64{}, "Places to visit in order: x, y, x, y and so on.", ros.Unit("m")).Check(func(xy []float64) error {
		if len(xy)%2 != 0 {
			return fmt.Errorf("give pairs of x and y, not %d numbers", len(xy))
		}
		if len(xy) == 0 {
			return nil
		}
		_, err := k.errand.Place(k.errand.Map, places(xy).Poses, "")
		return err
	})
	if xy := goals.OnChange(k.take).Get(); len(xy) > 0 {
		k.take(xy)
	}
	k.client.Neighbours.Circles = true
	n.Every(steering.Period, k.step)
	return nil
}

func places(xy []float64) switchyard_msgs.GoToPosesGoal {
	goal := switchyard_msgs.GoToPosesGoal{AnyHeading: true}
	for ; len(xy) >= 2; xy = xy[2:] {
		goal.Poses = append(goal.Poses, geometry_msgs.PoseStamped{Pose: tf.ToPose(geom.Pose{X: xy[0], Y: xy[1]})})
	}
	return goal
}

func (k *seeker) take(xy []float64) {
	if len(xy) == 0 {
		k.errand.Cancel()
	} else if err := k.errand.Start(places(xy)); err != nil {
		k.node.Log().Warn("refused the goals: " + err.Error())
	}
}

func (k *seeker) step() {
	goal, state := k.errand.Goal(k.senses.OdomFrame())
	if state == errand.Idle {
		k.client.Release()
		k.client.Say(k.errand.Status())
		return
	}
	now, trouble := k.senses.Look()
	switch {
	case state == errand.Stopping:
		k.client.Drive(geom.Twist{})
		k.client.Say(k.errand.Status())
	case trouble != "":
		k.errand.Wait(trouble)
		k.client.Halt(trouble)
	case state == errand.Lost:
		k.client.Halt(k.errand.Status())
	case k.client.BackOffByOdometry(k.body, now.Pose, k.senses.Locator):
	default:
		k.drive(now, goal)
	}
}

// drive also brings the robot back to a goal that another client has taken it from.
func (k *seeker) drive(now steering.Situation, goal errand.Goal) {
	if goal.Number != k.number {
		k.number, k.hopeful = goal.Number, now.Now
		k.core = core.New(k.body, min(cmp.Or(k.speed, k.body.Cruise()), k.body.MaxSpeed), k.tolerance)
	}
	winner := k.client.Overruled()
	twist, phase := k.core.Step(now, goal.Pose.Point(), winner != "")
	place, turn := k.errand.Where(), geom.WrapAngle(goal.Pose.Heading-now.Pose.Heading)
	doing, status, obstacle := switchyard_msgs.StatusDriving, "heads for "+place, ""
	switch {
	case phase == core.Following:
		status = "follows an obstacle on the way to " + place
	case phase == core.Circling:
		obstacle = "has been all round an obstacle, and found no way to " + place
		if !slices.ContainsFunc(now.View, func(r sensing.Return) bool { return r.Spread == 0 }) {
			obstacle += fmt.Sprintf("; without a lidar, gaps under %.1f m may look shut", sonarGap*k.body.Radius)
		}
	case phase == core.Barred:
		obstacle = "gets no nearer to " + place + ", as it is overruled: is something too close to the goal?"
	case phase == core.Heading || math.Abs(now.Twist.Speed) > 0.02*k.body.Cruise():
	case goal.Turn && (math.Abs(turn) > k.headingTolerance || math.Abs(now.Twist.TurnRate) > k.headingTolerance):
		twist.TurnRate, doing, status = k.body.TurnFor(turn), switchyard_msgs.StatusTurning, "turns at "+place
	default:
		k.errand.Arrive()
		k.client.Drive(twist)
		k.client.Say(k.errand.Status())
		return
	}
	k.client.Drive(twist)
	distance := geom.Distance(now.Pose.Point(), goal.Pose.Point())
	if obstacle != "" {
		k.client.Warn(obstacle)
		k.errand.Progress(doing, distance, obstacle)
		if k.patience > 0 && now.Now-k.hopeful > k.patience {
			k.errand.Fail(obstacle)
		}
		return
	}
	k.hopeful = now.Now
	if winner != "" {
		doing, obstacle = switchyard_msgs.StatusWaiting, "yields to "+winner
	}
	k.client.Say(status)
	k.errand.Progress(doing, distance, obstacle)
}
