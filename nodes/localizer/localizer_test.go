package localizer

import (
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// rig is a robot in a room of 6 m by 4 m, and what its localizer has said.
type rig struct {
	*clienttest.Robot
	t      testing.TB
	log    strings.Builder
	frames *tf.Buffer
	pose   geometry_msgs.PoseWithCovarianceStamped
	health diagnostic_msgs.DiagnosticStatus
}

func newRig(t testing.TB, parameters map[string]any) *rig {
	r := &rig{Robot: clienttest.New(t), t: t}
	r.frames = tf.Listen(r.Node)
	ros.Subscribe(r.Node, "amcl_pose", ros.LatchedQoS, func(m geometry_msgs.PoseWithCovarianceStamped) { r.pose = m })
	ros.Subscribe(r.Node, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) {
		if strings.Contains(m.Status[0].Name, "localizer") {
			r.health = m.Status[0]
		}
	})
	r.Run(10 * time.Millisecond) // so that each correction follows a scan
	options := ros.Options{Name: "localizer", Parameters: parameters, Log: slog.NewTextHandler(&r.log, nil)}
	if _, err := r.Start(options, Setup); err != nil {
		t.Fatal(err)
	}
	return r
}

// isLost reports whether the localizer has said that it is lost, and not yet that it is found.
func (r *rig) isLost() bool {
	return strings.LastIndex(r.log.String(), lost) > strings.LastIndex(r.log.String(), "found its pose")
}

func (r *rig) serveMap() {
	corners := []r2.Vec{{}, {X: 6}, {X: 6, Y: 4}, {Y: 4}}
	var room world.World
	for i, c := range corners {
		room.Walls = append(room.Walls, geom.Segment{A: c, B: corners[(i+1)%4]})
	}
	r.Add("map_server", mapserver.New(&room), nil)
}

// see makes the scanner see the room from a pose.
func (r *rig) see(p geom.Pose) {
	r.Scan = clienttest.Scan(-math.Pi, math.Pi/180, func(angle float64) float64 {
		sin, cos := math.Sincos(p.Heading + angle)
		return min(max(-p.X/cos, (6-p.X)/cos), max(-p.Y/sin, (4-p.Y)/sin))
	})
}

func (r *rig) says(level diagnostics.Level, words string) {
	r.t.Helper()
	r.Run(3 * time.Second)
	if r.health.Level != uint8(level) || !strings.Contains(r.health.Message, words) {
		r.t.Fatalf("it says %+v; want level %d and %q", r.health, level, words)
	}
}

func (r *rig) isAt(want geom.Pose) {
	r.t.Helper()
	r.says(diagnostics.OK, "tracking")
	origin, err := r.frames.Lookup("map", "odom")
	for _, got := range []geom.Pose{origin.Pose.Compose(r.Pose), tf.FromPose(r.pose.Pose.Pose)} {
		if err != nil || geom.Distance(got.Point(), want.Point())+math.Abs(got.Heading-want.Heading) > 0.01 {
			r.t.Fatalf("it is at %+v (%v); want %+v", got, err, want)
		}
	}
	if c := r.pose.Pose.Covariance; origin.Stamp < r.Node.Now() || !(c[0] > 0 && c[7] > 0 && c[35] > 0 && c[0] < 0.001) {
		r.t.Errorf("the transform is dated %v, and the covariance is %v", origin.Stamp, c)
	}
}

func TestSaysHowItIsDoing(t *testing.T) {
	r, here := newRig(t, map[string]any{"x": 2.03, "y": 1, "heading": 0.52}), geom.Pose{X: 2, Y: 1, Heading: 0.5}
	r.Lost, r.Pose = true, geom.Pose{X: 30, Y: -7, Heading: 2}
	r.says(diagnostics.Error, "waits for odometry")
	r.Lost = false
	r.says(diagnostics.Warn, "waits for a map")
	r.serveMap()
	r.see(here)
	r.isAt(here)
	r.Late = 2 * time.Second
	r.says(diagnostics.Warn, "check the clocks")
	r.Late, r.Scan = 0, clienttest.Around(0.4, 0, 2)
	r.says(diagnostics.Warn, "blind: no reading matches")
	r.see(here)
	r.Pose.X = 5
	r.isAt(here)
	r.Lost = true
	r.says(diagnostics.Error, "odometry, which has stopped")
	r.Lost, r.Pose = false, geom.Pose{} // Its driver has restarted.
	r.isAt(here)
}

func TestLostUntilGivenAPose(t *testing.T) {
	testenv.Long(t)
	r, here := newRig(t, map[string]any{"x": 1, "y": 1, "max_echoes": 12}), geom.Pose{X: 4, Y: 2.5, Heading: 1}
	r.serveMap()
	r.see(here)
	r.says(diagnostics.Error, "lost")
	if c := r.pose.Pose.Covariance; c[0] < 0.25 || c[7] < 0.25 {
		t.Errorf("it is lost, with the covariance %v", c)
	}
	poses := ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](r.Node, "initialpose", ros.DefaultQoS)
	give := func(frame string, p geom.Pose, variance float64) {
		m := geometry_msgs.PoseWithCovarianceStamped{Header: r.Node.Now().Header(frame)}
		m.Pose.Pose, m.Pose.Covariance[0], m.Pose.Covariance[7], m.Pose.Covariance[35] = tf.ToPose(p), variance, variance, variance/3.6
		poses.Publish(&m)
	}
	give("map", geom.Pose{X: 4.3, Y: 2.1, Heading: 1.35}, 0.25)
	r.isAt(here)
	give("odom", geom.Pose{}, 0.25)
	give("map", geom.Pose{X: math.NaN()}, 0.25)
	give("map", geom.Pose{}, -1)
	r.isAt(here)
}

func TestWrongFrames(t *testing.T) {
	newRig(t, map[string]any{"odom_frame": "r1/odom"}).says(diagnostics.Error, `in the frame "odom", but odom_frame is "r1/odom"`)
	for want, parameters := range map[string]map[string]any{"two frames": {"odom_frame": "map"}, "x, y and heading": {"x": 1e9}, "max_echoes": {"max_echoes": 0}} {
		if _, err := clienttest.New(t).Start(ros.Options{Name: "localizer", Parameters: parameters}, Setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWallsDrawnThick(t *testing.T) {
	// The room's walls lie 7 cm inside the cells that stand for them.
	g := &world.Grid{Width: 620, Height: 420, Resolution: 0.01, Origin: geom.Pose{X: -0.1, Y: -0.1}}
	g.Cells = make([]int8, g.Width*g.Height)
	for i := range g.Cells {
		if p := g.Centre(i%g.Width, i/g.Width); min(p.X, p.Y, 6-p.X, 4-p.Y) < 0.07 {
			g.Cells[i] = world.Occupied
		}
	}
	r, here := newRig(t, map[string]any{"x": 2.03, "y": 1, "heading": 0.52}), geom.Pose{X: 2, Y: 1, Heading: 0.5}
	r.Add("map_server", mapserver.New(&world.World{Grid: g}), nil)
	r.see(here)
	r.isAt(here)
	if strings.Contains(r.log.String(), lost) {
		t.Error(r.log.String())
	}
}
