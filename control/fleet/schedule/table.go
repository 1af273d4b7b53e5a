package schedule

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/buckets"
	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// slack is how far two robots may overlap by rounding. It is less than the checker allows.
const slack = 5e-10

// A table is a reservation table: it tells who passes near each vertex and edge of a roadmap. The
// times are looked up in the robots' tracks, so they can all change and leave the table as it is.
type table struct {
	*roadmap.Roadmap
	// The inflated radii of the robots that are planned.
	least, largest float64
	box            r2.Box
	tracks         []track // by robot

	// An edge has only the passes that its ends do not.
	byVertex, byEdgePair [][]pass
	// Those of the vertices and edges that a search has added follow. Tracks point into the lists above, which must not move.
	byAddedVertex, byAddedPair [][]pass
	// bySquare has them for what is not on the roadmap.
	bySquare buckets.Grid[pass]

	vertices  buckets.Grid[int32]
	edgePairs buckets.Grid[edgePair]
	// flow counts the routes through each vertex, by the eighth of a turn in which they head.
	flow []flow
}

// edgePair is an entry of the index of edges.
type edgePair struct {
	number int32
	box    r2.Box
}

func (t *table) atVertex(v int32) []pass {
	if added := int(v) - len(t.byVertex); added >= 0 {
		return t.byAddedVertex[added]
	}
	return t.byVertex[v]
}

func (t *table) atEdge(e int32) []pass {
	if added := int(e/2) - len(t.byEdgePair); added >= 0 {
		return t.byAddedPair[added]
	}
	return t.byEdgePair[e/2]
}

// A pass is a robot's rim being within a gap of some place, during the moves from one to another.
// They are counted back from the track's end, so a pass holds as the robot drives on. It is there
// from the start if the first is not among those that are left, and for good if the last is zero.
type pass struct {
	robot, from, to int32
	octant          int8 // in which it heads, or None if it is not right on the vertex
	gap             float64
}

func newTable(m *roadmap.Roadmap, least, largest float64) table {
	t := table{
		Roadmap: m, least: least, largest: largest, flow: make([]flow, len(m.Points)),
		byVertex: make([][]pass, len(m.Points)), byEdgePair: make([][]pass, len(m.Edges)/2),
	}
	if len(m.Points) > 0 {
		t.box = roadmap.Line(m.Points).Bounds(m.Pitch / 2)
	}
	t.bySquare = buckets.New[pass](t.box, 2*m.Pitch)
	t.vertices, t.edgePairs = buckets.New[int32](t.box, m.Pitch), buckets.New[edgePair](t.box, 2*m.Pitch)
	for v, p := range m.Points {
		list := t.vertices.At(p)
		*list = append(*list, int32(v))
	}
	for e := 0; e < len(m.Edges); e += 2 {
		box := m.Edges[e].Line.Bounds(0)
		for list := range t.edgePairs.Over(box) {
			*list = append(*list, edgePair{int32(e / 2), box})
		}
	}
	return t
}

// set puts a robot, or nil, in the place of the one that had an ID. It returns how many sectors it has measured.
func (t *table) set(id int32, r *Robot) int {
	if int(id) == len(t.tracks) {
		t.tracks = append(t.tracks, track{})
	}
	own := &t.tracks[id]
	if r != nil && own.continues(r) {
		own.Robot, own.sectors = r, own.sectors[len(own.sectors)-len(r.Route.Lead):]
		return 0
	}
	for _, list := range own.marked {
		*list = slices.DeleteFunc(*list, func(p pass) bool { return p.robot == id })
	}
	*own = track{}
	if r == nil {
		return 0
	}
	*own = newTrack(r)
	n := int32(len(own.sectors))
	if !r.Route.OffFloor(r.Route.First) {
		t.enter(id, -n-1, sector{chord: geom.Segment{A: r.Route.Start, B: r.Route.Start}, reach: r.Inflated})
	}
	for k, s := range own.sectors {
		t.enter(id, int32(k)-n, s)
	}
	if !r.Route.OffFloor(r.Route.Last()) {
		t.enter(id, 0, sector{chord: geom.Segment{A: own.end, B: own.end}, reach: r.Inflated})
	}
	return 2 + int(n)
}

