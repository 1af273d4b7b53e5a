package behavior

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
)

// balk is the state of a robot that is told to go on and does not, as when the arbiter's
// envelope wants more room.
type balk struct {
	held    float64       // s for which that has lasted
	turning float64       // s for which it has turned on the spot
	wary    time.Duration // until when the margin is doubled
	glance  steering.Glance
}

// unblock returns the heading and the speed to ask for. The envelope refuses a curve whole,
// so a robot that is held turns on the spot first. Then one with cones glances aside, and last
// it keeps a wider margin.
func (l *Layers) unblock(now steering.Situation, heading, speed float64) (float64, float64) {
	b, lag := &l.balk, l.Body.Lag()
	if bearing, glancing := b.glance.Bearing(l.Body, now); glancing {
		return bearing, min(speed, 0)
	}
	// In a gap the heading may jitter faster than the robot turns, so it does not wait for ever.
	if b.held > lag+2*dt && math.Abs(heading) > 0.05 && b.turning < lag+l.Body.Turning(max(math.Abs(heading), steering.GlanceAngle)) {
		b.turning += dt
		speed = min(speed, 0)
	}
	if crawl := 0.03 * l.Speed; math.Abs(now.Twist.Speed) > crawl/2 {
		b.held, b.turning = 0, 0
	} else if speed > crawl {
		b.held += dt
	}
	coned := slices.ContainsFunc(now.View, func(r sensing.Return) bool { return r.Spread > 0 })
	switch {
	case coned && b.held > lag+steering.GlanceAfter && b.glance.Start(l.Body, now, l.field.openSide()):
		b.held, b.turning = 0, 0
	case b.held > lag+2:
		b.held, b.turning, b.wary = b.held-1, 0, now.Now+4*time.Second
	}
	return heading, speed
}

// openSide returns 1 if the robot has more room on its left, and else −1.
func (f *field) openSide() float64 {
	return -math.Copysign(1, f.outline.Nearest(r2.Vec{X: f.Body.Radius / 4}).Y)
}
