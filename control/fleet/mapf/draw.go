package mapf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	sharpest = 2.2  // rad; beyond this, turning on the spot is quicker than an arc
	tightest = 0.12 // m of radius; likewise
)

// A drawing is a free robot's path as corners with straight lines between them.
type drawing struct {
	corners []corner
	ends    []int // by move, the corner at which it ends
	reached []int // by goal, after how many moves
	sectors []route.Arc
	counts  []int // by move, how many sectors there are up to its end; nil if they are out of date
}

// A corner is rounded by an arc, unless that has no length. A move that ends there ends half way round.
type corner struct {
	r2.Vec
	arc route.Arc
}

// draw turns moves into sectors. It rounds every corner that the walls allow, and then
// tightens those that bring a robot too close to another, until none does.
func (f *instance) draw(moves []move) *Plan {
	drawings := make([]drawing, len(f.robots))
	edges := make([][]int32, len(f.robots))
	for _, m := range moves {
		edges[m.robot] = append(edges[m.robot], m.along)
	}
	for _, id := range f.free {
		drawings[id] = f.sketch(&f.robots[id], edges[id])
	}
	for f.rehearse(moves, drawings) {
	}
	plan := &Plan{Paths: make([]*Path, len(f.robots))}
	for _, id := range f.free {
		d := &drawings[id]
		plan.Paths[id] = &Path{Sectors: d.sectors}
		for _, made := range d.reached {
			plan.Paths[id].Reached = append(plan.Paths[id].Reached, d.counts[made])
		}
	}
	made := make([]int, len(f.robots))
	for _, m := range moves {
		sectors := 1
		d, k := &drawings[m.robot], made[m.robot]
		if f.robots[m.robot].Free {
			sectors = d.counts[k+1] - d.counts[k]
		}
		for made[m.robot]++; sectors > 0; sectors-- {
			plan.Order = append(plan.Order, int(m.robot))
		}
	}
	return plan
}

func (f *instance) sketch(r *robot, edges []int32) drawing {
	d := drawing{corners: []corner{{Vec: r.From.Point()}}, ends: []int{0}}
	stops, passed := map[int]bool{}, int32(0)
	arrive := func(v int32) {
		for now := r.passed(passed, v); passed < now; passed++ {
			d.reached, stops[len(d.corners)-1] = append(d.reached, len(d.ends)-1), true
		}
	}
	arrive(r.start)
	for _, e := range edges {
		for _, p := range f.Edges[e].Line[1:] {
			d.corners = append(d.corners, corner{Vec: p})
		}
		d.ends = append(d.ends, len(d.corners)-1)
		arrive(f.Edges[e].To)
	}
	if len(r.goals) > 0 {
		d.reached = append(d.reached, len(edges))
	}
	for i := 1; i < len(d.corners)-1; i++ {
		if !stops[i] {
			f.round(r, d.corners[i-1:i+2], math.Inf(1))
		}
	}
	return d
}

// round gives the middle of three corners the widest arc under a radius that is clear of obstacles.
func (f *instance) round(r *robot, three []corner, under float64) {
	a, b, c := three[0].Vec, three[1].Vec, three[2].Vec
	three[1].arc = route.Arc{}
	turn := math.Abs(geom.WrapAngle(geom.Bearing(b, c) - geom.Bearing(a, b)))
	if turn > sharpest || turn < 1e-3 {
		return
	}
	// Each line is shared with the corner at its other end.
	fits := 0.5 * min(geom.Distance(a, b), geom.Distance(b, c)) / math.Tan(turn/2)
	for radius := min(fits, under); radius >= tightest; radius *= 0.7 {
		if arc, ok := route.Fillet(a, b, c, radius); ok && f.passable(r, arc) {
			three[1].arc = arc
			return
		}
	}
}

func (f *instance) passable(r *robot, arc route.Arc) bool {
	for _, piece := range route.Cut([]route.Arc{arc}, 0.2) {
		need := r.inflated + piece.Bulge()
		if f.index.SegmentClearance(piece.Chord(), need) < need {
			return false
		}
	}
	return true
}

// cut brings the sectors up to date.
func (d *drawing) cut(sectorLength float64) {
	d.sectors, d.counts = d.sectors[:0], []int{0}
	at := d.corners[0].Vec
	var curve []route.Arc
	for i := 1; i < len(d.corners); i++ {
		c := d.corners[i]
		to, half := c.Vec, c.arc.Length/2
		if half > 0 {
			to = c.arc.From.Point()
		}
		if geom.Distance(at, to) > roadmap.Same/2 {
			curve = append(curve, route.Line(at, to))
		}
		at = to
		if half > 0 {
			curve = append(curve, c.arc.Part(0, half))
		}
		if i == d.ends[len(d.counts)] {
			d.sectors = append(d.sectors, route.Cut(curve, sectorLength)...)
			d.counts, curve = append(d.counts, len(d.sectors)), curve[:0]
		}
		if half > 0 {
			curve, at = append(curve, c.arc.Part(half, c.arc.Length)), c.arc.End().Point()
		}
	}
}

// rehearse plays the moves on the drawings. Where a robot would touch another, it tightens the
// corners concerned. It reports whether it has changed any.
func (f *instance) rehearse(moves []move, drawings []drawing) (changed bool) {
	crowd, made := f.newCrowd(), make([]int, len(f.robots))
	for i := range f.robots {
		r := &f.robots[i]
		if r.Free && drawings[i].counts == nil {
			drawings[i].cut(f.SectorLength)
		}
		crowd.put(int32(i), r.From.Point(), r.Free && !r.Enters || !r.Free && r.onTrack(0))
	}
	type span struct {
		robot    int32
		from, to int // corners
	}
	f.Meter.Add(len(moves), perRehearsed)
	var tight []span
	line := make(roadmap.Line, 2)
	for _, m := range moves {
		r, d, k := &f.robots[m.robot], &drawings[m.robot], made[m.robot]
		var sectors []route.Arc
		last := k+1 == len(r.Track)
		if r.Free {
			sectors, last = d.sectors[d.counts[k]:d.counts[k+1]], k+2 == len(d.ends)
		} else {
			sectors = r.Track[k : k+1]
		}
		line[1] = crowd.place[m.robot]
		for _, sector := range sectors {
			if r.Free {
				line[0], line[1] = sector.From.Point(), sector.End().Point()
			} else {
				copy(line, r.stations[k:])
			}
			other := crowd.blocker(line, r.inflated+sector.Bulge(), m.robot)
			if other != none && r.Free {
				tight = append(tight, span{m.robot, d.ends[k], d.ends[k+1]})
			}
			if other != none && f.robots[other].Free {
				at := drawings[other].ends[made[other]]
				tight = append(tight, span{other, at, at})
			}
		}
		made[m.robot]++
		crowd.put(m.robot, line[1], !last || !r.Leaves)
	}
	done := map[[2]int]bool{}
	for _, s := range tight {
		d := &drawings[s.robot]
		for i := s.from; i <= s.to; i++ {
			if key, arc := [2]int{int(s.robot), i}, d.corners[i].arc; arc.Length > 0 && !done[key] {
				f.round(&f.robots[s.robot], d.corners[i-1:i+2], 0.6/math.Abs(arc.Curvature))
				done[key], d.counts, changed = true, nil, true
			}
		}
	}
	return changed
}
