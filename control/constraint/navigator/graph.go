package navigator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// graze is how far a route may cut into the space that it should keep out of, in metres.
const graze = 0.002

// graph is the tangent graph of the inflated constraints: a circle round each pillar and
// corner, and the straight legs between them. Legs are found when first needed.
//
// A circle lies at the stand-off, or half way across a passage that has no room for that.
// So the stand-off closes no door, and routes take the middle of narrow ones.
type graph struct {
	set     *constraint.Set
	config  *constraint.Config
	gap     float64
	keep    []float64 // the distance that a route keeps from each constraint's segment
	circles []circle  // those that a route can touch
}

type circle struct {
	centre r2.Vec
	radius float64
	// All that is open lies where the outward normal has at least this cosine to the axis.
	axis   r2.Vec
	cosine float64

	id       constraint.ID
	open     []bool // at even angles
	legs     [2][]leg
	explored [2]bool
}

// orbit is a circle and a sense: 1 goes anticlockwise, with the constraint on the left.
type orbit struct {
	*circle
	sense float64
}

// leg is a straight way that ends on an orbit, or at the goal if that is zero.
type leg struct {
	geom.Segment
	onto       orbit
	leave, end float64 // the angles of its ends on their circles
}

var senses = [2]float64{1, -1}

func newGraph(set *constraint.Set, c *constraint.Config, gap float64) *graph {
	g := &graph{set: set, config: c, gap: gap, keep: make([]float64, len(set.All))}
	var near []constraint.ID
	for i := range set.All {
		one, room := &set.All[i], c.Least()
		if one.Kind != constraint.Wall {
			near = set.Near(one.A, one.Radius+2*(c.Radius+gap), near)
			room = g.room(one, near)
		}
		g.keep[i] = one.Radius + c.Radius + room
	}
	for i := range set.All {
		if one := &set.All[i]; one.Kind != constraint.Wall {
			near = set.Near(one.A, g.keep[i]+c.Radius+gap, near)
			g.add(circle{id: constraint.ID(i), centre: one.A, radius: g.keep[i]}, near)
		}
	}
	return g
}

// room returns the gap that the robot can keep from a pillar or corner in every passage.
func (g *graph) room(one *constraint.Constraint, near []constraint.ID) float64 {
	room, radius := g.gap, g.config.Radius
	for _, id := range near {
		other := &g.set.All[id]
		across := r2.Sub(other.Nearest(one.A), one.A)
		width := r2.Norm(across) - one.Radius - other.Radius
		if half := width/2 - radius - graze/4; half < room && half >= g.config.Least()-graze/2 {
			middle := r2.Add(one.A, r2.Scale(one.Radius+width/2, r2.Unit(across)))
			if in, _ := g.set.Closest(middle, radius/2); in == constraint.Free {
				room = half
			}
		}
	}
	return room
}

// add finds which parts of a circle are open, and keeps it if any are.
func (g *graph) add(c circle, near []constraint.ID) {
	count := int(max(64, min(c.radius*2*math.Pi/0.05, 1<<14)))
	step, blocker := 2*math.Pi/float64(count), c.id
	c.open = make([]bool, count)
	for i := range c.open {
		p := r2.Add(c.centre, polar(c.radius, step*float64(i)))
		blocks := func(id constraint.ID) bool { return g.set.All[id].DistanceTo(p) < g.keep[id]-graze }
		if !blocks(blocker) {
			at := slices.IndexFunc(near, blocks)
			c.open[i] = at < 0
			if at >= 0 {
				blocker = near[at]
			}
		}
	}
	run, longest, end := 0, 0, 0
	for i := range 2 * count {
		run++
		if c.open[i%count] {
			run = 0
		} else if run > longest {
			longest, end = run, i
		}
	}
	if longest < count {
		c.axis = polar(-1, step*(float64(end)-float64(longest-1)/2))
		c.cosine = -math.Cos(step * float64(longest-1) / 2)
		if longest < 2 {
			c.cosine = -2
		}
		g.circles = append(g.circles, c)
	}
}

