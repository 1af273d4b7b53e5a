package senses

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const degree = math.Pi / 180

// listen returns a robot, and a function that looks after some time.
func listen(t *testing.T) (*clienttest.Robot, func(time.Duration) (hits sensing.View, trouble string)) {
	r := clienttest.New(t)
	var s *Senses
	r.Add("listener", func(n *ros.Node) error { s = Listen(n, 0.3); return nil }, nil)
	return r, func(d time.Duration) (hits sensing.View, trouble string) {
		r.Run(d)
		now, trouble := s.Look()
		for _, beam := range now.View {
			if beam.Hit() {
				hits = append(hits, beam)
			}
		}
		return hits, trouble
	}
}

func TestRangesThatAreNoObstacle(t *testing.T) {
	for _, value := range []float64{0, math.NaN(), 10.5, math.Inf(1), -1, 0.01} {
		r, look := listen(t)
		r.Scan = clienttest.Scan(0, degree, func(float64) float64 { return value })
		if hits, trouble := look(time.Second); len(hits) > 0 || trouble != "" {
			t.Errorf("%g gives %d obstacles, and %q", value, len(hits), trouble)
		}
	}
}

func TestMinusInfinityIsTooClose(t *testing.T) {
	r, look := listen(t)
	r.Scan = clienttest.Around(math.Inf(-1), 0)
	if hits, _ := look(time.Second); len(hits) == 0 || hits[0].Kind != sensing.TooClose || hits.Outline(nil, 1, 0.05).Free(0, 0.3) != 0 {
		t.Errorf("got %+v", hits)
	}
}

func TestObstaclesAreInTheRightPlace(t *testing.T) {
	ahead, shift := geometry_msgs.Quaternion{W: 1}, geometry_msgs.Vector3{X: 0.2, Z: 0.3}
	for name, c := range map[string]struct {
		first, step float64
		turn        geometry_msgs.Quaternion
		want        r2.Vec
	}{
		"usual":                    {-math.Pi, degree, ahead, r2.Vec{X: 1.2, Y: -math.Sqrt(3)}},
		"negative increment":       {math.Pi, -degree, ahead, r2.Vec{X: 1.2, Y: -math.Sqrt(3)}},
		"0 to 2π":                  {0, degree, ahead, r2.Vec{X: 1.2, Y: -math.Sqrt(3)}},
		"backward":                 {0, degree, geometry_msgs.Quaternion{Z: 1}, r2.Vec{X: -0.8, Y: math.Sqrt(3)}},
		"upside down":              {0, degree, geometry_msgs.Quaternion{X: 1}, r2.Vec{X: 1.2, Y: math.Sqrt(3)}},
		"backward and upside down": {math.Pi, -degree, geometry_msgs.Quaternion{Y: 1}, r2.Vec{X: -0.8, Y: -math.Sqrt(3)}},
	} {
		r, look := listen(t)
		r.Pose = geom.Pose{X: 5, Y: -3, Heading: 1}
		r.Mount("laser", geometry_msgs.Transform{Translation: shift, Rotation: c.turn})
		r.Scan = clienttest.Scan(c.first, c.step, func(angle float64) float64 {
			if math.Abs(angle+60*degree) < degree/2 {
				return 2
			}
			return math.Inf(1)
		})
		if hits, _ := look(time.Second); len(hits) != 1 || geom.Distance(hits[0].Point(), c.want) > 1e-4 {
			t.Errorf("%s: got %+v, want %v", name, hits, c.want)
		}
	}
}

func TestALateReadingIsPlacedWhereTheRobotWas(t *testing.T) {
	r, look := listen(t)
	r.Mount("sonar_0", tf.ToTransform(geom.Pose{X: 0.3}))
	r.Sonars, r.Late = []sensor_msgs.Range{{FieldOfView: 0.4, MaxRange: 5, Range: 2, Variance: 0.0009}}, 500*time.Millisecond
	r.Sonars[0].Header.FrameID = "sonar_0"
	look(time.Second)
	r.Pose.X = 1
	hits, _ := look(250 * time.Millisecond)
	if len(hits) != 1 {
		t.Fatalf("got %+v", hits)
	}
	if h := hits[0]; math.Abs(h.Point().X-1.3)+math.Abs(h.Tolerance-0.09)+math.Abs(h.Spread-0.2) > 1e-6 || h.Age != 550*time.Millisecond {
		t.Errorf("got %+v", h)
	}
}

func TestTroubleIsPutInWords(t *testing.T) {
	for want, spoil := range map[string]func(*clienttest.Robot){
		"readings from laser, which have stopped": func(r *clienttest.Robot) { r.Scan = nil },
		"odometry, which has stopped":             func(r *clienttest.Robot) { r.Lost = true },
		"waits for odometry":                      func(r *clienttest.Robot) { r.Pose.X = math.NaN() },
		`no transform is known from "lidar"`:      func(r *clienttest.Robot) { r.Scan.Header.FrameID = "lidar" },
		"check the clocks":                        func(r *clienttest.Robot) { r.Late = 5 * time.Second },
		"on scan: it has 0 beams":                 func(r *clienttest.Robot) { r.Scan.Ranges = nil },
		"not finite":                              func(r *clienttest.Robot) { r.Scan.AngleMin = float32(math.NaN()) },
		"all have one angle":                      func(r *clienttest.Robot) { r.Scan.AngleIncrement = 0 },
		"from 0.05 to 0 m":                        func(r *clienttest.Robot) { r.Scan.RangeMax = 0 },
	} {
		r, look := listen(t)
		if _, trouble := look(time.Second); !strings.Contains(trouble, "first scan") {
			t.Errorf("at first: %q", trouble)
		}
		r.Scan = clienttest.Around(2, 0)
		look(time.Second)
		spoil(r)
		if _, trouble := look(1500 * time.Millisecond); !strings.Contains(trouble, want) {
			t.Errorf("got %q, want %q", trouble, want)
		}
		r.Scan, r.Lost, r.Late, r.Pose = clienttest.Around(2, 0), false, 0, geom.Pose{}
		if _, trouble := look(1500 * time.Millisecond); trouble != "" {
			t.Errorf("%q lasts", trouble)
		}
	}
}
