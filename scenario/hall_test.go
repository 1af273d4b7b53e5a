package scenario

import (
	"fmt"
	"math"
	"testing"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// walledHall returns the start of a scenario whose robots drift, in a hall that has some walls on its east side.
func walledHall(width, height float64, walls, defaults string) string {
	return fmt.Sprintf(`timeout: 150
world: {walls: [[0, 0, %[1]g, 0], [%[1]g, %[2]g, 0, %[2]g], [0, %[2]g, 0, 0], %[3]s]}
defaults: {odometry_drift: true, %[4]s}
`, width, height, walls, defaults)
}

func closedHall(width, height float64, defaults string) string {
	return walledHall(width, height, fmt.Sprintf("[%[1]g, 0, %[1]g, %[2]g]", width, height), "localizer: true, "+defaults)
}

func TestARobotCrossesAHallWithoutSlowingDown(t *testing.T) {
	testenv.Long(t)
	for robot, size := range map[string][2]float64{"base: labmate": {30, 20}, "base: nomad200": {26, 18}, "lidar: {beams: 90, rate: 5}": {50, 36}} {
		s := parse(t, closedHall(size[0], size[1], robot)+fmt.Sprintf("robots: [{name: a, start: [2, 2, 0.5], goals: [[%g, %g]]}]", size[0]-2, size[1]-2))
		// Toward the far walls, it may slow down to steer out a correction.
		slowest := math.Inf(1)
		l := localize(t, s, func(n *ros.Node, _ *embedded.System) {
			ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
				if way := math.Hypot(m.Pose.Pose.Position.X, m.Pose.Pose.Position.Y); way > 3 && way < 0.65*size[0] {
					slowest = min(slowest, m.Twist.Twist.Linear.X)
				}
			})
		})
		if !l.OK || l.allowance < 1 || l.uncovered > 0 || slowest < 0.9*s.Robots[0].MaxSpeed {
			t.Errorf("%s took %.2f m of allowance, and slowed down to %.2f m/s: %v", robot, l.allowance, slowest, l)
		}
	}
}

// The door of 1.7 m leads to a room of 4 m by 6 m.
const doorAfterHall = "[24, 0, 24, 11], [24, 12.7, 24, 16], [24, 9, 28, 9], [28, 9, 28, 15], [28, 15, 24, 15]"

func TestARobotPassesADoorOnceItIsSureAgain(t *testing.T) {
	testenv.Long(t)
	for _, faults := range []string{"", "faults: [{at: 17, crash: supervisor, for: 2}, {at: 24, crash: supervisor, for: 1}]\n"} {
		l := localize(t, parse(t, walledHall(24, 16, doorAfterHall, "localizer: true, base: labmate")+faults+"robots: [{name: a, start: [2, 2, 0.5], goals: [[26, 12]]}]"), nil)
		if !l.OK || l.allowance < 0.4 || l.uncovered > 0 {
			t.Errorf("%s it took %.2f m of allowance: %v", faults, l.allowance, l)
		}
	}
}

func TestARobotStopsBeforeADoorThatItsErrorDoesNotFit(t *testing.T) {
	text := walledHall(24, 16, doorAfterHall, "localizer: amcl, pose_error: 0.15, radius: 0.6")
	l := localize(t, parse(t, text+"robots: [{name: a, start: [18, 11.85], goals: [[26, 11.85]]}]"), nil)
	if r := l.Robots[0]; r.Distance < 4.5 || r.Distance > 5.7 || r.Code != string(protocol.UnsurePose) || l.Collisions > 0 {
		t.Error(l)
	}
	mentions(t, l.Robots[0].Reason, "error of its pose", "its route has less at (2")
}

