package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// joyride is the nodes of a scenario, and a joystick for its robot a.
type joyride struct {
	*embedded.System
	operator *ros.Node
	arbiter  *ros.Node
	joystick *ros.Publisher[geometry_msgs.Twist]
	truth    switchyard_msgs.GroundTruth
	distance float64
	held     string
}

func newJoyride(tb testing.TB, text string) *joyride {
	j := &joyride{System: embedded.New(embedded.Options{})}
	operator := Node{ros.Options{Name: "operator"}, func(n *ros.Node) error {
		j.operator, j.joystick = n, ros.NewPublisher[geometry_msgs.Twist](n, "/a/cmd_vel_teleop", ros.DefaultQoS)
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) {
			if len(j.truth.X) > 0 {
				j.distance += math.Hypot(m.X[0]-j.truth.X[0], m.Y[0]-j.truth.Y[0])
			}
			j.truth = m
		})
		ros.Subscribe(n, "/a/arbiter/envelope", ros.LatchedQoS, func(m std_msgs.String) { j.held = m.Data })
		return nil
	}}
	for _, node := range append(Nodes(parse(tb, text)), operator) {
		n, err := j.Start(node.Options, node.Setup)
		if err != nil {
			tb.Fatal(err)
		}
		if n.Name() == "arbiter" {
			j.arbiter = n
		}
	}
	j.Run(2 * time.Second)
	return j
}

// push holds the joystick, which speaks at 5 Hz, and calls watch at each step.
func (j *joyride) push(seconds, speed, turn float64, watch func(at r2.Vec)) {
	for i := range int(20 * seconds) {
		twist := tf.ToTwist(geom.Twist{Speed: speed, TurnRate: turn})
		if i%4 == 0 {
			j.joystick.Publish(&twist)
		}
		j.Run(50 * time.Millisecond)
		if watch != nil {
			watch(r2.Vec{X: j.truth.X[0], Y: j.truth.Y[0]})
		}
	}
}

// rampage drives each kind of base by teleop, in a mapped room with unmapped things in
// it, and returns the seeds that touched.
func rampage(tb testing.TB, runs int, envelope string) (touched []int) {
	distance := 0.0
	for seed := range runs {
		random := rand.New(rand.NewPCG(uint64(seed), 5))
		between := func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }
		habits := []string{"", "timed: false", "stamp: start", "rate: 10, cover: 0.02", "no_echo: range, range: 4", "start: 4", "stamp: start, timed: false"}[seed%7]
		if !strings.Contains(habits, "rate") {
			habits = "rate: 5, " + habits
		}
		lidar := "lidar: {beams: 360, fov: 6.283, " + habits + "}"
		robot := []string{lidar, "base: nomad200", "base: labmate", "base: nomad200, " + lidar, lidar + ", max_speed: 2"}[seed%5]
		j := newJoyride(tb, fmt.Sprintf(`
seed: %d
map_period: 1
world: {walls: [[-3, -3, 3, -3], [3, -3, 3, 3], [3, 3, -3, 3], [-3, 3, -3, -3]], pillars: [[%.2f, -1.6, 0.3]]}
obstacles: [{disc: [%.2f, 1.5, %.2f]}, {disc: [1.5, %.2f, %.2f]}, {disc: [-1.5, %.2f, 0.1]}]
robots: [{name: a, start: [0, 0, %.2f], clients: [go_forward], command_delay: %.2f, envelope: %s, %s}]`,
			seed, between(-2, 2), between(-2, 2), between(0.05, 0.5), between(-2, 2), between(0.05, 0.5), between(-2, 2),
			between(-3, 3), between(0.05, 0.2), envelope, robot))
		for range 5 {
			j.push(between(0.5, 2.5), between(-1, 1), between(-2, 2), nil)
			j.push(between(0.5, 2), 0, between(-2, 2), nil)
			j.push(between(2, 5), math.Copysign(3, between(-1, 3)), max(0, between(-1, 1)), nil)
		}
		distance += j.distance
		if j.truth.ContactCount > 0 {
			touched = append(touched, seed)
		}
	}
	if distance < 3*float64(runs) {
		tb.Errorf("%d runs drove only %.1f m", runs, distance)
	}
	return touched
}

func TestTeleopTouchesNothingThroughTheEnvelope(t *testing.T) {
	testenv.Long(t)
	if touched := rampage(t, 5, "true"); len(touched) > 0 {
		t.Errorf("the seeds %v touched", touched)
	}
	if touched := rampage(t, 2, "false"); len(touched) < 2 {
		t.Errorf("without the envelope only the seeds %v touched", touched)
	}
}

func BenchmarkEnvelopeThroughTheNodes(b *testing.B) {
	for b.Loop() {
		if touched := rampage(b, 300, "true"); len(touched) > 0 {
			b.Errorf("the seeds %v touched", touched)
		}
	}
}

func TestTheEnvelopeLeavesTheFollowerAlone(t *testing.T) {
	testenv.Long(t)
	for _, robot := range []string{"base: unicycle", "lidar: {noise: 0.01, rate: 5}", "base: nomad200", "base: labmate"} {
		var times [2]float64
		for i, envelope := range []bool{true, false} {
			// Through a door, and to within 6 mm of a wall.
			times[i] = succeed(t, parse(t, fmt.Sprintf(`
world: {walls: [[2, -4, 2, 0.55], [2, 1.45, 2, 5], [5, -4, 5, 5]]}
robots: [{name: a, start: [0, 0], goals: [[4.729, 0]], radius: 0.265, envelope: %v, %s}]`, envelope, robot))).SimTime
		}
		if times[0] > 1.03*times[1] {
			t.Errorf("%s: it takes %g s with the envelope, and %g s without", robot, times[0], times[1])
		}
	}
}

func TestTheFollowerIsStoppedForWhatIsNotOnTheMap(t *testing.T) {
	testenv.Long(t)
	for _, robot := range []string{"lidar: {rate: 5, beams: 180}", "base: nomad200"} {
		result, err := Run(t.Context(), parse(t, "obstacles: [{disc: [3, 0.3, 0.2]}]\nrobots: [{name: a, start: [0, 0], goals: [[6, 0]], spotter: false, "+robot+"}]"), Options{})
		if err != nil || result.Collisions > 0 || result.Robots[0].Distance < 2.4 {
			t.Fatalf("%s: got %+v, %v", robot, result, err)
		}
		mentions(t, result.Robots[0].Reason, "an obstacle that it senses")
	}
}
