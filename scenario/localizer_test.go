package scenario

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// localized is a run, and the worst errors of any robot's pose in it, by ground truth.
type localized struct {
	*Result
	worst, reckoning float64 // m: by tf, and by odometry alone
	// uncovered is the most by which a robot that drove was further off than it allowed for, and allowance the most that one did.
	uncovered, allowance float64
	doubts               []string // the reasons that followers gave, of those about localisation
}

// localize runs a scenario. Meddle, if given, sets up a node beside the first robot, and edits change the others.
func localize(tb testing.TB, s *spec.Scenario, meddle func(*ros.Node, *embedded.System), edits ...func([]Node)) (l localized) {
	tb.Helper()
	system, nodes := embedded.New(embedded.Options{Seed: uint64(s.Seed)}), Nodes(s)
	for _, edit := range edits {
		edit(nodes)
	}
	for i, r := range s.Robots {
		nodes = append(nodes, Node{ros.Options{Name: "surveyor", Namespace: r.Namespace}, func(n *ros.Node) error {
			frames, truth, stamp := tf.Listen(n), r.Start, ros.Time(0)
			ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS, func(m *switchyard_msgs.GroundTruth) {
				truth, stamp = geom.Pose{X: m.X[i], Y: m.Y[i]}, ros.TimeOf(m.Header.Stamp)
			})
			var odom nav_msgs.Odometry
			allowed := r.PoseError
			ros.Subscribe(n, "odom", ros.SensorDataQoS, func(m nav_msgs.Odometry) { odom = m })
			n.Every(50*time.Millisecond, func() {
				if origin, err := frames.Lookup("map", odom.Header.FrameID); err == nil {
					late := stamp.Sub(ros.TimeOf(odom.Header.Stamp)).Seconds()
					at := tf.FromPose(odom.Pose.Pose).Compose(geom.Pose{X: late * odom.Twist.Twist.Linear.X}).Point()
					l.worst = max(l.worst, geom.Distance(origin.Apply(at), truth.Point()))
					if odom.Twist.Twist.Linear.X > 0.1 {
						l.uncovered = max(l.uncovered, geom.Distance(origin.Apply(at), truth.Point())-allowed)
					}
					l.reckoning = max(l.reckoning, geom.Distance(r.Start.Apply(at), truth.Point()))
				}
			})
			ros.SubscribeInPlace(n, "status", ros.LatchedQoS, func(m *switchyard_msgs.Status) {
				allowed, l.allowance = m.PoseError, max(l.allowance, m.PoseError)
				if why := m.Standing.Reason; strings.Contains(why, "localisation") && !slices.Contains(l.doubts, why) {
					l.doubts = append(l.doubts, why)
				}
			})
			if i == 0 && meddle != nil {
				meddle(n, system)
			}
			return nil
		}})
	}
	var err error
	if l.Result, err = run(tb.Context(), s, nodes, system, Options{}); err != nil {
		tb.Fatal(err)
	}
	return l
}

func (l localized) good() bool { return l.OK && l.worst < localizer.PoseError }

func (l localized) String() string {
	return fmt.Sprintf("%.3f m off, odometry %.2f m, %d contacts, %q: %+v", l.worst, l.reckoning, l.Collisions, l.doubts, l.Robots)
}

const threeRooms = `
timeout: 300
world:
  walls: [[0, 0, 12, 0], [12, 0, 12, 8], [12, 8, 0, 8], [0, 8, 0, 0], [4, 0, 4, 3], [4, 4.6, 4, 8], [7, 8, 7, 5], [7, 5, 10, 5]]
  pillars: [[8, 2, 0.25]]
`

// tour sends a robot with a localizer through the three rooms.
func tour(tb testing.TB, seed int, robot string) *spec.Scenario {
	return parse(tb, threeRooms+fmt.Sprintf(`seed: %d
robots:
  - {name: r1, start: [1.5, 1.5, 0], goals: [[10.5, 1], [8.5, 6.5], [2, 6.5]], localizer: true, wheel_slip: 0.01, odometry_drift: true, %s}
`, seed, robot))
}

const nomadWithFaults = "base: nomad200, sonar: {lost: 0.05}"