// enter adds one move of a track, or its standing at the start or the end.
func (t *table) enter(id, k int32, s sector) {
	own, box := &t.tracks[id], s.chord.Bounds(s.reach+t.largest)
	for list := range t.bySquare.Over(s.chord.Bounds(s.reach)) {
		own.note(list, pass{id, k, k, None, 0})
	}
	for list := range t.vertices.Over(box) {
		for _, v := range *list {
			distance := s.chord.DistanceTo(t.Points[v])
			p := pass{id, k, k, None, distance - s.reach + slack}
			if p.gap >= t.largest {
				continue
			}
			if distance < t.Pitch/3 && s.takes > 0 {
				p.octant = octantOf(geom.Bearing(s.chord.A, s.chord.B))
			}
			if own.note(&t.byVertex[v], p) {
				t.flow[v].add(p.octant)
			}
			if k == 0 {
				own.rests = append(own.rests, v)
			}
		}
	}
	for list := range t.edgePairs.Over(box) {
		for i := range *list {
			if pair := &(*list)[i]; pair.box.Min.X < box.Max.X && pair.box.Max.X > box.Min.X && pair.box.Min.Y < box.Max.Y && pair.box.Max.Y > box.Min.Y {
				t.enterBeside(id, k, s, pair.number)
			}
		}
	}
}

// enterBeside adds a move to an edge, and the standing before it, where the edge's ends do not tell of them.
func (t *table) enterBeside(id, k int32, s sector, pair int32) {
	own, edge := &t.tracks[id], &t.Edges[2*pair]
	from, to := t.Points[edge.From], t.Points[edge.To]
	at := s.chord.A
	ends := math.Sqrt(min(r2.Norm2(r2.Sub(at, from)), r2.Norm2(r2.Sub(at, to)))) - own.Inflated + slack
	if ends < t.least {
		return
	}
	if gap := edge.Line.DistanceTo(at) - own.Inflated + slack; gap < min(t.largest, ends) {
		own.note(&t.byEdgePair[pair], pass{id, k - 1, k, None, gap})
	}
	ends = min(s.chord.DistanceTo(from), s.chord.DistanceTo(to)) - s.reach + slack
	if ends < t.least {
		return
	}
	if gap := separation(edge.Line, s.chord) - s.reach + slack; gap < min(t.largest, ends) {
		own.note(&t.byEdgePair[pair], pass{id, k, k, None, gap})
	}
}

// note adds a move to a list, as part of the track's last pass there if it can. It reports whether that has given a pass its heading.
func (t *track) note(list *[]pass, p pass) bool {
	n := len(*list)
	if n == 0 || (*list)[n-1].robot != p.robot {
		t.marked = append(t.marked, list)
	} else if last := &(*list)[n-1]; last.to >= p.from-1 {
		heads := last.octant == None && p.octant != None
		last.to, last.gap = p.to, min(last.gap, p.gap)
		if heads {
			last.octant = p.octant
		}
		return heads
	}
	*list = append(*list, p)
	return p.octant != None
}

func octantOf(heading float64) int8 { return int8(math.Round(heading*4/math.Pi)) & 7 }

func separation(line roadmap.Line, s geom.Segment) float64 {
	least := math.Inf(1)
	for i := 1; i < len(line); i++ {
		least = min(least, line.Piece(i).Separation(s))
	}
	return least
}

// expired reports whether all moves of a pass have been granted.
func (t *table) expired(p pass) bool { return int(p.to) < -len(t.tracks[p.robot].sectors) }

// sweep drops the passes that have expired, and counts the flow of the others afresh.
func (t *table) sweep() (passes int) {
	clear(t.flow)
	for v := range t.flow {
		passes += len(t.byVertex[v])
		t.byVertex[v] = slices.DeleteFunc(t.byVertex[v], t.expired)
		for _, p := range t.byVertex[v] {
			if p.octant != None {
				t.flow[v].add(p.octant)
			}
		}
	}
	for pair, list := range t.byEdgePair {
		passes += len(list)
		t.byEdgePair[pair] = slices.DeleteFunc(list, t.expired)
	}
	return passes
}

// passing appends the passes that come within a radius of a line. One may be there twice.
func (t *table) passing(passes []pass, line roadmap.Line, radius float64, matters func(pass) bool) []pass {
	for list := range t.bySquare.Over(line.Bounds(radius)) {
		for _, run := range *list {
			if t.expired(run) || !matters(run) {
				continue
			}
			own, first := &t.tracks[run.robot], len(passes)
			n := int32(len(own.sectors))
			for k := max(run.from, -n-1); k <= run.to; k++ {
				s := own.at(k)
				gap := separation(line, s.chord) - s.reach + slack
				switch last := len(passes) - 1; {
				case gap >= radius:
				case last >= first && passes[last].to == k-1:
					passes[last].to, passes[last].gap = k, min(passes[last].gap, gap)
				default:
					passes = append(passes, pass{run.robot, k, k, None, gap})
				}
			}
		}
	}
	return passes
}

// at returns the space of a move as a pass counts them, or that of the start or the end.
func (t *track) at(k int32) sector {
	switch i := len(t.sectors) + int(k); {
	case k == 0:
		return sector{chord: geom.Segment{A: t.end, B: t.end}, reach: t.Inflated}
	case i < 0:
		return sector{chord: geom.Segment{A: t.Route.Start, B: t.Route.Start}, reach: t.Inflated}
	default:
		return t.sectors[i]
	}
}
