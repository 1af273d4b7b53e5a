package scenario

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// eventfulTrip crosses a room with a door, a box and a walker, on each kind of base, with
// and without the map. The robot stalls once, and loses its lidar once.
func eventfulTrip(tb testing.TB, seed int, edits ...string) *managed {
	roll := dice(seed, 8)
	robot := []string{"max_speed: 1", "max_speed: 1.5, max_accel: 2", "base: nomad200", "max_speed: 0.6, max_accel: 0.5, command_delay: 0.15"}[seed%4]
	door, lane := roll(-1.5, 0.5), roll(-0.3, 0.3)
	text := fmt.Sprintf(`seed: %d
timeout: 200
world: {walls: [[-1, -3, 15, -3], [15, -3, 15, 3], [15, 3, -1, 3], [-1, 3, -1, -3], [11, -3, 11, %g], [11, %g, 11, 3]]}
obstacles: [{box: [8.5, %g, 0.6, 0.6, %g]}, {disc: [7, %g, 0.25], path: [[-3, %g]], speed: %g}]
events: [{at: %g, robot: a, stall: 12}]
robots: [{name: a, controller: auto, map: %s, start: [0, 0], goals: [[14, %g]], lidar: {beams: 180}, %s}]`,
		seed, door, door+roll(0.8, 1.3), roll(-1, 1), roll(0, 1.5), lane, -lane, roll(0.25, 0.45), roll(24, 26),
		[]string{"known", "unknown"}[seed/4%2], roll(-2, 2), robot)
	s, err := withNet(tb, text, edits...)
	if err != nil {
		tb.Fatal(err)
	}
	lost := time.Duration(roll(19, 20)*10) * 100 * time.Millisecond
	if s.Robots[0].MaxSpeed >= 1 { // It is past the walker sooner, and would be there by then.
		lost, s.Events[0].At = lost-12*time.Second, s.Events[0].At-14*time.Second
	}
	return manage(tb, s, silence(lost, "/a/scan", 1), silence(lost+2*time.Second, "/a/scan", 0))
}

// noJunctions are the edits that take every junction function out of the net.
var noJunctions = []string{", junction: join", "", "    junction: join\n", ""}

func switchSmoothly(tb testing.TB, trips int) (switches int, worst float64) {
	for seed := range trips {
		m := eventfulTrip(tb, seed)
		share, into := m.jump()
		if !m.OK || share > 1+1e-6 {
			tb.Errorf("seed %d: %+v; a jump of %.2f into %s; %s", seed, m.Robots[0], share, into, strings.Join(m.contexts, " "))
		}
		switches, worst = switches+len(m.contexts)-1, max(worst, share)
	}
	return switches, worst
}

func TestSwitchesOnEventfulTrips(t *testing.T) {
	testenv.Long(t)
	switchSmoothly(t, 2)
}

func BenchmarkSwitches(b *testing.B) {
	const trips = 40
	switches, worst := switchSmoothly(b, trips)
	without := 0.0
	for seed := range 8 {
		share, _ := eventfulTrip(b, seed, noJunctions...).jump()
		without = max(without, share)
	}
	b.ReportMetric(trips, "trips")
	b.ReportMetric(float64(switches), "switches")
	b.ReportMetric(worst, "jump/limit")
	b.ReportMetric(without, "jump/limit-without-junctions")
}
