package contextmanager

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Trail is where a robot has lately been, in the odometry frame.
type Trail struct{ points []r2.Vec }

// Add notes a place. It keeps about four radii of the way.
func (t *Trail) Add(p r2.Vec, radius float64) {
	if n := len(t.points); n == 0 || geom.Distance(t.points[n-1], p) > radius/10 {
		t.points = append(t.points[max(0, n-40):], p)
	}
}

// covers reports whether the robot's centre has been within a distance of p.
func (t *Trail) covers(p r2.Vec, within float64) bool {
	for _, q := range t.points {
		if geom.Distance(p, q) <= within {
			return true
		}
	}
	return false
}

// Recovery is the law that backs the robot off from where it is stuck, so that the next
// law has room to steer. It backs only over floor that its sensors show to be clear, or
// that it has just come over where they do not look.
type Recovery struct {
	body     steering.Body
	distance float64
	from     geom.Pose
	deadline time.Duration
	outline  sensing.Outline
}

// NewRecovery starts to back off by at most a distance.
func NewRecovery(b steering.Body, distance float64, now steering.Situation) Recovery {
	// A base that is stalled never covers the distance.
	limit := time.Second + time.Duration(3*distance/creep(b)*float64(time.Second))
	return Recovery{body: b, distance: distance, from: now.Pose, deadline: now.Now + limit}
}

func creep(b steering.Body) float64 { return min(b.Cruise(), b.MaxSpeed, 0.25) }

// Step returns the command, and whether the robot has gone as far as it can.
func (r *Recovery) Step(now steering.Situation, trail *Trail) (command geom.Twist, done bool) {
	b := r.body
	left := r.distance - geom.Distance(now.Pose.Point(), r.from.Point())
	r.outline = now.View.Outline(r.outline[:0], 2*b.Radius+r.distance, b.Radius/10)
	left = min(left, r.outline.Free(math.Pi, b.Radius)-b.Radius/6)
	if sight, _ := now.View.Sight(math.Pi); sight < b.Radius+left {
		known := 0.0
		for known < left && trail.covers(now.Pose.Apply(r2.Vec{X: -known - b.Radius/10}), b.Radius/10) {
			known += b.Radius / 10
		}
		left = min(left, known)
	}
	if left < b.Radius/20 || now.Now >= r.deadline {
		return geom.Twist{}, true
	}
	return geom.Twist{Speed: -min(creep(b), b.SpeedFor(left))}, false
}
