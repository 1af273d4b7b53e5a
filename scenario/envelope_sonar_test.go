package scenario

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Robots that have only cones. The last has blind strips between them, and nothing to measure
// under 15 cm with.
var conedRobots = []string{
	"sonar: true", "sonar: {lost: 0.05, noise: 0.03}", "sonar: {grazing: 0.5}", "base: nomad200", "base: labmate", "base: nomad200, infrared: false",
}

// lean drives a robot by teleop at walls, corners and posts that are on no map, and keeps
// pushing. It returns the least gap that was left.
func lean(tb testing.TB, robot string, seed int) (gap float64) {
	between := dice(seed, 77)
	text := fmt.Sprintf(`
seed: %d
obstacles: [%s, {box: [1.2, %.2f, %.2f, 1, %.2f]}, {disc: [%.2f, 1.1, %.2f]}, {disc: [-1.1, %.2f, 0.1]}]
robots: [{name: a, map: unknown, start: [0, 0, %.2f], clients: [go_forward], %s}]`,
		seed, strings.Join(partitions(-2, -1.2, 2, -1.2, 2, 2, -2, 2, -2, -1.2), ", "),
		between(-1, 1), between(0.02, 0.3), between(0, 3), between(-1, 1), between(0.05, 0.4), between(-1, 1), between(-3, 3), robot)
	s, j := parse(tb, text), newJoyride(tb, text)
	gap = math.Inf(1)
	watch := func(at r2.Vec) {
		for i := range s.Obstacles {
			gap = min(gap, s.Obstacles[i].DistanceTo(at)-s.Robots[0].Radius)
		}
	}
	for range 4 {
		j.push(between(0.5, 2.5), between(-1, 1), between(-2, 2), watch)
		j.push(between(0.5, 2), 0, between(-2, 2), watch)
		j.push(between(3, 9), math.Copysign(between(0.1, 1), between(-1, 3)), max(0, between(-0.5, 0.3)), watch)
	}
	if j.truth.ContactCount > 0 {
		tb.Errorf("%s, seed %d: it touched", robot, seed)
	}
	return gap
}

// With single readings for proof, a robot creeps on at each long one, or at a corner that
// has slipped between two cones.
func TestASonarRobotCannotBeLeantIntoThings(t *testing.T) {
	testenv.Long(t)
	for robot, seeds := range map[int][]int{0: {25, 32, 36}, 1: {17}, 3: {8}, 4: {83}, 5: {21, 92}} {
		for _, seed := range seeds {
			if gap := lean(t, conedRobots[robot], seed); gap > 0.1 {
				t.Errorf("%s, seed %d: it came no nearer than %.2f m to anything", conedRobots[robot], seed, gap)
			}
		}
	}
}

func BenchmarkEnvelopeOnCones(b *testing.B) {
	for _, robot := range conedRobots {
		b.Run(robot, func(b *testing.B) {
			least := math.Inf(1)
			for seed := range 100 {
				least = min(least, lean(b, robot, *firstSeed+seed))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*least, "mm-least-gap")
		})
	}
}

func TestASonarRobotBacksOutOfAGapThatItWasDrivenInto(t *testing.T) {
	testenv.Long(t)
	for seed, robot := range conedRobots {
		j := newJoyride(t, fmt.Sprintf(`
seed: %d
obstacles: [%s]
robots: [{name: a, map: unknown, start: [0, 0, 0], clients: [go_forward], %s}]`, seed, strings.Join(partitions(-1, 0.8, 5, 0, -1, -0.8), ", "), robot))
		j.push(14, 0.4, 0, nil)
		deepest := j.truth.X[0]
		if !strings.Contains(j.held, "an obstacle that it senses") {
			t.Errorf("%s: at x = %.2f the envelope says %q", robot, deepest, j.held)
		}
		j.push(6, -0.3, 0, nil)
		if backed := deepest - j.truth.X[0]; backed < 0.5 || j.truth.ContactCount > 0 {
			t.Errorf("%s: it backed %.2f m, with %d contacts", robot, backed, j.truth.ContactCount)
		}
	}
}

func TestASonarRobotGoesOnWhenWhatHeldItHasLeft(t *testing.T) {
	testenv.Long(t)
	for _, robot := range []string{"sonar: true", "base: nomad200"} {
		j := newJoyride(t, `
robots:
  - {name: a, map: unknown, start: [0, 0, 0], clients: [go_forward], `+robot+`}
  - {name: b, start: [1.5, 0.1, 1.57], goals: [[1.5, 0.1]], controller: behavior, envelope: false}`)
		j.push(7, 0.4, 0, nil)
		held := j.truth.X[0]
		other, away := ros.NewPublisher[geometry_msgs.Twist](j.operator, "/b/cmd_vel_teleop", ros.DefaultQoS), tf.ToTwist(geom.Twist{Speed: 1})
		j.push(6, 0.4, 0, func(r2.Vec) { other.Publish(&away) })
		if held > 1 || j.truth.X[0] < held+0.5 || j.truth.ContactCount > 0 {
			t.Errorf("%s: it went from %.2f to %.2f m, with %d contacts", robot, held, j.truth.X[0], j.truth.ContactCount)
		}
	}
}
