package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Costs of a course, as radians off the goal.
const (
	wavering = 0.5 // for each radian from the last course
	dawdling = 1.0 // for giving up all speed
	shortcut = 0.9 // for a way that is free only half as far
)

// course is a heading in the base frame, and the most speed along it.
type course struct {
	heading, speed float64
	turn, width    float64 // from the target to the first free heading; the room to both sides
	side           float64 // 1 if it passes to the left of what is in the way, −1 to the right, or 0
	by             r2.Vec  // the standing point that it passes
	touched        bool    // whether there is one
}

// choose is the rule for which way to turn. To a side and to the other, each within its
// limit of the target, it finds where the forces balance, and takes the course of the least cost. A tie,
// as with an obstacle dead ahead, goes to the first.
func (f *field) choose(first float64, limits []float64, last, speed float64, aheads ...float64) (best course, found bool) {
	from, least := angle(f.target), math.Inf(1)
	paces := []float64{1, 0.6, 0.3}
	if len(f.movers) == 0 {
		paces = paces[:1]
	}
	for i, ahead := range aheads {
		for _, pace := range paces {
			f.ahead, f.speed = ahead, pace*speed
			fixed := shortcut*float64(i) + dawdling*(1-pace)
			for k, limit := range limits {
				side := first * float64(1-2*k)
				turn, by, touched, open := f.opening(from, side, min(limit, least-fixed))
				if !open {
					continue
				}
				heading := geom.WrapAngle(f.settle(from + side*turn))
				if cost := fixed + turn + wavering*math.Abs(geom.WrapAngle(heading-last)); cost < least-1e-6 {
					best, least, found = course{heading, f.speed, turn, f.width, side, by, touched}, cost, true
				}
				if turn == 0 {
					break
				}
			}
		}
	}
	return best, found
}

// evade is for when there is no course. The robot stands, unless something would run into
// it: then it goes wherever it has the most room.
func (f *field) evade(last, speed float64) course {
	behind, _ := f.view.Sight(math.Pi)
	behind -= f.Body.Radius + f.Margin
	f.speed, f.near = 0, f.near[:0]
	best, most := course{}, f.meet(0)
	if most >= 0 {
		return best
	}
	// It does not flee from one thing to within half its radius of another.
	room := func(heading float64) float64 {
		return f.Body.SpeedFor(f.outline.Free(heading, f.Body.Radius+f.Margin) - f.Body.Radius/2)
	}
	// A robot that turns slowly gets away sooner by backing, and off the mover's line.
	for _, heading := range []float64{0, 0.6, -0.6} {
		f.speed, f.near = -min(speed/2, f.Body.SpeedFor(behind), room(math.Pi), room(math.Pi+heading)), f.near[:0]
		if spare := min(f.meet(heading), f.berth) + f.Margin*math.Abs(heading); f.speed < 0 && spare > most {
			best, most = course{heading: heading, speed: f.speed}, spare
		}
	}
	for i := range 36 {
		heading := geom.WrapAngle(float64(i) * math.Pi / 18)
		fastest := room(heading)
		for _, pace := range []float64{1, 0.5} {
			f.speed, f.near = min(pace*speed, fastest), f.near[:0]
			if spare := min(f.meet(heading), f.berth) - f.Margin*math.Abs(geom.WrapAngle(heading-last)); spare > most {
				best, most = course{heading: heading, speed: f.speed}, spare
			}
		}
	}
	return best
}

// gap returns the distance from the rim to the nearest thing that is not behind the robot.
func (f *field) gap() float64 {
	least := math.Inf(1)
	for _, p := range f.outline {
		if p.X > 0 {
			least = min(least, r2.Norm2(p))
		}
	}
	return max(0, math.Sqrt(least)-f.Body.Radius)
}

// slowed is the slowing near obstacles that the paper suggests.
func (f *field) slowed(speed float64) float64 {
	for _, p := range f.outline {
		if p.X > 0 {
			// By the time that it is there, the robot is down to the speed for that gap.
			passing := f.Speed * (0.15 + max(0, math.Abs(p.Y)-f.Body.Radius)/f.SafeDistance)
			speed = min(speed, math.Sqrt(passing*passing+f.Body.MaxAccel*max(0, p.X-f.Body.Radius)))
		}
	}
	return speed
}

// steady returns as much of a course as the robot can turn to at its speed and still stop
// on the curve. If that is not all of it, the robot brakes first.
func (f *field) steady(c course) course {
	best, most := c, -1.0
	for _, share := range []float64{1, 0.5, 0.25, 0} {
		free := f.outline.FreeOnArc(f.moving, f.Body.TurnFor(share*c.heading), f.Body.Radius)
		if free > most {
			best.heading, most = share*c.heading, free
			if share < 1 {
				best.speed = min(c.speed, 0)
			}
		}
		if free >= f.Body.Braking(f.moving, 0) {
			break
		}
	}
	return best
}

// pace returns the speed at which the robot may take up a course: slow enough to turn
// onto it in the room that there is, and to stop for what is ahead of it meanwhile.
func (f *field) pace(c course, turnRate, distance, age float64) float64 {
	b, off := f.Body, math.Abs(c.heading)
	if c.speed <= 0 {
		return c.speed
	}
	drift := min(max(f.Margin, f.gap()/2), distance/8)
	speed := min(c.speed*max(0, math.Cos(off)), 2*drift/((b.Lag()+b.Turning(off))*off+1e-9))
	wide := b.Radius + f.margin/2
	free := min(f.outline.Free(0, wide), f.outline.FreeOnArc(max(f.moving, 0.1*f.Speed), turnRate, wide))
	return min(speed, b.SafeSpeed(0.8*free-f.moving*age, 0))
}
