package scenario

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	wideHall    = "world: {walls: [[0, 0, 14, 0], [14, 0, 14, 8], [14, 8, 0, 8], [0, 8, 0, 0]]}\n"
	oneDoor     = "world: {walls: [[0, 0, 14, 0], [14, 0, 14, 8], [14, 8, 0, 8], [0, 8, 0, 0], [7, 0, 7, 3.4], [7, 4.6, 7, 8]]}\n"
	doorAndLane = "world: {walls: [[0, 0, 14, 0], [14, 0, 14, 8], [14, 8, 0, 8], [0, 8, 0, 0], [7, 1.4, 7, 3.4], [7, 4.6, 7, 8], [3, 1.4, 11, 1.4]]}\n"
)

var rangeSensors = []string{"lidar: true", "sonar: true", "base: nomad200", "lidar: {noise: 0.03, rate: 3, fov: 3.2}, localizer: true"}

// remembering is a run, with what the supervisor has published of obstacles, and how many routes it gave.
type remembering struct {
	driven
	most, last int // marks
	routes     int
}

// remember runs a scenario. Each of meddle is part of a node that takes no other part in it.
func remember(tb testing.TB, s *spec.Scenario, meddle ...func(*ros.Node)) *remembering {
	tb.Helper()
	m := new(remembering)
	bystander := Node{Options: ros.Options{Name: "bystander"}, Setup: func(n *ros.Node) error {
		ros.Subscribe(n, "/supervisor/obstacles", ros.LatchedQoS, func(o switchyard_msgs.Obstacles) {
			m.most, m.last = max(m.most, len(o.Pillars)), len(o.Pillars)
		})
		for _, r := range s.Robots {
			ros.Subscribe(n, r.Namespace+"/route", ros.LatchedQoS.WithDepth(10), func(route switchyard_msgs.Route) {
				if route.Number > 1 { // The first only places it.
					m.routes++
				}
			})
		}
		for _, do := range meddle {
			do(n)
		}
		return nil
	}}
	var trace bytes.Buffer
	options := Options{Trace: &trace, hands: new(simulator.Hands)}
	result, err := run(tb.Context(), s, append(leanNodes(s, options), bystander), embedded.New(embedded.Options{Seed: uint64(s.Seed)}), options)
	if err != nil {
		tb.Fatal(err)
	}
	m.driven = read(tb, result, &trace)
	return m
}

func withEachSensor(t *testing.T, test func(t *testing.T, sensor string)) {
	for i, sensor := range rangeSensors {
		t.Run(sensor, func(t *testing.T) {
			if i > 0 {
				testenv.Long(t)
			}
			test(t, sensor)
		})
	}
}

func TestARobotWithNoSensorGoesRoundWhatAnotherHasSeen(t *testing.T) {
	const text = wideHall + `
obstacles: [{box: [7, 4, 1.2, 0.8]}]
robots: [{name: a, start: [2, 4], goals: [[12, 4], [12, 7]], lidar: true, spotter: %v}, {name: b, start: [1, 4], goals: []}]
events: [{at: 30, robot: b, goals: [[13, 4]]}]`
	drive(t, parse(t, fmt.Sprintf(text, true))).allArrive()
	if d := drive(t, parse(t, fmt.Sprintf(strings.Replace(text, "[12, 4], [12, 7]", "[2, 7]", 1), false))); d.Collisions == 0 {
		t.Error("it does so with no spotter too")
	}
}

func TestAnObstacleIsRememberedUntilItIsSeenToBeGone(t *testing.T) {
	withEachSensor(t, func(t *testing.T, sensor string) {
		// The box leaves while the robot is far off, and on its way back the robot passes the place.
		m := remember(t, parse(t, wideHall+`
obstacles: [{box: [7, 4, 0.6, 0.6], path: [[7, 30]], speed: 20, start: 45}]
robots: [{name: a, start: [2, 4], goals: [[13, 4]], `+sensor+`}]
events: [{at: 50, robot: a, path: [[13, 4], [1, 4]]}]`))
		m.allArrive()
		if m.most == 0 || m.last > m.most/4 {
			t.Errorf("the fleet remembered %d marks, and in the end %d", m.most, m.last)
		}
	})
}

