package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// variant returns an example with one piece of its text replaced.
func variant(t *testing.T, name, old, replacement string) *spec.Scenario {
	t.Helper()
	text, err := examples.Files.ReadFile(name + ".yaml")
	if err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("%s has no %q: %v", name, old, err)
	}
	return parse(t, strings.Replace(string(text), old, replacement, 1))
}

func TestLayersOnAllBasesInThePapersExperiments(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"standing", "moving"} {
		for _, keys := range []string{"sonar: true", "base: nomad200", "base: labmate"} {
			drive(t, variant(t, name, "sonar: true", keys)).expect("agent", judge.Arrived)
		}
		blind := "lidar: {beams: 8}\n    envelope: false\n    behavior: {enable_avoidance: false}"
		drive(t, variant(t, name, "sonar: true", blind)).expect("agent", judge.Collided)
	}
}

func TestLayersDoNotDependOnTheNumberOfBeams(t *testing.T) {
	testenv.Long(t)
	track := func(beams int) []sample {
		d := drive(t, variant(t, "standing", "sonar: true", fmt.Sprintf("lidar: {beams: %d}\n    envelope: false", beams)))
		d.expect("agent", judge.Arrived)
		return d.tracks["agent"]
	}
	usual := track(360)
	for _, beams := range []int{60, 2000} {
		apart := 0.0
		for _, p := range track(beams) {
			least := math.Inf(1)
			for _, q := range usual {
				least = min(least, math.Hypot(p.x-q.x, p.y-q.y))
			}
			apart = max(apart, least)
		}
		t.Logf("%d beams: %.3f m from the track with 360", beams, apart)
		if apart > 0.1 {
			t.Fail()
		}
	}
}

func TestTheForkliftDocksOnlyWithAvoidanceOff(t *testing.T) {
	testenv.Long(t)
	gap := func(d driven) float64 {
		least := math.Inf(1)
		for _, p := range d.tracks["forklift"] {
			least = min(least, math.Hypot(max(8-p.x, 0), max(math.Abs(p.y-2)-0.4, 0))-0.6)
		}
		return least
	}
	off, on := drive(t, variant(t, "forklift", "disable:", "disable:")), drive(t, variant(t, "forklift", "disable:", "enable:"))
	off.expect("forklift", judge.Arrived)
	on.expect("forklift", judge.Stuck, "stands on the goal")
	t.Logf("%.3f m from the pallet with avoidance off, and %.3f m with it on", gap(off), gap(on))
	if gap(off) <= 0 || gap(off) > 0.05 || gap(on) < 0.06 {
		t.Fail()
	}
}

