package scenario

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/behavior"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// summedField is the classic potential field that the paper argues against: the robot
// follows the sum of a unit pull to the goal and a push from every echo. To be fair to it,
// echoes count by their share of the circle, the push fades near the goal, and it brakes
// for what is straight ahead.
type summedField struct {
	gain, reach float64 // of the push, and the gap in metres at which that ends
	speed       float64 // as a share of the top speed
}

// The best of BenchmarkTuningTheSummedField, for each experiment.
var tunedForFields, tunedForCrossings = summedField{0.003, 0.8, 0.5}, summedField{3, 0.8, 0.5}

func (f summedField) steer(now steering.Situation, body steering.Body, goal r2.Vec) geom.Twist {
	force, distance := r2.Unit(goal), r2.Norm(goal)
	share := 2 * math.Pi / float64(len(now.View)) * min(1, distance/f.reach)
	for i := range now.View {
		r := &now.View[i]
		if gap := max(r2.Norm(r.Point())-body.Radius, 0.01); r.Hit() && !r.Held && gap < f.reach {
			force = r2.Sub(force, r2.Scale(share*f.gain*(1/gap-1/f.reach)/(gap*gap), r2.Unit(r.Point())))
		}
	}
	bearing := math.Atan2(force.Y, force.X)
	free := now.View.Outline(nil, 2, 0.05).Free(0, body.Radius)
	speed := min(f.speed*body.MaxSpeed*max(0, math.Cos(bearing)), body.SpeedFor(distance), body.SafeSpeed(free, steering.Period))
	return geom.Twist{Speed: speed, TurnRate: body.TurnFor(bearing)}
}

// drive runs a scenario with f in place of the behaviour layers. It gives up after 30 s
// without getting nearer.
func (f summedField) drive(t testing.TB, s *spec.Scenario) *Result {
	r := &s.Robots[0]
	body := steering.Body{Radius: r.Radius, MaxSpeed: r.MaxSpeed, MaxAccel: r.MaxAccel, MaxTurnRate: r.MaxTurnRate, MaxTurnAccel: r.MaxTurnAccel, Delay: r.CommandDelay}
	goal := r.Start.Inverse().Apply(r.Mission.Goals[0].Point)
	setup := func(n *ros.Node) error {
		commands := ros.NewPublisher[switchyard_msgs.Command](n, "commands", ros.DefaultQoS)
		var errand *ros.ServerGoal[switchyard_msgs.GoToPosesGoal, switchyard_msgs.GoToPosesResult, switchyard_msgs.GoToPosesFeedback]
		ros.ServeAction(n, "go_to_poses", switchyard_msgs.GoToPoses, func(g *ros.ServerGoal[switchyard_msgs.GoToPosesGoal, switchyard_msgs.GoToPosesResult, switchyard_msgs.GoToPosesFeedback]) {
			errand = g
		})
		nearest, since := math.Inf(1), time.Duration(0)
		behavior.Layer(n, func(now steering.Situation) (nothing switchyard_msgs.LayerRequest) {
			var twist geom.Twist
			switch to := now.Pose.Inverse().Apply(goal); {
			case errand == nil || errand.Done():
			case r2.Norm(to) < r.GoalTolerance/2:
				errand.Succeed(switchyard_msgs.GoToPosesResult{})
			case now.Now-since > 30*time.Second:
				errand.Abort(switchyard_msgs.GoToPosesResult{Reason: "a local minimum"})
			default:
				twist = f.steer(now, body, to)
				if r2.Norm(to) < nearest-0.02 {
					nearest, since = r2.Norm(to), now.Now
				}
			}
			commands.Publish(&switchyard_msgs.Command{Client: n.Name(), Priority: 5, Twist: tf.ToTwist(twist)})
			return nothing
		})
		return nil
	}
	nodes := Nodes(s)
	for i := range nodes {
		if n := &nodes[i]; n.Options.Name == "behavior" {
			n.Setup, n.Options.Parameters = setup, map[string]any{"base_frame": n.Options.Parameters["base_frame"]}
		}
	}
	result, err := run(t.Context(), s, nodes, embedded.New(embedded.Options{Seed: uint64(s.Seed)}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// BenchmarkTuningTheSummedField searches on seeds that no result is reported for.
func BenchmarkTuningTheSummedField(b *testing.B) {
	for name, draw := range map[string]proving{"fields": standingField, "crossings": blindCrossing} {
		b.Run(name, func(b *testing.B) {
			var best summedField
			var most tally
			for _, gain := range []float64{0.003, 0.03, 0.3, 3} {
				for _, reach := range []float64{0.3, 0.8, 2} {
					for _, speed := range []float64{0.5, 1} {
						f := summedField{gain, reach, speed}
						got := attempt(b, draw, rovers[0].with("envelope: false"), 5001, 25, f.drive)
						b.Logf("%v: %v", f, got)
						if got.arrived-got.touched > most.arrived-most.touched {
							best, most = f, got
						}
					}
				}
			}
			b.ReportMetric(best.gain, "gain")
			b.ReportMetric(best.reach, "reach")
			b.ReportMetric(best.speed, "speed")
			most.report(b)
		})
	}
}
