package arbiter_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestItWaitsForEachSensorThatIsNamed(t *testing.T) {
	const scans, ranges = "envelope.scan_topics", "envelope.range_topics"
	for _, c := range []struct {
		parameters    map[string]any
		before, after string // the topic that it waits for, before and after scans come
	}{
		{nil, "", ""},
		{map[string]any{scans: []string{"scan"}, ranges: []string{"sonar", "infrared"}}, "/sonar", "/sonar; if the robot has no such sensor, remove the line envelope.range_topics"},
		{map[string]any{scans: []string{}, ranges: []string{}}, "", ""},
		{map[string]any{scans: []string{"scan"}, ranges: []string{}}, "/scan", ""},
		{map[string]any{scans: []string{""}, ranges: []string{""}}, "", ""},
		{map[string]any{scans: []string{"scan"}, "envelope.sensors": false}, "", ""},
		{map[string]any{scans: []string{"scan"}}, "/scan", ""},
		{map[string]any{scans: []string{"scan"}, ranges: []string{""}}, "/scan", ""},
		{map[string]any{scans: []string{"scan", "rear"}}, "/scan", "/rear"},
		{map[string]any{"scan_topics": []string{"front"}}, "/front", "/front; if the robot has no such sensor, remove the line scan_topics"},
		{map[string]any{ranges: []string{"sonar"}}, "/sonar", "/sonar"},
	} {
		g := newGuarded(t, c.parameters)
		for _, topic := range []string{c.before, c.after} {
			if topic == "" {
				g.expect(2, ahead, 1, 1, "")
			} else {
				g.expect(2, ahead, 0, 0, "waits for a first scan or range reading on "+topic)
			}
			g.Scan = clienttest.Around(2, 0)
		}
	}
}

func TestItWaitsForAScannerWhoseDriverHasShownItself(t *testing.T) {
	g := newGuarded(t, nil)
	g.expect(1, ahead, 1, 1, "")
	driver := g.Add("lidar", func(n *ros.Node) error {
		ros.NewPublisher[sensor_msgs.LaserScan](n, "scan", ros.SensorDataQoS)
		return nil
	}, nil)
	g.expect(1, ahead, 0, 0, "on /scan")
	g.Kill(driver)
	g.expect(5, ahead, 0, 0, "on /scan")
	g.Run(3 * time.Second)
	if !strings.Contains(g.health, "on /scan") {
		t.Errorf("while nobody drives, the diagnostics say %q", g.health)
	}
	g.Scan = clienttest.Around(2, 0)
	g.expect(1, ahead, 1, 1, "")
}

func TestItWaitsOnlyAWhileForAMapperThatHasNotPlacedTheRobot(t *testing.T) {
	g := newGuarded(t, nil)
	g.unlocalised = true
	ros.NewPublisher[nav_msgs.OccupancyGrid](g.Node, "/map", ros.DefaultQoS)
	g.expect(2, ahead, 0, 0, "waits for a first map on /map")
	g.expect(2, ahead, 1, 1, "")
	g.unlocalised = false
	g.expect(60, ahead, 0, 0, "waits for a first map on /map")
}

func TestTheGreatestRangeIsNoEcho(t *testing.T) {
	for reading, why := range map[float32]string{0.5: "", 0.4999: "", 0.05: "an obstacle that it senses"} {
		g := newGuarded(t, nil)
		g.Mount("sonar_0", tf.ToTransform(geom.Pose{X: 0.3}))
		g.Sonars = []sensor_msgs.Range{{FieldOfView: 0.4, MaxRange: 0.5, Range: reading}}
		g.Sonars[0].Header.FrameID = "sonar_0"
		least, most := 0.5, 0.5
		if why != "" {
			least, most = 0, 0.2
		}
		g.expect(1, geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 0.5}}, least, most, why)
	}
}

func TestItDrivesDespiteItsCoverButNotIntoWhatTouchesItsRim(t *testing.T) {
	for _, mount := range []float64{0, 0.2, 0.295} {
		g := newGuarded(t, nil)
		g.Mount("laser", tf.ToTransform(geom.Pose{X: mount}))
		// wall returns a scan of one at some x, of which every third beam meets the cover.
		wall := func(x float64) *sensor_msgs.LaserScan {
			m := clienttest.Scan(-math.Pi, math.Pi/180, func(angle float64) float64 { return (x - mount) / max(math.Cos(angle), 0) })
			m.RangeMin = 0
			for i := 0; i < len(m.Ranges); i += 3 {
				m.Ranges[i] = 0.01
			}
			return m
		}
		g.Scan = wall(5)
		g.expect(1, ahead, 1, 1, "")
		g.Scan = wall(0.3)
		g.expect(3, ahead, 0, 0, "an obstacle that it senses")
	}
}

func TestAThingInsideTheDiscStopsItUnlessWithinSelfRadius(t *testing.T) {
	g := newGuarded(t, nil)
	g.Scan = clienttest.Around(0.2, 0)
	g.expect(1, ahead, 0, 0, "an obstacle that it senses")

	g = newGuarded(t, map[string]any{"self_radius": 0.25})
	g.Scan = clienttest.Scan(-math.Pi, math.Pi/180, func(angle float64) float64 {
		if math.Abs(angle-1) < 0.02 {
			return 0.2 // a post that holds the deck
		}
		return 5
	})
	g.expect(1, ahead, 1, 1, "")
}