// holdsItsPose checks the target: under 0.15 m while dead reckoning passes 0.5 m.
func holdsItsPose(tb testing.TB, seeds int, scenario func(seed int) *spec.Scenario) {
	worst, least := 0.0, math.Inf(1)
	for seed := 1; seed <= seeds; seed++ {
		l := localize(tb, scenario(seed), nil)
		worst, least = max(worst, l.worst), min(least, l.reckoning)
		if !l.good() || l.reckoning <= 0.5 || len(l.doubts) > 0 {
			tb.Errorf("seed %d: %v", seed, l)
		}
	}
	tb.Logf("%d seeds: at most %.3f m off; odometry alone at least %.2f m", seeds, worst, least)
}

func TestLocalizerOnANomad(t *testing.T) {
	testenv.Long(t)
	holdsItsPose(t, 1, func(seed int) *spec.Scenario { return tour(t, seed, nomadWithFaults) })
}

func BenchmarkLocalizerOnEachBase(b *testing.B) {
	for _, robot := range []string{nomadWithFaults, "base: labmate, sonar: {lost: 0.05}", "lidar: {beams: 360, rate: 5}"} {
		holdsItsPose(b, 20, func(seed int) *spec.Scenario { return tour(b, seed, robot) })
	}
}

func BenchmarkLocalizerInTheOffice(b *testing.B) {
	holdsItsPose(b, 20, func(seed int) *spec.Scenario {
		s := example(b, "office")
		s.Seed = int64(seed)
		return s
	})
}

const smallLidar = "lidar: {beams: 60, rate: 5}"

// crossingFleet has four robots change rooms, all through one door.
func crossingFleet(tb testing.TB, seed int, localizers bool) *spec.Scenario {
	return parse(tb, threeRooms+fmt.Sprintf(`seed: %d
defaults: {localizer: %t, wheel_slip: 0.01, odometry_drift: true, envelope: false, %s}
robots:
  - {name: a, start: [1, 1, 0], goals: [[11, 7]]}
  - {name: b, start: [1, 7, 0], goals: [[11, 1]]}
  - {name: c, start: [10, 3.5, 3], goals: [[2.5, 6]]}
  - {name: d, start: [6, 7, -1], goals: [[2.5, 2]]}
`, seed, localizers, smallLidar))
}

func fleetsNeedLocalizers(tb testing.TB, seeds int) {
	worst, touched := 0.0, 0
	for seed := 1; seed <= seeds; seed++ {
		with, without := localize(tb, crossingFleet(tb, seed, true), nil), localize(tb, crossingFleet(tb, seed, false), nil)
		worst = max(worst, with.worst)
		if !with.good() || without.OK {
			tb.Errorf("seed %d: with localizers %v; without %v", seed, with, without)
		}
		touched += min(without.Collisions, 1)
	}
	tb.Logf("%d seeds: at most %.3f m off; without localizers %d have a contact", seeds, worst, touched)
	if touched == 0 {
		tb.Error("the referee saw no contact without localizers")
	}
}

func TestLocalizedFleet(t *testing.T) {
	testenv.Long(t)
	fleetsNeedLocalizers(t, 2)
}

func BenchmarkLocalizedFleet(b *testing.B) { fleetsNeedLocalizers(b, 20) }

func BenchmarkLocalizedFleetsOnRealMaps(b *testing.B) {
	const lidar = "lidar: {beams: 180, rate: 5}"
	for file, robots := range map[string][]string{
		"nav2/depot.yaml": {nomadWithFaults, lidar}, "willow/willow-2010-02-18-0.10.yaml": {nomadWithFaults, lidar},
		"nav2/tb3_sandbox.yaml": {"radius: 0.11, max_speed: 0.22, " + lidar}, // Its gaps are a TurtleBot's.
	} {
		for _, robot := range robots {
			worst, drift, arrived := 0.0, 0.0, 0
			for seed := range uint64(5) {
				places := randomFleet(b, file, 3, seed)
				text := fmt.Sprintf("timeout: 900\nseed: %d\nworld: %q\ndefaults: {localizer: true, wheel_slip: 0.01, odometry_drift: true, %s}\nrobots:\n",
					seed, testenv.Shared(b, "data/maps/"+file), robot)
				for _, r := range places.Robots {
					goal := r.Mission.Goals[0].Point
					text += fmt.Sprintf("  - {name: %s, start: [%g, %g, %g], goals: [[%g, %g]]}\n", r.Name, r.Start.X, r.Start.Y, r.Start.Heading, goal.X, goal.Y)
				}
				l := localize(b, load(b, text), nil)
				worst, drift = max(worst, l.worst), max(drift, l.reckoning)
				if l.good() {
					arrived += len(l.Robots)
				} else {
					b.Errorf("%s, %s, seed %d: %v", file, robot, seed, l)
				}
			}
			b.Logf("%s, %s: %d arrived; at most %.3f m off, odometry %.1f m", file, robot, arrived, worst, drift)
		}
	}
}

