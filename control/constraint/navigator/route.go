package navigator

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Route is a sequence of discrete states, and the line or arc that the robot drives in each.
type Route struct {
	pieces  []piece
	length  float64
	written int // for the next piece
}

type piece struct {
	on                       constraint.ID
	from                     geom.Pose
	start, length, curvature float64
	gap                      float64 // from an arc to its constraint
	written                  int     // how many of the states written by hand it has reached
	entry                    bool    // the robot turns onto this wall when the monitor says so

	// Set by pace.
	kink, kinkSpeed float64 // the jump in heading at its start, and the speed for that
	speed, ease     float64 // on an arc, and the length over which its turn rate builds up
}

// States returns the discrete state trajectory.
func (r *Route) States() []constraint.ID {
	var states []constraint.ID
	for _, p := range r.pieces {
		if len(states) == 0 || states[len(states)-1] != p.on {
			states = append(states, p.on)
		}
	}
	return states
}

// Length returns the length in metres.
func (r *Route) Length() float64 { return r.length }

// Poses returns poses along the route, 0.1 m apart unless it is very long.
func (r *Route) Poses() []geom.Pose {
	var poses []geom.Pose
	for i := range r.pieces {
		p := &r.pieces[i]
		count := math.Ceil(p.length / max(0.1, r.length/5000))
		for k := min(float64(i), 1); k <= count; k++ {
			poses = append(poses, p.at(p.length*k/count))
		}
	}
	return poses
}

func (r *Route) add(p piece) {
	if p.length > 1e-4 {
		p.start, p.written = r.length, r.written
		r.pieces = append(r.pieces, p)
		r.length += p.length
	}
}

func (r *Route) line(way geom.Segment, on constraint.ID) {
	r.add(piece{on: on, from: geom.Pose{X: way.A.X, Y: way.A.Y, Heading: geom.Bearing(way.A, way.B)}, length: geom.Distance(way.A, way.B)})
}

func (r *Route) arc(o orbit, from, angle, gap float64) {
	p := r2.Add(o.centre, polar(o.radius, from))
	r.add(piece{on: o.id, from: geom.Pose{X: p.X, Y: p.Y, Heading: from + o.sense*math.Pi/2}, length: angle * o.radius, curvature: o.sense / o.radius, gap: gap})
}

// at returns the pose at a distance along the piece, which goes on past its ends.
func (p *piece) at(along float64) geom.Pose {
	half, chord := p.curvature*along/2, along
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	step := polar(chord, p.from.Heading+half)
	return geom.Pose{X: p.from.X + step.X, Y: p.from.Y + step.Y, Heading: p.from.Heading + 2*half}
}

// locate returns how far q is along the piece, and to its left. On an arc it takes the
// answer nearest to a guess.
func (p *piece) locate(q r2.Vec, guess float64) (along, left float64) {
	ref := p.at(guess)
	ahead, d := polar(1, ref.Heading), r2.Sub(q, ref.Point())
	x, y, k := r2.Dot(ahead, d), r2.Cross(ahead, d), p.curvature
	if k == 0 {
		return guess + x, y
	}
	return guess + math.Atan2(k*x, 1-k*y)/k, (1 - math.Hypot(k*x, 1-k*y)) / k
}

// allowance returns the error in tracking that a gap has room for.
func allowance(c *constraint.Config, gap float64) float64 {
	return max(0.003, min((gap-c.Margin)/4, 0.1))
}

// pace finds the speeds at which the base can make each turn within its allowance.
func (r *Route) pace(c *constraint.Config, set *constraint.Set) {
	accel := c.MaxTurnAccel / 2 // the rest is for corrections
	// A short turn by an angle takes 2·sqrt(angle/accel), and cuts the corner meanwhile.
	short := func(angle, gap float64) float64 {
		return allowance(c, gap) / angle * min(4*math.Sqrt(accel/angle), 4*c.MaxTurnRate/angle)
	}
	for i := range r.pieces {
		p := &r.pieces[i]
		if i > 0 && !p.entry {
			before := &r.pieces[i-1]
			if kink := math.Abs(geom.WrapAngle(p.from.Heading - before.at(before.length).Heading)); kink > 0.02 {
				_, room := set.Closest(p.from.Point(), c.Radius+c.StandOff)
				p.kink, p.kinkSpeed = kink, short(kink, room-c.Radius)/4
			}
		}
		if p.curvature == 0 {
			continue
		}
		radius, angle := 1/math.Abs(p.curvature), 0.0
		// Arcs that come close together are one turn.
		for _, q := range r.pieces[max(0, i-8):min(i+9, len(r.pieces))] {
			if q.start < p.start+p.length+c.Radius && q.start+q.length > p.start-c.Radius {
				angle += math.Abs(q.curvature) * q.length
			}
		}
		// While the turn rate of a long one builds up, the robot strays by v⁴/(24·r³·accel²).
		long := min(0.8*c.MaxTurnRate*radius, math.Pow(12*allowance(c, p.gap)*radius*radius*radius*accel*accel, 0.25))
		p.speed = min(c.MaxSpeed, max(long, short(angle, p.gap)))
		p.ease = p.speed * max(c.Period.Seconds(), min(p.speed/(radius*accel), 2*math.Sqrt(p.length/radius/accel)))
	}
}

// around returns the pieces whose turns may matter at a place on one of them.
func (r *Route) around(index int, at, ahead float64) []piece {
	from, to := index, index+1
	for from > 0 && r.pieces[from].start > at-ahead {
		from--
	}
	for to < len(r.pieces) && r.pieces[to].start < at+ahead {
		to++
	}
	return r.pieces[from:to]
}

// eased returns the curvature at a place, and how far the heading leads that of the
// route, if each arc's turn rate ramps up and down.
func eased(pieces []piece, at float64) (curvature, lead float64) {
	for i := range pieces {
		p := &pieces[i]
		if p.curvature == 0 || math.Abs(at-p.start-p.length/2) >= (p.length+p.ease)/2 {
			continue
		}
		for _, sign := range senses {
			x := at - p.start - p.length*(1-sign)/2
			left := max(0, p.ease/2-math.Abs(x))
			curvature += sign * p.curvature * max(0, min(0.5+x/p.ease, 1))
			lead += sign * p.curvature * left * left / (2 * p.ease)
		}
	}
	return curvature, lead
}
