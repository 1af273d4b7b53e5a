package sdf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// populate places copies of a model as Gazebo Classic does: they are moved, never turned.
func (r *reader) populate(e *element, world *model) {
	source, distribution := e.child("model"), e.child("distribution")
	if source == nil || distribution == nil {
		r.failf(e, "a <population> needs a <model> and a <distribution>")
		return
	}
	// A saved world has the copies as models of their own.
	if world.frames[source.attribute("name")+"_clone_0"] != nil {
		return
	}
	at := r.frame(world, relativeTo(e.child("pose")), e).compose(r.pose(e.child("pose")))
	m := r.model(source, 1)
	add := func(corner, offset r3.Vec) bool {
		r.place(m, e.attribute("name")+"::copy", pose{r3.Add(corner, at.apply(offset)), identity.turn}, unscaled, 1)
		return r.count(e)
	}
	kind := distribution.value("type")
	if kind == "grid" {
		rows, columns, step := r.whole(distribution, "rows"), r.whole(distribution, "cols"), r3.Vec{X: 0.5, Y: 0.5}
		if c := distribution.child("step"); c != nil {
			step = vector(r.numbers(c, 3))
		}
		corner := r3.Vec{X: -step.X * float64(columns-1) / 2, Y: -step.Y * float64(rows-1) / 2}
		for i := range rows * columns {
			if !add(corner, r3.Vec{X: float64(i%columns) * step.X, Y: float64(i/columns) * step.Y}) {
				break
			}
		}
		return
	}
	box, cylinder, scattered := e.child("box"), e.child("cylinder"), kind == "random" || kind == "uniform"
	axis, linear := map[string]int{"linear-x": 0, "linear-y": 1, "linear-z": 2}[kind]
	switch {
	case !scattered && !linear:
		r.failf(distribution, "the <type> must be random, uniform, grid, linear-x, linear-y or linear-z, not %s", textfile.Quote(kind))
	case box == nil && (linear || cylinder == nil):
		r.failf(e, "a %s population needs a <box> to fill", kind)
	case scattered:
		r.warnf(e, "the population %s is spread evenly over its region; Gazebo puts it elsewhere on each run", textfile.Quote(e.attribute("name")))
	}
	for i, n := 0, r.whole(e, "model_count"); i < n && r.err == nil; i++ {
		share := []float64{0.5, 0.5, 0.5}
		if linear {
			share[axis] = float64(i) / float64(n)
		} else { // a Fibonacci lattice
			share[0], share[1] = (float64(i)+0.5)/float64(n), math.Mod(0.5+float64(i)*math.Phi, 1)
		}
		if box != nil {
			size := vector(r.sizes(box, "size", 1, 1, 1))
			add(r3.Scale(-0.5, size), times(size, vector(share)))
			continue
		}
		radius := r.sizes(cylinder, "radius", 1)[0] * math.Sqrt(share[0])
		sin, cos := math.Sincos(2 * math.Pi * share[1])
		add(r3.Vec{}, r3.Vec{X: radius * cos, Y: radius * sin})
	}
}

func (r *reader) whole(e *element, name string) int {
	n := r.sizes(e, name, 1)[0]
	if n != math.Floor(n) {
		r.failf(e.child(name), "<%s> must be a whole number, not %g", name, n)
	}
	return int(n)
}

func times(a, b r3.Vec) r3.Vec { return r3.Vec{X: a.X * b.X, Y: a.Y * b.Y, Z: a.Z * b.Z} }