func TestFollowerWaitsWhereItHasNoRoomWhileItsLocalizerIsBlind(t *testing.T) {
	testenv.Long(t)
	play := func() localized {
		return localize(t, tour(t, 1, "envelope: false, "+smallLidar), func(n *ros.Node, system *embedded.System) {
			for at, faults := range map[time.Duration]embedded.Faults{3 * time.Second: {Drop: 1}, 15 * time.Second: {}} {
				n.After(at, func() {
					if err := system.SetFaults("/*/scan", faults); err != nil {
						t.Error(err)
					}
				})
			}
		})
	}
	l := play()
	if !l.OK || l.uncovered > 0 || len(l.doubts) == 0 {
		t.Fatal(l)
	}
	mentions(t, l.doubts[0], "waits for its localisation", "its route has less at")
	if again := play(); again.worst != l.worst || !reflect.DeepEqual(again.Robots, l.Robots) {
		t.Errorf("one seed gave %v, and then %v", l, again)
	}
}

func TestFollowerGoesOnAfterARoughInitialPose(t *testing.T) {
	testenv.Long(t)
	l := localize(t, tour(t, 2, smallLidar), func(n *ros.Node, system *embedded.System) {
		if err := system.SetFaults("/*/scan", embedded.Faults{Delay: 300 * time.Millisecond}); err != nil {
			t.Error(err)
		}
		poses := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, "initialpose", ros.DefaultQoS)
		var last geometry_msgs.PoseWithCovarianceStamped
		ros.Subscribe(n, "amcl_pose", ros.LatchedQoS, func(m geometry_msgs.PoseWithCovarianceStamped) { last = m })
		n.After(6*time.Second, func() {
			last.Pose = geometry_msgs.PoseWithCovariance{Pose: tf.ToPose(tf.FromPose(last.Pose.Pose).Compose(geom.Pose{Y: 0.5, Heading: 0.35}))}
			poses.Publish(&last)
		})
	})
	if !l.OK || len(l.doubts) != 1 || l.worst < 0.5 {
		t.Error(l)
	}
}

func TestFollowerDrivesAlongAFeaturelessCorridorUntilItIsLost(t *testing.T) {
	testenv.Long(t)
	l := localize(t, parse(t, `
timeout: 60
world: {walls: [[-50, -1, 150, -1], [-50, 1, 150, 1]]}
robots: [{name: r1, start: [0, 0, 0], goals: [[90, 0]], localizer: true, odometry_drift: true, `+smallLidar+`}]`), nil, func(nodes []Node) {
		for _, node := range nodes {
			if node.Options.Name == "follower" {
				node.Options.Parameters["max_pose_error"] = 3.0
			}
		}
	})
	r := l.Robots[0]
	if r.Distance < 15 || r.Distance > 40 || l.Collisions > 0 || l.uncovered > 0 || r.Code != string(protocol.UnsurePose) || !strings.Contains(r.Reason, "lost") {
		t.Error(l)
	}
}

func TestLocalizerOnAMapWithThickWalls(t *testing.T) {
	testenv.Long(t)
	for _, robot := range []string{nomadWithFaults, smallLidar} {
		holdsItsPose(t, 1, func(int) *spec.Scenario {
			return parse(t, threeRooms+`thick_walls: 0.07
robots: [{name: r1, start: [1.5, 1.5, 0], goals: [[10.5, 1], [8.5, 6.5]], localizer: true, odometry_drift: true, `+robot+`}]`)
		})
	}
}
