package scenario

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// The door on the straight way fits the robot, but not its pose's error as well.
func TestConstraintLeavesRoomForThePoseError(t *testing.T) {
	testenv.Long(t)
	const text = `{world: {walls: [[-3, -2, 3, -2], [3, -2, 3, 4], [3, 4, -3, 4], [-3, 4, -3, -2], [0, -2, 0, -0.325], [0, 0.325, 0, %g]]},
  robots: [{name: r, controller: constraint, localizer: {map_error: 0.05}, start: [-1.5, 0], goals: [[1.5, 0]]}]}`
	if d := drive(t, parse(t, fmt.Sprintf(text, 2.5))); !d.OK || d.SimTime > 20 {
		t.Errorf("with a second door: %+v", d.Result)
	}
	if d := drive(t, parse(t, fmt.Sprintf(text, 4.0))); d.Collisions > 0 || !strings.Contains(d.Robots[0].Reason, "its pose's error need") {
		t.Errorf("with no other: %+v", d.Result)
	}
}

func BenchmarkConstraintLocalized(b *testing.B) {
	const trips = 20
	for name, file := range map[string]string{"depot": "nav2/depot.yaml", "sandbox": "nav2/tb3_sandbox.yaml", "willow": "willow/willow-2010-02-18-0.10.yaml"} {
		for sensor, keys := range map[string]string{"sonar": "", "lidar": ", lidar: true"} {
			b.Run(fmt.Sprint(name, "/", sensor), func(b *testing.B) {
				var all []spec.Robot
				for seed := uint64(0); len(all) < trips; seed++ {
					all = append(all, randomFleet(b, file, 5, seed).Robots...)
				}
				pairsOn(b, file, all, "base: nomad200, localizer: true, odometry_drift: true"+keys)
			})
		}
	}
}