func TestARobotWaitsAtTheOnlyDoorUntilItIsFreed(t *testing.T) {
	withEachSensor(t, func(t *testing.T, sensor string) {
		text := oneDoor + "robots: [{name: a, start: [2, 4], goals: [[12, 4]], " + sensor + "}]\nobstacles: [{box: [7, 4, 0.5, 0.9]%s}]"
		d := drive(t, parse(t, fmt.Sprintf(text, "")))
		d.expect("a", judge.Stuck, "obstacle at (6.")
		if d.robot("a").Code != string(protocol.Obstacle) || d.at("a", 999).x < 5.3 {
			t.Errorf("got %+v", d.Robots)
		}
		d = drive(t, parse(t, fmt.Sprintf(text, ", path: [[7, 30]], speed: 20, start: 60"))).allArrive()
		latest := 70.0
		if sensor == "sonar: true" {
			latest += 20 // for which the envelope may keep what stood between two cones
		}
		if at := d.passes("a", 7, 4, 0.3); at < 60 || at > latest {
			t.Errorf("it passes the door at %.1f s", at)
		}
	})
}

func TestARobotFindsTheDoorThatWasFreedBehindItsBack(t *testing.T) {
	testenv.Long(t)
	drive(t, parse(t, doorAndLane+`
obstacles: [{box: [7, 4, 0.5, 0.9], path: [[7, 30]], speed: 20, start: 12}, {box: [9.5, 0.7, 0.5, 1.1]}]
robots: [{name: a, start: [4, 4], goals: [[12, 4]], lidar: {range: 3}}]`)).allArrive()
}

func TestARobotGoesRoundWhatIsDroppedInItsGrant(t *testing.T) {
	withEachSensor(t, func(t *testing.T, sensor string) {
		text := wideHall + "robots: [{name: a, start: [2, 4], goals: [[12, 4]], " + sensor + "}]\n"
		at := drive(t, parse(t, text)).at("a", 4)
		drive(t, parse(t, text+fmt.Sprintf("obstacles: [{disc: [%[1]g, 9, 0.2], path: [[%[1]g, 4]], speed: 50, start: 3.9}]", at.x+1.4))).allArrive()
	})
}

func TestWalkersAndOtherRobotsAreNotRemembered(t *testing.T) {
	withEachSensor(t, func(t *testing.T, sensor string) {
		m := remember(t, parse(t, wideHall+`
defaults: {`+sensor+`}
supervisor: {divert: false}
obstacles: [{disc: [3, 6.5, 0.25], path: [[11, 6.5]], speed: 1, loop: true}]
robots:
  - {name: a, start: [2, 4], goals: [[12, 4]]}
  - {name: b, start: [1, 4], goals: [[11, 4]]}
  - {name: c, start: [12, 3, 3.14], goals: [[2, 3]]}
  - {name: d, start: [7, 5], goals: []}`))
		if m.allArrive(); m.most > 0 {
			t.Errorf("the fleet remembered %d marks", m.most)
		}
	})
}

func TestAStandbyRemembersObstaclesToo(t *testing.T) {
	testenv.Long(t)
	drive(t, parse(t, wideHall+`
supervisor: {replicas: 3}
obstacles: [{box: [7, 4, 1.2, 0.8]}]
robots: [{name: a, start: [2, 4], goals: [[12, 4], [13, 7.5]], lidar: {range: 3}}, {name: b, start: [1, 4], goals: []}]
faults: [{at: 25, crash: leader}]
events: [{at: 30, robot: b, goals: [[13, 4]]}]`)).allArrive()
}

