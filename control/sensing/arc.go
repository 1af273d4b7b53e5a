package sensing

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// covers reports whether p is in r's cone by a margin, and how far from its origin.
func (r *Return) covers(p r2.Vec, margin float64) (distance float64, inside bool) {
	to := r2.Sub(p, r.Origin)
	// The spread is less than its tangent, which errs on the safe side.
	if math.Abs(r2.Cross(to, r.Direction))+margin >= r2.Dot(to, r.Direction)*r.Spread {
		return 0, false
	}
	return geom.Length(to), true
}

// witnesses appends the cones with a fresh reading that may overlap the arc of r.
func (v View) witnesses(all []*Return, r *Return) []*Return {
	middle := r.Point()
	for i := range v {
		if c := &v[i]; c.Spread > 0 && !c.Held && c != r && (c.Kind == Echo || c.Kind == Clear) {
			if _, near := c.covers(middle, -r.Range*r.Spread); near {
				all = append(all, c)
			}
		}
	}
	return all
}

// accountsFor reports whether a fresh echo may be from the same thing as a held one, as
// when both are from one wall.
func (v View) accountsFor(held *Return) bool {
	var store [16]*Return
	witnesses := v.witnesses(store[:0], held)
	along, by := geom.Turned(held.Direction, geom.Direction(-held.Spread)), geom.Direction(held.Spread/2)
	for range 5 {
		p := r2.Add(held.Origin, r2.Scale(held.Range, along))
		for _, c := range witnesses {
			if d, inside := c.covers(p, -held.Tolerance); inside && c.Kind == Echo && d >= c.Range-c.Tolerance {
				return true
			}
		}
		along = geom.Turned(along, by)
	}
	return false
}

// arc appends the points of a cone's return at a distance. Taken whole, the arcs of wide
// cones close every door, so it leaves out what other cones see past.
func (v View) arc(o Outline, r *Return, distance, spacing float64) Outline {
	steps, start := math.Ceil(2*r.Spread*distance/spacing), len(o)
	along, by := geom.Turned(r.Direction, geom.Direction(-r.Spread)), geom.Direction(2*r.Spread/steps)
	for range int(steps) + 1 {
		o, along = append(o, r2.Add(r.Origin, r2.Scale(distance, along))), geom.Turned(along, by)
	}
	if r.Kind != Echo {
		return o
	}
	var store [16]*Return
	witnesses, kept := v.witnesses(store[:0], r), start
	for _, p := range o[start:] {
		empty := false
		for _, c := range witnesses {
			// A point stands for the arc as far as half-way to the next.
			d, inside := c.covers(p, spacing/2)
			empty = empty || inside && d+2*r.Tolerance < c.Range-c.Tolerance
		}
		if !empty {
			o[kept] = p
			kept++
		}
	}
	// If nothing is left of a fresh echo, one of the cones is wrong.
	if kept == start && !r.Held {
		return o
	}
	return o[:kept]
}
