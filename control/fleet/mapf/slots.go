package mapf

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/buckets"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A slot of the reservation table is a vertex or a pair of edges.
func vertexSlot(v int32) int32 { return 2 * v }
func edgeSlot(e int32) int32   { return e | 1 }

// touch is how far a slot is from a robot's centre.
type touch struct {
	slot     int32
	distance float64
}

// A slotIndex finds the slots on which a free robot could touch another.
type slotIndex struct {
	*roadmap.Graph
	inflated        float64 // the largest of a free robot
	vertices, edges buckets.Grid[int32]
}

// newSlotIndex leaves out the vertices and edges before some.
func (f *instance) newSlotIndex(vertex, edge int) *slotIndex {
	x := &slotIndex{&f.Graph, f.largest, buckets.New[int32](f.box, f.pitch), buckets.New[int32](f.box, f.pitch)}
	for v := vertex; v < len(f.Points); v++ {
		list := x.vertices.At(f.Points[v])
		*list = append(*list, int32(v))
	}
	for e := edge; e < len(f.Edges); e += 2 {
		for list := range x.edges.Over(f.Edges[e].Line.Bounds(0)) {
			*list = append(*list, int32(e))
		}
	}
	return x
}

// swept appends the vertices near a disc that moves along a line.
func (x *slotIndex) swept(touches []touch, line roadmap.Line, radius float64) []touch {
	for list := range x.vertices.Over(line.Bounds(radius + x.inflated)) {
		for _, v := range *list {
			if distance := line.DistanceTo(x.Points[v]); distance < radius+x.inflated {
				touches = append(touches, touch{vertexSlot(v), distance})
			}
		}
	}
	return touches
}

// stood appends the vertices near a disc, and the edges that pass it more closely than their ends do.
func (x *slotIndex) stood(touches []touch, p r2.Vec, radius float64) []touch {
	line := roadmap.Line{p, p}
	touches = x.swept(touches, line, radius)
	for list := range x.edges.Over(line.Bounds(radius + x.inflated)) {
		for _, e := range *list {
			edge := &x.Edges[e]
			beside := touch{edgeSlot(e), edge.Line.DistanceTo(p)}
			if beside.distance < radius+x.inflated && !slices.Contains(touches, beside) &&
				beside.distance < min(geom.Distance(p, x.Points[edge.From]), geom.Distance(p, x.Points[edge.To]))-slack/4 {
				touches = append(touches, beside)
			}
		}
	}
	return touches
}

// A pass is a robot on a track being within a gap of a slot, from the start of one move to the end of
// another. The moves are counted back from the track's end, so a pass holds as the robot drives on.
type pass struct {
	slot, from, to int32
	gap            float64
}

// passes returns those of a robot's track.
func (x *slotIndex) passes(r *robot) (passes []pass) {
	var touches []touch
	var open []int // the passes that the next move may prolong
	note := func(radius float64, from, to int32) {
		open = slices.DeleteFunc(open, func(i int) bool { return passes[i].to < from-1 })
		for _, t := range touches {
			gap := t.distance - radius + slack
			i := slices.IndexFunc(open, func(i int) bool { return passes[i].slot == t.slot && passes[i].to >= from })
			if i < 0 {
				open, passes = append(open, len(passes)), append(passes, pass{t.slot, from, to, gap})
				continue
			}
			p := &passes[open[i]]
			p.to, p.gap = to, min(p.gap, gap)
		}
	}
	n := int32(len(r.Track))
	for k := range n + 1 {
		if r.onTrack(k) {
			touches = x.stood(touches[:0], r.stations[k], r.inflated)
			note(r.inflated, k-n-1, k-n)
		}
		if k < n {
			radius := r.inflated + r.Track[k].Bulge()
			touches = x.swept(touches[:0], r.stations[k:k+2], radius)
			note(radius, k-n, k-n)
		}
	}
	return passes
}

// A network is a roadmap, with what is known of it from earlier problems.
type network struct {
	*roadmap.Roadmap
	tracks map[int32]*knownTrack // by robot
	// Their memory is used again.
	slots [][]claim
	marks buckets.Grid[mark]
}

func newNetwork(m *roadmap.Roadmap) *network {
	return &network{Roadmap: m, tracks: map[int32]*knownTrack{}}
}

// knownTrack has the passes of a track on the roadmap itself.
type knownTrack struct {
	Robot
	passes []pass
}

// covers reports whether a robot has the end of this track left to drive.
func (k *knownTrack) covers(r *robot) bool {
	same := func(rest []route.Arc) bool { return len(rest) > 0 && slices.Equal(rest, r.Track) }
	return k != nil && k.inflated() == r.inflated && k.Leaves == r.Leaves && same(k.Track[max(len(k.Track)-len(r.Track), 0):]) &&
		(len(k.Track) > len(r.Track) || k.Enters == r.Enters) && (k.Enters || !r.Enters)
}
