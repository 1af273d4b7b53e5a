package fields

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	glanceAngle = 0.2 // rad: about what lies between two cones of a ring
	glanceAfter = 0.6 // s
	maxGlances  = 2   // at one place
)

// balk is the state of a robot that is told to go on and does not, as when the arbiter's
// envelope wants more room.
type balk struct {
	held    float64       // s for which that has lasted
	turning float64       // s for which it has turned on the spot
	wary    time.Duration // until when the margin is doubled

	// Of the glances at one place.
	at      r2.Vec
	glances int
	side    float64       // of the latest
	toward  float64       // its heading, in the odometry frame
	until   time.Duration // when it ends
}

// unblock returns the heading and the speed to ask for. The envelope refuses a curve whole,
// so a robot that is held turns on the spot first. One with cones then glances to each side,
// as what holds it may be floor between them that none has seen. Last, it keeps a wider margin.
func (l *Layers) unblock(now steering.Situation, heading, speed float64) (float64, float64) {
	b, lag := &l.balk, l.Body.Lag()
	if now.Now < b.until {
		return geom.WrapAngle(b.toward - now.Pose.Heading), min(speed, 0)
	}
	// In a gap the heading may jitter faster than the robot turns, so it does not wait for ever.
	if b.held > lag+2*dt && math.Abs(heading) > 0.05 && b.turning < lag+l.field.turning(max(math.Abs(heading), glanceAngle)) {
		b.turning += dt
		speed = min(speed, 0)
	}
	if crawl := 0.03 * l.Speed; math.Abs(now.Twist.Speed) > crawl/2 {
		b.held, b.turning = 0, 0
	} else if speed > crawl {
		b.held += dt
	}
	if geom.Distance(now.Pose.Point(), b.at) > l.Body.Radius/4 {
		b.at, b.glances = now.Pose.Point(), 0
	}
	coned := slices.ContainsFunc(now.View, func(r sensing.Return) bool { return r.Spread > 0 })
	switch {
	case coned && b.glances < maxGlances && b.held > lag+glanceAfter:
		b.side = -b.side
		if b.glances == 0 {
			b.side = -math.Copysign(1, l.field.outline.Nearest(r2.Vec{X: l.Body.Radius / 4}).Y)
		}
		b.glances++
		b.held, b.turning, b.toward = 0, 0, now.Pose.Heading+b.side*glanceAngle
		b.until = now.Now + time.Duration((lag+l.field.turning(glanceAngle))*float64(time.Second))
	case b.held > lag+2:
		b.held, b.turning, b.wary = b.held-1, 0, now.Now+4*time.Second
	}
	return heading, speed
}