func TestASupervisorThatRestartsStillRemembers(t *testing.T) {
	d := drive(t, parse(t, oneDoor+`
obstacles: [{box: [6.7, 4, 0.4, 1]}]
robots: [{name: a, start: [4, 4], goals: [{at: [5, 4], dwell: 2}, [1, 7]], lidar: {range: 3}}, {name: b, start: [1, 1], goals: []}]
events: [{at: 10, robot: b, goals: [[12, 4]]}]
faults: [{at: 25, for: 1, crash: supervisor}]`))
	d.expect("b", judge.Stuck, "obstacle")
}

func TestANavigatorGoesRoundWhatTheFleetRemembers(t *testing.T) {
	const hall = wideHall + "obstacles: [{box: [7, 4, 1.2, 0.8]}]\n"
	drive(t, parse(t, hall+`
robots:
  - {name: a, start: [2, 4], lidar: true, goals: [[12, 4], [12, 7]]}
  - {name: b, start: [1, 4], controller: constraint, goals: [{at: [1, 4], dwell: 20}, [12, 4]]}`)).allArrive()
	drive(t, parse(t, hall+`
robots: [{name: a, start: [2, 4], controller: constraint, lidar: true, goals: [[12, 4]]}, {name: b, start: [1, 1], goals: []}]`)).allArrive()
}

func TestRobotsBehindOneThatWaitsForEverAreStuck(t *testing.T) {
	d := drive(t, parse(t, oneDoor+`
obstacles: [{box: [7, 4, 0.8, 0.8]}]
robots: [{name: a, start: [2, 4], lidar: true, goals: [[12, 4]]}, {name: b, start: [1, 2], controller: auto, goals: [[12, 2]]}]`))
	d.expect("a", judge.Stuck, "waits")
	d.expect("b", judge.Stuck, "waits")
}

func TestARobotThatHasDriftedDoesNotShutADoorWithItsWall(t *testing.T) {
	d := drive(t, parse(t, `
world: {walls: [[0, 0, 20, 0], [20, 0, 20, 10], [20, 10, 0, 10], [0, 10, 0, 0], [10, 0, 10, 4.3], [10, 5.7, 10, 10]]}
robots:
  - {name: a, start: [2, 5], lidar: true, odometry_drift: true, goals: [[8, 5], [2, 8], [8, 2], [2, 2], [7, 5]]}
  - {name: b, start: [18, 2], goals: [{at: [18, 2], dwell: 50}, [2, 2]]}`))
	d.expect("b", judge.Arrived, "")
}

func TestAnUnsureRobotNeitherReportsNorClears(t *testing.T) {
	const text = `
world: {walls: [[-20, -20, 20, -20], [20, -20, 20, 20], [20, 20, -20, 20], [-20, 20, -20, -20]]}
obstacles: [{box: [5, 0, 1, 1], path: [[5, 30]], speed: 20, start: 12}]
robots: [{name: a, start: [0, 0], lidar: true, localizer: amcl, goals: [{at: [0, 0], dwell: 20}]}]
faults: [{at: %d, for: 60, doubt: a, deviation: 0.5}]`
	if m := remember(t, parse(t, fmt.Sprintf(text, 0))); m.most > 0 {
		t.Errorf("it has reported %d marks", m.most)
	}
	if m := remember(t, parse(t, fmt.Sprintf(text, 5))); m.most == 0 || m.last < m.most {
		t.Errorf("of %d marks it has left %d", m.most, m.last)
	}
}

// The robot stops at the end of its grant, where the other sees it and the supervisor does not know it to be.
func TestARobotThatWasUnheardIsNoObstacleToItself(t *testing.T) {
	testenv.Long(t)
	drive(t, parse(t, oneDoor+`
robots: [{name: a, start: [2, 4], goals: [[12, 4]]}, {name: b, start: [9, 5], goals: [], lidar: {noise: 0.03}}]
faults: [{at: 4, for: 10, partition: [a]}]`)).allArrive()
}

