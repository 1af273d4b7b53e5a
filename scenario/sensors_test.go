package scenario

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// ram drives a robot by teleop at an unmapped wall 3 m ahead, and returns the ride, its
// top speed, and the gap that is left.
func ram(t *testing.T, sensors string, turn float64) (j *joyride, speed, gap float64) {
	t.Helper()
	j = newJoyride(t, fmt.Sprintf(`
world: {walls: [[3, -20, 3, 20]]}
robots: [{name: a, start: [0, 0, %g], radius: 0.3, max_speed: 1, max_accel: 1, clients: [{name: go_forward, speed: 0.001}], envelope: {map: false}, %s}]`,
		-3*turn, sensors))
	last := r2.Vec{}
	j.push(9, 1, turn, func(at r2.Vec) {
		speed, last = max(speed, 20*r2.Norm(r2.Sub(at, last))), at
	})
	if j.truth.ContactCount > 0 {
		t.Errorf("%s, turning at %g rad/s: it touched the wall", sensors, turn)
	}
	return j, speed, 2.7 - last.X
}

func TestRealSensorsLetARobotDriveAndStopItShort(t *testing.T) {
	testenv.Long(t)
	for _, sensors := range []string{
		"lidar: {rate: 5}", "lidar: {rate: 10}", "lidar: {rate: 5, timed: false}", "lidar: {rate: 10, timed: false}",
		"lidar: {rate: 5, stamp: start}", "lidar: {rate: 5, stamp: start, timed: false}",
		"lidar: {no_echo: range, range: 1.5}", "sonar: {no_echo: range, range: 1.2}", "lidar: true, infrared: {no_echo: range, range: 0.2}",
		"lidar: {cover: 0.1}",
	} {
		for _, turn := range []float64{0, 0.3} {
			if j, speed, gap := ram(t, sensors, turn); speed < 0.97 || gap > 0.15 {
				t.Errorf("%s, turning at %g rad/s: it reached %.2f m/s, and stands %.3f m from the wall: %s", sensors, turn, speed, gap, j.held)
			}
		}
	}
}

func TestEveryControllerArrivesOnRealSensors(t *testing.T) {
	testenv.Long(t)
	for _, controller := range []string{"localizer: true", "clients: [reflex, go_to_goal]", "controller: behavior", "controller: constraint", "controller: auto"} {
		t.Run(controller, func(t *testing.T) {
			result := succeed(t, parse(t, `
timeout: 60
map_period: 1
world: {walls: [[-2, -3, 7, -3], [7, -3, 7, 3], [7, 3, -2, 3], [-2, 3, -2, -3]], pillars: [[2.5, 0.1, 0.4]]}
robots:
  - {name: a, start: [0, 0, 1], goals: [[5, 0]], `+controller+`,
     lidar: {beams: 180, rate: 5, range: 5, timed: false, cover: 0.05, no_echo: range, start: 2}}`))
			if result.Collisions > 0 {
				t.Errorf("%d collisions", result.Collisions)
			}
		})
	}
}

func TestNoControllerDrivesWithoutItsLidar(t *testing.T) {
	testenv.Long(t)
	for _, controller := range []string{
		"base: unicycle", "base: nomad200", "controller: constraint", "clients: [go_to_goal], sonar: true, envelope: false",
		"controller: behavior, sonar: true, envelope: false", "controller: auto, sonar: true, envelope: false",
	} {
		result, err := Run(t.Context(), parse(t, "timeout: 8\nrobots: [{name: a, start: [0, 0], goals: [[3, 0]], lidar: {start: 1000}, "+controller+"}]"), Options{})
		if err != nil || result.Robots[0].Distance > 0 {
			t.Fatalf("%s: got %+v, %v", controller, result, err)
		}
		mentions(t, controller+": "+result.Robots[0].Reason, "waits for a first scan or range reading on /a/scan")
	}
}

func TestTeleopStopsForAMapThatIsNotLatched(t *testing.T) {
	j := newJoyride(t, `
map_period: 5
world: {walls: [[0.6, -20, 0.6, 20]]}
robots: [{name: a, start: [0, 0, 0], radius: 0.3, clients: [go_forward]}]`)
	mentions(t, j.held, "waits for a first map on /obstacles")
	j.push(7, 1, 0, nil)
	if j.truth.ContactCount > 0 || math.Abs(j.truth.X[0]-0.29) > 0.01 {
		t.Errorf("it stands at %.3f m, with %d contacts: %s", j.truth.X[0], j.truth.ContactCount, j.held)
	}
}
