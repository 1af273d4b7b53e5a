package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/judge"
)

const hall = "world: {walls: [[-1, -4, 12, -4], [12, -4, 12, 4], [12, 4, -1, 4], [-1, 4, -1, -4]]}\n"

func (d driven) end(robot string) sample { return d.tracks[robot][len(d.tracks[robot])-1] }

func TestTeleopDrivesARobotAtFullSpeedAndStopsItShortOfAnother(t *testing.T) {
	text := hall + `robots: [{name: a, start: [0, 0, 0], goals: [], envelope: %s}, {name: b, start: [8, 0], goals: []}]
events: [{at: 1, robot: a, teleop: {speed: 1, for: 10}}]`
	d := drive(t, parse(t, fmt.Sprintf(text, "true")))
	if at := d.end("a"); d.Collisions > 0 || at.x < 7.2 || d.robot("b").Distance > 0 {
		t.Errorf("a ends at %+v: %+v", at, d.Robots)
	}
	for _, at := range d.tracks["a"] {
		if at.t >= 7 && at.x < 5 {
			t.Fatalf("it has come only to %+v", at)
		}
	}
	if d := drive(t, parse(t, fmt.Sprintf(text, "{grant: false}"))); d.Collisions == 0 {
		t.Error("nothing touches with envelope.grant off")
	}
}

func TestARobotThatIsDrivenOffItsGoalHasStillArrived(t *testing.T) {
	d := drive(t, parse(t, "robots: [{name: a, start: [0, 0], goals: [[3, 0]]}]\nevents: [{at: 10, robot: a, teleop: {speed: 0.5, for: 3}}]"))
	if a := d.allArrive().robot("a"); a.Code != string(protocol.Vacated) || a.Distance < 4 {
		t.Errorf("got %+v", a)
	}
}

func TestARobotGoesOnWithItsMissionAfterTeleop(t *testing.T) {
	for _, mission := range []string{"goals: [[5, 0], [10, 0]]", "path: [[0, 0], [10, 0]]", "path: [[0, 0], [4, 0], [4, 2], [0, 2]], laps: 2"} {
		for _, stick := range []string{"speed: 1, turn_rate: -0.7", "speed: -0.5", "speed: 1"} {
			d := drive(t, parse(t, hall+fmt.Sprintf("robots: [{name: a, start: [0, 0, 0], %s}]\nevents: [{at: 3, robot: a, teleop: {%s, for: 4}}]", mission, stick)))
			d.allArrive()
			var from, to sample
			for _, at := range d.tracks["a"] {
				if at.t <= 4.5 {
					from = at
				} else if at.t <= 7 {
					to = at
				}
			}
			if math.Hypot(to.x-from.x, to.y-from.y) < 0.8 {
				t.Errorf("%s, %s: the joystick takes it from %+v only to %+v", mission, stick, from, to)
			}
		}
	}
}

func TestARobotWithNoRouteWaitsForOneThatHasToPass(t *testing.T) {
	// Were it let onto the path, it would stand there for good.
	d := drive(t, parse(t, hall+`robots:
  - {name: slow, start: [0, 0], path: [[0, 0], [10, 0]], max_speed: 0.2}
  - {name: guest, start: [8, 3], goals: [[8, 0]], controller: constraint}`)).allArrive()
	if slow, guest := d.robot("slow"), d.robot("guest"); slow.Waited > 0 || guest.Time < 40 || !strings.Contains(guest.LongestWait, "slow") {
		t.Errorf("got %+v", d.Robots)
	}
}

func TestAMissionQueuesBehindARobotWithNoRoute(t *testing.T) {
	const door = "world: {walls: [[5, -9, 5, -0.6], [5, 0.6, 5, 9], [-1, -9, 12, -9], [12, -9, 12, 9], [12, 9, -1, 9], [-1, 9, -1, -9]]}\n"
	text := door + `robots:
  - {name: a, start: [0, 0], goals: [[10, 0]]}
  - {name: guest, start: [5, 0, 0], goals: [], controller: constraint}
`
	if a := drive(t, parse(t, text)).robot("a"); a.Outcome != judge.Stuck || a.Code != string(protocol.Queued) {
		t.Errorf("while the guest stays: %+v", a)
	}
	drive(t, parse(t, text+"events: [{at: 10, robot: guest, goals: [[8, 4]]}]")).allArrive()
}

// crossTheHall has robots cross an open floor from both sides, each with one of some controllers.
func crossTheHall(seed uint64, controllers []string) string {
	random, text := rand.New(rand.NewPCG(seed, 7)), hall+"timeout: 200\nrobots:\n"
	rows := [2][]int{random.Perm(4), random.Perm(4)}
	for i := range 4 + random.IntN(3) {
		place := func(side, column int, row int) string {
			return fmt.Sprintf("%.2f, %.2f", float64(9*side+2*column)+0.3*random.Float64(), 1.8*float64(row)-2.8+0.3*random.Float64())
		}
		side := i % 2
		text += fmt.Sprintf("  - {name: r%d, start: [%s, %.2f], goals: [[%s]], %s}\n", i, place(side, side, rows[0][i/2]), 6*random.Float64(),
			place(1-side, side, rows[1][i/2]), controllers[(i+int(seed))%len(controllers)])
	}
	return text
}

