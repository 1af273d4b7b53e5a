package unmapped

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// noise is by how many metres a clearance may seem to change while a robot stands.
const noise = 0.015

// Obstacles are marks with an index. They never change, so any goroutine may read them.
type Obstacles struct {
	*world.Index
	Box   r2.Box
	marks []geom.Disc
}

func newObstacles(marks []geom.Disc) *Obstacles {
	w := &world.World{Pillars: marks}
	box, some := w.Bounds()
	if !some {
		return nil
	}
	return &Obstacles{Index: world.NewIndex(w), marks: marks, Box: box}
}

// Marks returns discs of no radius, which the caller must not change. Nil obstacles have none.
func (o *Obstacles) Marks() []geom.Disc {
	if o == nil {
		return nil
	}
	return o.marks
}

// Without returns the places of the marks that others lack. Either may be nil.
func (o *Obstacles) Without(others *Obstacles) (places []r2.Vec) {
	rest := others.Marks()
	for _, k := range o.Marks() {
		for len(rest) > 0 && rest[0] != k && ByPlace(rest[0].Centre, k.Centre) < 0 {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0] != k {
			places = append(places, k.Centre)
		}
	}
	return places
}

// Near returns the marks within a distance of any of some places, or nil.
func (o *Obstacles) Near(places []r2.Vec, distance float64) *Obstacles {
	return newObstacles(slices.DeleteFunc(slices.Clone(o.marks), func(k geom.Disc) bool {
		return !slices.ContainsFunc(places, func(p r2.Vec) bool { return geom.Distance(p, k.Centre) < distance })
	}))
}

// InRoom returns a disc round the obstacle that a robot at a place could touch in some room, if there is one.
// Held is its inflated radius. A robot that is too near already may have room that takes it no nearer.
func (o *Obstacles) InRoom(room geom.Disc, p *Passage, held float64) (obstacle geom.Disc, touches bool) {
	const extent, unseen = 1.5, 0.1 // m
	if o == nil || room.Radius <= protocol.LeastRoom {
		return obstacle, false
	}
	need := o.Clearance(p.From, held+noise) - noise
	if !p.Senses {
		need = max(need, (p.Radius+held)/2) // Or it could creep up to it.
	}
	need += room.Radius
	nearest := o.Clearance(room.Centre, need)
	if nearest >= need {
		return obstacle, false
	}
	box := o.Near([]r2.Vec{room.Centre}, nearest+extent).Box
	return geom.Disc{Centre: box.Center(), Radius: geom.Distance(box.Min, box.Max)/2 + unseen}, true
}

// A Passage is a robot on its way, as far as that bears on how near it may come to a mark.
type Passage struct {
	protocol.Body
	// Senses tells that its own sensors will stop it short of a contact.
	Senses bool
	// From is where it sets off. It stops at its goals, and at the end.
	From, End r2.Vec
	Goals     []protocol.Goal
}

// Blocking yields the places at which marks bar an arc of a passage, and by how many metres.
func (o *Obstacles) Blocking(p *Passage, arc route.Arc) iter.Seq2[r2.Vec, float64] {
	const step = 0.05 // m
	// Less than a plan keeps, or each new echo would undo it.
	need := p.Radius + 0.6*p.Inflation()
	return func(yield func(r2.Vec, float64) bool) {
		if near := need + arc.Bulge(); o.SegmentClearance(arc.Chord(), near) >= near {
			return
		}
		for i, n := 1.0, math.Ceil(arc.Length/step); i <= n; i++ {
			at := arc.At(arc.Length * i / n)
			clearance := o.Clearance(at.Point(), need)
			if clearance < need && clearance < o.least(p, at.Point(), need) && !yield(at.Apply(r2.Vec{X: need}), need-clearance) {
				return
			}
		}
	}
}

// least returns the clearance that a passage needs at a place. A robot may dock at a goal, and
// leave a tight place that it has got into.
func (o *Obstacles) least(p *Passage, at r2.Vec, need float64) float64 {
	inflated := p.InflatedRadius()
	near := func(q r2.Vec) bool { return geom.Distance(at, q) < inflated }
	if near(p.End) || slices.ContainsFunc(p.Goals, func(g protocol.Goal) bool { return near(g.Point) }) {
		need = p.Radius
	}
	start := o.Clearance(p.From, inflated)
	switch {
	case p.Senses && start < inflated && geom.Distance(at, p.From) < 3*inflated:
		return min(p.Radius, start-noise)
	case near(p.From):
		return min(need, start-noise)
	}
	return need
}