func TestUnsureRobotsGiveEachOtherSpace(t *testing.T) {
	testenv.Long(t)
	for name, robots := range map[string]string{
		"head on":      "{name: a, start: [2, 2, 0.5], goals: [[22, 14]]}, {name: b, start: [22, 14, -2.6], goals: [[2, 2]]}",
		"crossing":     "{name: a, start: [2, 2, 0.5], goals: [[22, 14]]}, {name: b, start: [2, 14, -0.5], goals: [[22, 2]]}",
		"in file":      "{name: a, start: [3.3, 2.8, 0.5], goals: [[22, 14]]}, {name: b, start: [2, 2, 0.5], goals: [[22, 12]]}",
		"side by side": "{name: a, start: [2, 3.5, 0.5], goals: [[20.5, 14]]}, {name: b, start: [3, 2, 0.5], goals: [[22, 12.5]]}",
		"parked":       "{name: a, start: [2, 2, 0.5], goals: [[22, 14]]}, {name: b, start: [14.7, 7.9, 0], goals: []}",
	} {
		l := localize(t, parse(t, closedHall(24, 16, "base: labmate")+"robots: ["+robots+"]"), nil)
		if !l.OK || l.allowance < 0.4 || l.uncovered > 0 {
			t.Errorf("%s, with %.2f m of allowance: %v", name, l.allowance, l)
		}
	}
}

func TestARobotWithNoRouteTakesMoreSpaceToo(t *testing.T) {
	testenv.Long(t)
	l := localize(t, parse(t, closedHall(24, 16, "base: labmate")+`robots:
  - {name: a, controller: constraint, pose_error: 0.15, start: [2, 2, 0.5], goals: [[22, 14]]}
  - {name: b, start: [2, 14, 0], goals: [[6, 14]]}`), nil)
	if !l.OK || l.allowance < 0.4 {
		t.Errorf("with %.2f m of allowance: %v", l.allowance, l)
	}
}

// The first robot has to stop for its error while the second, which follows it, is within that.
func TestARobotBacksAwayFromOneThatHasStoppedForItsError(t *testing.T) {
	testenv.Long(t)
	for _, seed := range []int{2, 3, 4} {
		l := localize(t, parse(t, fmt.Sprintf(`seed: %d
timeout: 200
world: {walls: [[0, 0, 30, 0], [30, 0, 30, 20], [30, 20, 0, 20], [0, 20, 0, 0]]}
robots:
  - {name: r1, start: [19.1, 6.0, 1.1], goals: [[4.8, 18.1]], base: labmate, localizer: true}
  - {name: r2, start: [17.5, 2.0, 1.8], goals: [[13.4, 13.9]], base: labmate, localizer: true}`, seed)), nil)
		if !l.OK {
			t.Errorf("seed %d: %v", seed, l)
		}
	}
}

func TestARobotWithNoRouteBacksAwayFromAnUnsureOne(t *testing.T) {
	testenv.Long(t)
	drive(t, parse(t, `seed: 12
timeout: 200
world: {walls: [[0, 0, 24, 0], [24, 0, 24, 16], [24, 16, 0, 16], [0, 16, 0, 0]]}
robots:
  - {name: r0, start: [20.8, 14.8, -0.3], goals: [[6.0, 5.5]], localizer: amcl, controller: behavior}
  - {name: r1, start: [15.0, 6.7, -0.6], goals: [[15.2, 12.4]], base: nomad200, localizer: true}`)).allArrive()
}

func BenchmarkHalls(b *testing.B) {
	const seeds = 5
	for _, robot := range []string{"base: labmate", "lidar: true"} {
		for _, size := range [][2]float64{{20, 14}, {30, 20}, {40, 30}, {60, 40}, {80, 50}} {
			arrived, allowance := 0, 0.0
			for seed := range seeds {
				text := fmt.Sprintf("seed: %d\nrobots: [{name: a, start: [2, 2, 0.5], goals: [[%g, %g]]}]", seed+1, size[0]-2, size[1]-2)
				l := localize(b, parse(b, closedHall(size[0], size[1], robot)+text), nil)
				if l.Collisions > 0 || l.uncovered > 0 {
					b.Errorf("%s, %v, seed %d: %.2f m past its allowance: %v", robot, size, seed+1, l.uncovered, l)
				}
				if l.OK {
					arrived++
				}
				allowance = max(allowance, l.allowance)
			}
			b.Logf("%s, %g by %g m: %d of %d arrive, with up to %.1f m of allowance", robot, size[0], size[1], arrived, seeds, allowance)
		}
	}
}