func shareAFloor(tb testing.TB, seeds uint64) (arrived float64) {
	all := []string{"controller: path", "controller: constraint", "controller: behavior, lidar: {beams: 90}", "controller: auto, lidar: {beams: 90}"}
	unrouted := 0.0
	for seed := range seeds {
		s := parse(tb, crossTheHall(seed, [][]string{all, all[1:2]}[seed%2]))
		d := drive(tb, s)
		for i, r := range d.Robots {
			switch {
			case r.Outcome == judge.Collided || r.Outcome != judge.Arrived && !s.Robots[i].TakesRoom:
				tb.Errorf("seed %d: %+v", seed, r)
			case r.Outcome == judge.Arrived && s.Robots[i].TakesRoom:
				arrived++
			}
			if s.Robots[i].TakesRoom {
				unrouted++
			}
		}
	}
	return arrived / unrouted
}

func TestAllControllersShareAFloor(t *testing.T) {
	testenv.Long(t)
	if arrived := shareAFloor(t, 8); arrived < 1 {
		t.Errorf("%.0f%% of the robots with no route arrive", 100*arrived)
	}
}

func BenchmarkSharedFloor(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(100*shareAFloor(b, 300), "%-unrouted-arrive")
	}
}

func TestARobotWithNoRouteGetsThroughABusyCorridor(t *testing.T) {
	text := `world: {walls: [[0,0,30,0], [30,0,30,12], [30,12,0,12], [0,12,0,0],
  [10,0,10,5], [10,5,20,5], [20,5,20,0], [10,12,10,7.2], [10,7.2,20,7.2], [20,7.2,20,12]]}
timeout: 900
work: {duration: 400, stations: [[2,2], [2,4], [2,6], [2,8], [2,10], [4,5], [28,2], [28,4], [28,6], [28,8], [28,10], [26,5]]}
robots:
  - {name: guest, start: [8, 1], controller: constraint, goals: [[22, 11]]}
`
	for i := range 10 {
		text += fmt.Sprintf("  - {name: r%d, start: [%d, %d]}\n", i, 2+26*(i%2), 2+i/2*2)
	}
	if guest := drive(t, parse(t, text)).allArrive().robot("guest"); guest.Time > 200 {
		t.Errorf("got %+v", guest)
	}
}

func TestARobotWithNoRouteKeepsOffTheGoalOfOneThatIsStrandedForAWhile(t *testing.T) {
	drive(t, parse(t, hall+`robots:
  - {name: a, start: [0, 0], goals: [[10, 0]]}
  - {name: guest, start: [10, 2, -1.57], goals: [[10, -3]], controller: constraint, max_speed: 0.1}
events: [{at: 2, robot: a, teleop: {speed: 0.3, turn_rate: 0.5, for: 15}}]`)).allArrive()
}

func TestTeleopMovesARobotThatMakesWay(t *testing.T) {
	d := drive(t, parse(t, `world: {walls: [[5, -9, 5, -0.6], [5, 0.6, 5, 9], [-9, -9, 12, -9], [12, -9, 12, 9], [12, 9, -9, 9], [-9, 9, -9, -9]]}
robots: [{name: a, start: [-5, 0], goals: [[10, 0]]}, {name: idle, start: [5, 0, 0], goals: []}]
events: [{at: 0.5, robot: idle, teleop: {speed: 0.6, turn_rate: 0.1, for: 10}}]`))
	if at := d.end("idle"); at.x < 8 || d.robot("a").Outcome != judge.Arrived {
		t.Errorf("it ends at %+v: %+v", at, d.Robots)
	}
}

func TestTeleopTouchesNothingWithNoisyWheelsAndWeakBrakes(t *testing.T) {
	for _, body := range []string{"wheel_noise: 0.05, max_accel: 0.3", "max_speed: 2, max_accel: 0.15", "wheel_noise: 0.1", "wheel_noise: 0.03, max_speed: 1.5, max_accel: 0.5"} {
		for seed := range 12 {
			other := []string{"8, 0", "8, 3"}[seed%2] // or else it drives at the wall
			d := drive(t, parse(t, hall+fmt.Sprintf(`seed: %d
robots: [{name: a, start: [0, 0, 0], goals: [], %s}, {name: b, start: [%s], goals: []}]
events: [{at: 1, robot: a, teleop: {speed: 2, for: 30}}]`, seed, body, other)))
			if d.Collisions > 0 || d.end("a").x < 7 {
				t.Errorf("%s, seed %d: %+v", body, seed, d.Robots)
			}
		}
	}
}

func TestRobotsThatSteerByTheirSensorsPassOneThatNeedsMoreThanItsBody(t *testing.T) {
	for _, keys := range []string{"controller: behavior", "clients: [reflex, go_to_goal], lidar: {beams: 90}"} {
		drive(t, parse(t, hall+`defaults: {pose_error: 0.2}
robots: [{name: a, start: [0, 0], goals: [[10, 0]], `+keys+`}, {name: b, start: [5, 0], goals: []}]`)).allArrive()
	}
}

func TestARobotThatQueuesBehindOneWithNoRouteLetsItPass(t *testing.T) {
	drive(t, parse(t, `world: {walls: [[5, -9, 5, -0.7], [5, 0.7, 5, 9], [-1, -9, 12, -9], [12, -9, 12, 9], [12, 9, -1, 9], [-1, 9, -1, -9]]}
timeout: 100
robots: [{name: guest, start: [2, 0], goals: [[11, 0]], controller: constraint}, {name: b, start: [5.7, 0, 3.14], goals: []}]
events: [{at: 3, robot: b, goals: [[0, -3]]}]`)).allArrive()
}
