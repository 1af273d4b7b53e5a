package steering

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// GlanceAngle is about what lies between two cones of a ring, in radians.
	GlanceAngle = 0.2
	// GlanceAfter is how long a robot is held before it glances, in seconds beyond its lag.
	GlanceAfter = 0.6
)

// Glance turns a robot with cones a little to each side when the braking envelope holds it:
// what holds it may be floor between the cones, which none has seen. The zero value is ready.
type Glance struct {
	at     r2.Vec
	count  int // at that place
	side   float64
	toward float64 // the heading
	until  time.Duration
}

// Bearing returns the angle that the robot is to turn by, while it glances.
func (g *Glance) Bearing(b Body, now Situation) (bearing float64, glancing bool) {
	if geom.Distance(now.Pose.Point(), g.at) > b.Radius/4 {
		g.at, g.count = now.Pose.Point(), 0
	}
	return geom.WrapAngle(g.toward - now.Pose.Heading), now.Now < g.until
}

// Start begins a glance, unless the robot has looked both ways from here.
// The first is to the left if side is 1, and to the right if it is −1.
func (g *Glance) Start(b Body, now Situation, side float64) bool {
	if g.count == 2 {
		return false
	}
	if g.count > 0 {
		side = -g.side
	}
	g.count++
	g.side, g.toward = side, now.Pose.Heading+side*GlanceAngle
	g.until = now.Now + time.Duration((b.Lag()+b.Turning(GlanceAngle))*float64(time.Second))
	return true
}