// overhear runs a scenario beside one more node, in the namespace of its robot r.
func overhear(t *testing.T, s *spec.Scenario, setup ros.Setup) *Result {
	t.Helper()
	nodes := append(Nodes(s), Node{ros.Options{Name: "bystander", Namespace: "r"}, setup})
	result, err := run(t.Context(), s, nodes, embedded.New(embedded.Options{}), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestLocalMinimaAreRaisedAsEvents(t *testing.T) {
	testenv.Long(t)
	const minimum, escaped, unreachable = switchyard_msgs.LayerStatusLocalMinimum, switchyard_msgs.LayerStatusEscaped, switchyard_msgs.LayerStatusUnreachable
	r := rover{keys: "lidar: {beams: 90}", radius: 0.3}
	for reason, c := range map[string]struct {
		*spec.Scenario
		events []uint8
	}{
		"":          {uTrap(t, r, 1), []uint8{minimum, escaped}},
		"all round": {parse(t, r.scene(1, [3]float64{}, [2]float64{4, 0}, partitions(3, -1, 5, -1, 5, 1, 3, 1, 3, -1)...)), []uint8{minimum, minimum, unreachable}},
		"hemmed in": {parse(t, r.scene(1, [3]float64{}, [2]float64{4, 0}, partitions(-0.36, -0.36, 0.36, -0.36, 0.36, 0.36, -0.36, 0.36, -0.36, -0.36)...)), []uint8{minimum, unreachable}},
	} {
		var events []uint8
		result := overhear(t, c.Scenario, func(n *ros.Node) error {
			ros.Subscribe(n, "behavior/events", ros.DefaultQoS, func(m switchyard_msgs.LayerStatus) { events = append(events, m.Event) })
			return nil
		})
		if got := result.Robots[0]; result.OK != (reason == "") || result.Collisions > 0 || !strings.Contains(got.Reason, reason) || !slices.Equal(events, c.events) {
			t.Errorf("%+v with the events %v; want %q and %v", got, events, reason, c.events)
		}
	}
}

// On this seed a point of a sonar's arc lies so far off the wall that the wall seems to have gone.
func TestASonarRobotKeepsToTheBoundaryThatItFollows(t *testing.T) {
	testenv.Long(t)
	minima := 0
	result := overhear(t, uTrap(t, rovers[2].with("envelope: false"), 10011), func(n *ros.Node) error {
		ros.Subscribe(n, "behavior/events", ros.DefaultQoS, func(m switchyard_msgs.LayerStatus) {
			if m.Event == switchyard_msgs.LayerStatusLocalMinimum {
				minima++
			}
		})
		return nil
	})
	if !result.OK || minima != 1 {
		t.Errorf("%+v after %d local minima", result.Robots, minima)
	}
}

func TestOneRobotOrdersAnother(t *testing.T) {
	// The other robot is parked on r's goal. r tells it to move, and goes once it has.
	s := parse(t, `
timeout: 30
defaults: {controller: behavior, lidar: {beams: 45}, envelope: false}
robots:
  - {name: r, start: [0, 0], goals: [[2, 0]], behavior: {enable_drive: false}}
  - {name: other, start: [2, 0], goals: [[2, 0]]}`)
	var answer switchyard_msgs.LayerStatus
	result := overhear(t, s, func(n *ros.Node) error {
		own, others := ros.NewPublisher[switchyard_msgs.Order](n, "orders", ros.DefaultQoS), ros.NewPublisher[switchyard_msgs.Order](n, "/other/orders", ros.DefaultQoS)
		n.After(time.Second, func() {
			others.Publish(&switchyard_msgs.Order{Sender: "r", ID: 1, Kind: switchyard_msgs.OrderMoveTo, Goal: switchyard_msgs.Goal{X: 2, Y: 2, Turn: true, Heading: 3}})
		})
		ros.Subscribe(n, "/other/order_status", ros.DefaultQoS, func(m switchyard_msgs.LayerStatus) {
			if m.Sender == "r" && m.Event == switchyard_msgs.LayerStatusDone {
				answer = m
				own.Publish(&switchyard_msgs.Order{Kind: switchyard_msgs.OrderStart})
			}
		})
		return nil
	})
	if at := answer.Pose.Position; result.Robots[0].Outcome != judge.Arrived || result.Collisions > 0 || answer.Robot != "/other" || math.Hypot(at.X-2, at.Y-2) > 0.1 {
		t.Errorf("%+v after the answer %+v", result.Robots, answer)
	}
}

// Along the wall, the robot comes to the door askew, and no straight way leads through.
func TestSlowAndSmallRobotsTurnIntoANarrowDoor(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct{ radius, speed float64 }{{0.3, 0.1}, {0.3, 0.2}, {0.15, 0.2}} {
		r := rover{keys: fmt.Sprintf("radius: %g, max_speed: %g", c.radius, c.speed)}
		half := 1.3 * c.radius
		room := partitions(4, 1+half, 4, 3, 2, 3, 2, -2, 4, -2, 4, 1-half)
		drive(t, parse(t, r.scene(1, [3]float64{2.8, -0.5, 0}, [2]float64{6, -1}, room...))).expect("r", judge.Arrived)
	}
}

func TestLayersSayThatTheirSensorsAreTooShort(t *testing.T) {
	for keys, reason := range map[string]string{
		"lidar: {range: 0.2}":  "range of its sensors ends 0.2 m",
		"lidar: {range: 0.33}": "range of its sensors ends 0.33 m",
		"lidar: {range: 0.2}, behavior: {enable_avoidance: false}": "range of its sensors ends 0.2 m",
	} {
		if got := drive(t, parse(t, rover{keys: keys}.scene(1, [3]float64{}, [2]float64{4, 0}))).Robots[0]; !strings.Contains(got.Reason, reason) {
			t.Errorf("%s: %+v", keys, got)
		}
	}
}