// sweep returns the angle from one place on an orbit to another, and whether it is open.
func (o orbit) sweep(from, to float64) (float64, bool) {
	angle := math.Mod(o.sense*(to-from)+4*math.Pi+1e-9, 2*math.Pi)
	if o.sense < 0 {
		from = to
	}
	scale := float64(len(o.open)) / (2 * math.Pi)
	for i := int((from+2*math.Pi)*scale) + 1; float64(i) < (from+2*math.Pi+angle)*scale; i++ {
		if !o.open[i%len(o.open)] {
			return angle, false
		}
	}
	return angle, true
}

// tangent returns the leg from one orbit to another, unless an end of it is closed off.
func tangent(from, to orbit) (leg, bool) {
	d, shift := r2.Sub(to.centre, from.centre), to.sense*to.radius-from.sense*from.radius
	far := r2.Norm2(d)
	if far <= shift*shift {
		return leg{}, false
	}
	length := math.Sqrt(far - shift*shift)
	right := r2.Vec{X: length*d.Y - shift*d.X, Y: -length*d.X - shift*d.Y} // times far
	if from.sense*r2.Dot(right, from.axis) < from.cosine*far || to.sense*r2.Dot(right, to.axis) < to.cosine*far {
		return leg{}, false
	}
	at := func(o orbit) r2.Vec { return r2.Add(o.centre, r2.Scale(o.sense*o.radius/far, right)) }
	return leg{Segment: geom.Segment{A: at(from), B: at(to)}, onto: to}, true
}

// link returns the leg from p to an orbit. From within the circle it leads out, never
// nearer to the centre.
func link(p r2.Vec, to orbit) (leg, bool) {
	out := r2.Sub(p, to.centre)
	if inside := to.radius*to.radius - r2.Norm2(out); inside >= 0 {
		step := r2.Scale(to.sense*math.Sqrt(inside), r2.Unit(r2.Vec{X: -out.Y, Y: out.X}))
		return leg{Segment: geom.Segment{A: p, B: r2.Add(p, step)}, onto: to}, true
	}
	return tangent(orbit{&circle{centre: p, cosine: -2}, 1}, to)
}

// legs returns the ways off an orbit, and the effort that it took to find them.
func (g *graph) legs(from orbit) ([]leg, int) {
	side := int(1-from.sense) / 2
	if from.explored[side] {
		return from.legs[side], 0
	}
	var found []leg
	// What has blocked one leg is likely to block the next in that direction.
	var blockers [128]constraint.ID
	for i := range g.circles {
		for _, sense := range senses {
			l, ok := tangent(from, orbit{&g.circles[i], sense})
			if !ok {
				continue
			}
			l.leave = geom.Bearing(from.centre, l.A)
			last := &blockers[int((l.leave+math.Pi)*20)]
			if one := &g.set.All[*last]; one.Separation(l.Segment) < g.keep[*last]-graze {
				continue
			}
			if id := g.blocker(l.Segment, func(id constraint.ID) float64 { return g.keep[id] }); id != constraint.Free {
				*last = id
				continue
			}
			l.end = geom.Bearing(l.onto.centre, l.B)
			found = append(found, l)
		}
	}
	from.legs[side], from.explored[side] = found, true
	return found, len(g.circles)
}

// blocker returns a constraint that a way comes nearer to than it should keep, or Free.
// What it should keep is never more than g.keep.
func (g *graph) blocker(way geom.Segment, keep func(constraint.ID) float64) constraint.ID {
	along := polar(1, geom.Bearing(way.A, way.B))
	return g.set.Find(way, g.config.Radius+g.gap, func(id constraint.ID) bool {
		one, most := &g.set.All[id], g.keep[id]
		a, b := r2.Cross(along, r2.Sub(one.A, way.A)), r2.Cross(along, r2.Sub(one.B, way.A))
		if a > most && b > most || a < -most && b < -most {
			return false
		}
		apart := one.Separation(way)
		return apart < most-graze && apart < keep(id)-graze
	})
}

func polar(length, angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: length * cos, Y: length * sin}
}
