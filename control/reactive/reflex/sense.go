package reflex

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// free returns how far the robot can go its way. Brakes take it along something between
// its arc and a straight line, and at speed its heading strays by more than the margin.
func (r *Reflex) free(t geom.Twist, age time.Duration) float64 {
	free := r.outline.Free(r.ahead(), r.width())
	if t.Speed*math.Cos(r.ahead()) <= crawl*r.Cruise() {
		return free
	}
	off := max(0, stray-r.Margin/2/r.Braking(t.Speed, age))
	return min(free, r.Close+min(r.outline.FreeOnArc(t.Speed, t.TurnRate, r.width()),
		r.outline.Free(r.ahead()-off, r.width()), r.outline.Free(r.ahead()+off, r.width())))
}

// fastest returns the speed at which the robot can stop in half of its way, and in half
// of the gap to anything that it draws nearer to. That may be a robot, which needs the
// other half.
func (r *Reflex) fastest(way float64, age time.Duration) float64 {
	speed, ahead := r.SafeSpeed(way/2, age), math.Cos(r.ahead())
	for _, p := range r.outline {
		if x := ahead * p.X; x > 0 {
			d := math.Sqrt(r2.Norm2(p))
			// What is beside the way only slows the robot, or it could pass no door.
			speed = min(speed, max(2*crawl*r.Cruise(), r.SafeSpeed((d-r.width())/2, age)*d/x))
		}
	}
	return speed
}

// sense makes the table's four events.
func (r *Reflex) sense(s steering.Situation, speed, free, stopping float64) (out Output) {
	side := func(t *sensing.Threshold, l sensing.Logical) bool {
		// A slow robot may pass nearer, as it must to reach a goal beside a wall.
		limit := r.Margin + max(0, r.Close-r.Margin)*min(1, 0.5+0.5*speed/r.Cruise())
		return t.Update(l.Read(s.View, r.Radius).Least(), limit, limit+r.Hysteresis)
	}
	end := func(t *sensing.Threshold, bearing float64) bool {
		if bearing == r.ahead() {
			return t.Update(free-stopping, r.Close, r.Close+r.Hysteresis)
		}
		return t.Update(r.outline.Free(bearing, r.width()), r.Close, r.Close+r.Hysteresis)
	}
	out.Close = Close{Left: side(&r.left, r.Left), Right: side(&r.right, r.Right), Front: end(&r.front, 0), Back: end(&r.back, math.Pi)}
	return out
}