func TestAnOperatorCanHaveTheFleetForget(t *testing.T) {
	const text = oneDoor + `
obstacles: [{box: [7, 4, 0.5, 0.9], path: [[7, 30]], speed: 20, start: 15}]
robots: [{name: a, start: [5, 4], goals: [[5, 7], [1, 7]], lidar: {range: 3}}, {name: b, start: [1, 3], goals: []}]
events: [{at: 16, robot: b, goals: [[12, 4]]}]`
	remember(t, parse(t, text)).expect("b", judge.Stuck, "obstacle")
	remember(t, parse(t, text), func(n *ros.Node) {
		forget := ros.NewClient(n, "/supervisor/forget_obstacles", std_srvs.Trigger)
		n.After(30*time.Second, func() { forget.Call(std_srvs.TriggerRequest{}, time.Second, func(std_srvs.TriggerResponse, error) {}) })
	}).allArrive()
}

func TestAnAutoRobotMakesWayButNotWhileItDwells(t *testing.T) {
	testenv.Long(t)
	d := drive(t, parse(t, spur+`
defaults: {controller: auto, lidar: {beams: 90}}
robots: [{name: mover, start: [-5, 0], goals: []}, {name: idle, start: [2, 0], goals: [{at: [3, 0], dwell: 20}]}]
events: [{at: 5, robot: mover, goals: [[9, 0]]}]`)).allArrive()
	if end := d.at("idle", 22); math.Hypot(end.x-3, end.y) > 0.05 || d.robot("idle").Time > 25 {
		t.Errorf("got %+v", d.Robots)
	}
}

// randomBoxes returns a hall with boxes and posts, and robots of which all have range sensors.
// Nothing stands within reach of a start or a goal, and each obstacle leaves a way round it.
func randomBoxes(tb testing.TB, seed int) *spec.Scenario {
	between := dice(seed, 33)
	var taken []geom.Disc
	place := func(radius float64) r2.Vec {
		for {
			d := geom.Disc{Centre: r2.Vec{X: between(1, 13), Y: between(1, 7)}, Radius: radius}
			if !slices.ContainsFunc(taken, func(o geom.Disc) bool { return geom.Distance(o.Centre, d.Centre) < o.Radius+radius }) {
				taken = append(taken, d)
				return d.Centre
			}
		}
	}
	text := fmt.Sprintf("seed: %d\ntimeout: 400\n%sobstacles:\n", seed, wideHall)
	for range 4 {
		if p := place(1.3); between(0, 1) < 0.7 {
			text += fmt.Sprintf("  - {box: [%.2f, %.2f, %.2f, %.2f, %.2f]}\n", p.X, p.Y, between(0.2, 1.2), between(0.2, 1), between(0, math.Pi))
		} else {
			text += fmt.Sprintf("  - {disc: [%.2f, %.2f, %.2f]}\n", p.X, p.Y, between(0.05, 0.6))
		}
	}
	text += "robots:\n"
	for i := range 2 + seed%4 {
		start, goal := place(0.55), place(0.55)
		sensor := rangeSensors[int(between(0, float64(len(rangeSensors))))]
		if between(0, 1) < 0.3 {
			sensor += ", controller: auto"
		}
		text += fmt.Sprintf("  - {name: r%d, start: [%.2f, %.2f, %.2f], goals: [[%.2f, %.2f], [%.2f, %.2f]], %s}\n",
			i, start.X, start.Y, between(-3, 3), goal.X, goal.Y, start.X, start.Y, sensor)
	}
	tb.Log(text)
	return parse(tb, text)
}

func TestFleetsGetRoundRandomBoxes(t *testing.T) {
	testenv.Long(t)
	for seed := 1; seed <= 6; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { drive(t, randomBoxes(t, seed)).allArrive() })
	}
}
