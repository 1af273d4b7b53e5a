package behavior

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// field is the forces of one step, in the base frame, for any heading that the robot
// might take.
type field struct {
	*Config
	view    sensing.View
	outline sensing.Outline
	movers  []nearby.Mover
	moving  float64 // m/s: the robot's speed now

	target r2.Vec  // what attracts it
	ahead  float64 // m: how far along a heading standing things count
	until  float64 // s: how far ahead movers do
	berth  float64 // m: the gap at which repulsion begins
	speed  float64 // m/s: at which the heading would be driven
	margin float64 // m: Margin, or less in a gap

	width   float64 // m: the room to both sides, along the heading last tried; +Inf if one is open
	crossed bool    // whether a mover has closed a heading in this step

	near      []threat   // scratch
	strongest [2]*threat // of those, to the right and the left of the heading last tried
}

// threat is a point as seen along the robot's velocity relative to it.
type threat struct {
	at    r2.Vec
	point r2.Vec  // the same in the base frame
	spare float64 // m: by how much the robot misses it, beyond the margin
	speed float64
}

// blocked returns whether a standing point is in the way along a heading, the angle to a
// side by which the heading must turn to clear all such, and the last point that it clears.
func (f *field) blocked(heading, side float64) (turn float64, by r2.Vec, is bool) {
	along, wide := geom.Direction(heading), f.Body.Radius+f.margin
	for _, p := range f.outline {
		q := seen(p, along)
		if beyond := max(q.X-f.ahead, 0); q.X <= 0 || beyond*beyond+q.Y*q.Y >= wide*wide {
			continue
		}
		// The side of the way touches the point, or its round end does.
		d, half := geom.Length(q), 0.0
		if d*d <= f.ahead*f.ahead+wide*wide {
			half = math.Asin(min(wide/d, 1))
		} else {
			half = math.Acos(min(1, (d*d+f.ahead*f.ahead-wide*wide)/(2*d*f.ahead)))
		}
		if t := side*angle(q) + half + 1e-4; t > turn {
			turn, by, is = t, p, true
		}
	}
	return turn, by, is
}

// meet adds the points of movers to f.near for a heading, and returns the least room to
// spare among those that come nearer.
func (f *field) meet(heading float64) (least float64) {
	b, least := &f.Body, math.Inf(1)
	// Until it has answered, the robot goes on as it does, or slower if it must turn far.
	lag := b.Lag() + max(b.Turning(heading), math.Abs(f.speed-f.moving)/b.MaxAccel)/2
	drift := r2.Vec{X: f.moving * (1 + max(0, math.Cos(heading))) / 2}
	for _, m := range f.movers {
		velocity := r2.Sub(r2.Scale(f.speed, geom.Direction(heading)), m.Velocity)
		speed := max(geom.Length(velocity), 1e-9)
		along, shift := r2.Scale(1/speed, velocity), r2.Scale(lag, r2.Sub(m.Velocity, drift))
		for _, p := range m.Outline {
			later := r2.Add(p, shift)
			q := seen(later, along)
			x := max(0, min(q.X, speed*(f.until-lag)))
			miss := min(geom.Length(r2.Vec{X: q.X - x, Y: q.Y}), geom.Segment{A: p, B: later}.DistanceTo(r2.Vec{}))
			if miss >= geom.Length(p)-1e-9 {
				continue
			}
			spare := miss - b.Radius - f.Margin - f.SafeDistance/4 - m.Doubt*min(lag+x/speed, 1.5)
			least = min(least, spare)
			if spare < f.berth {
				f.near = append(f.near, threat{q, p, spare, speed})
			}
		}
	}
	return least
}

// change returns the change of heading that eq. 26 asks of a robot with a heading, and
// whether its way is free. Of all that is near the way, the strongest on each side repels:
// a sum would grow with the number of beams, and add two door posts up to a wall.
func (f *field) change(heading float64) (turn float64, free bool) {
	along, radius := geom.Direction(heading), f.Body.Radius
	f.near = f.near[:0]
	free = f.meet(heading) >= 0
	for _, p := range f.outline {
		q := seen(p, along)
		if q.X < -radius || math.Abs(q.Y) > radius+f.margin+f.berth {
			continue
		}
		spare := geom.Length(r2.Vec{X: q.X - max(0, min(q.X, f.ahead)), Y: q.Y}) - radius - f.margin
		free = free && (spare >= 0 || q.X <= 0)
		if spare < f.berth {
			f.near = append(f.near, threat{q, p, spare, f.moving})
		}
	}
	side := func(t *threat) int { return int(math.Copysign(0.5, t.at.Y) + 0.5) } // 1 on the left
	// In a gap, the berth is what there is.
	room := [2]float64{f.berth, f.berth}
	for i := range f.near {
		t := &f.near[i]
		room[side(t)] = min(room[side(t)], max(t.spare, 0))
	}
	f.width = room[0] + room[1]
	if max(room[0], room[1]) >= f.berth {
		f.width = math.Inf(1)
	}
	berth, scale := max(min(f.berth, f.width), 1e-3), f.LookAhead/2
	var strongest [2]*threat
	var most [2]float64
	for i := range f.near {
		t := &f.near[i]
		d := geom.Length(t.at)
		near := scale / max(d-radius, scale)
		if push := (1 - t.spare/berth) * near * near * max(0, t.at.X/d+0.6); push > most[side(t)] {
			strongest[side(t)], most[side(t)] = t, push
		}
	}
	f.strongest = strongest
	seek := attraction(seen(f.target, along), f.moving).turn(0, f.GoalDecay)
	a, avoid := 0.0, 0.0
	for _, t := range strongest {
		if t == nil {
			continue
		}
		// The paper's reference puts the obstacle abeam. Inside the safe distance it is further aft.
		depth, left := min(1-t.spare/berth, 1), math.Copysign(1, t.at.Y)
		aft := math.Pi/2 + depth*math.Pi/3
		push := repulsion(t.at, t.speed, radius, scale)
		own := weight(math.Pi-min(math.Abs(angle(t.at))*math.Pi/2/aft, math.Pi)) * min(1, geom.Length(push.now)) * smoothstep(depth/0.7)
		avoid += blend(own, left*min(0, left*push.turn(left*aft, f.AvoidDecay)), 0)
		a = max(a, own)
	}
	return avoid + blend(a, 0, seek), free
}

// opening turns from a heading to a side, and returns the first angle up to limit at which
// the way is free, and the last standing point that was in it.
func (f *field) opening(from, side, limit float64) (turn float64, by r2.Vec, touched, found bool) {
	for turn <= limit {
		f.near = f.near[:0]
		if more, p, is := f.blocked(from+side*turn, side); is {
			turn, by, touched = turn+more, p, true
		} else if f.meet(from+side*turn) < 0 {
			turn, f.crossed = turn+math.Pi/60, true
		} else {
			return turn, by, touched, true
		}
	}
	return 0, by, touched, false
}

// settle applies eq. 26 from a free heading until it asks for no more, or the way would
// close. A robot that turned by it step by step would get there too if it had no inertia.
func (f *field) settle(heading float64) float64 {
	first, _ := f.change(heading)
	if math.Abs(first) < 1e-6 {
		return heading
	}
	step := math.Copysign(math.Pi/40, first)
	for i, halved := 0, 0; i < 24 && halved < 6; i++ {
		turn, free := f.change(heading + step)
		onward := free && turn*first > 0
		if onward {
			heading += step
		}
		if !onward || halved > 0 {
			step, halved = step/2, halved+1
		}
	}
	return heading
}
