package sdf

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidwall/rtree"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// burial is how deep inside a shadow an edge must lie to be dropped, in metres.
	burial = 0.01
	// collinear is how far an edge may stand off the wall that stands for it, in metres.
	collinear = tolerance / 10
)

// addShadow adds walls along a shadow's outline, and hatches what it covers.
func (r *reader) addShadow(e *element, s shadow) {
	all := slices.Concat(s.faces, s.section, s.upright)
	if len(all) == 0 {
		return
	}
	lines, ok := r.hatchLines(e, all, burial)
	if !ok {
		return
	}
	covered := func(lines scanlines) [][]span {
		faces, section := lines.scan(s.faces, positive), lines.scan(s.section, positive)
		for i := range faces {
			faces[i] = unite(append(faces[i], section[i]...))
		}
		return faces
	}
	fine := lines
	fine.strips *= hatching / burial
	rows := covered(fine)
	var outline []geom.Segment
	for _, edge := range all {
		if !fine.buries(rows, edge.Segment) {
			outline = append(outline, edge.Segment)
		}
	}
	for _, wall := range r.merge(e, outline) {
		r.addWall(e, wall.A, wall.B)
	}
	r.hatch(e, lines, covered(lines))
}

// buries reports whether the spans on these lines cover s and all that is near it.
func (l scanlines) buries(rows [][]span, s geom.Segment) bool {
	if l.strips == 0 {
		return false
	}
	a, b := l.back.Apply(s.A), l.back.Apply(s.B)
	if a.Y > b.Y {
		a, b = b, a
	}
	for i := l.below(a.Y - burial); i <= l.below(b.Y+burial)+1; i++ {
		if i < 0 || i >= len(rows) {
			return false
		}
		from, to := a.X, b.X
		if rise := b.Y - a.Y; rise > burial {
			x := func(y float64) float64 { return a.X + (b.X-a.X)*min(max((y-a.Y)/rise, 0), 1) }
			from, to = x(l.y(i-1)), x(l.y(i+1))
		}
		from, to = min(from, to)-burial, max(from, to)+burial
		j, _ := slices.BinarySearchFunc(rows[i], to, func(s span, x float64) int { return cmp.Compare(s.to, x) })
		if j == len(rows[i]) || rows[i][j].from > from {
			return false
		}
	}
	return true
}

// merge joins segments that overlap on one line. A wall of a mesh is many triangles, each of
// which casts a piece of it.
func (r *reader) merge(e *element, segments []geom.Segment) (walls []geom.Segment) {
	length2 := func(s geom.Segment) float64 { return r2.Norm2(r2.Sub(s.B, s.A)) }
	// The longest gives the best line.
	slices.SortStableFunc(segments, func(a, b geom.Segment) int { return cmp.Compare(length2(b), length2(a)) })
	box := func(s geom.Segment) (low, high [2]float64) {
		b := s.Bounds(collinear)
		return [2]float64{b.Min.X, b.Min.Y}, [2]float64{b.Max.X, b.Max.Y}
	}
	var tree rtree.RTreeG[int]
	for _, s := range segments {
		index, joined := len(walls), s
		low, high := box(s)
		tree.Search(low, high, func(_, _ [2]float64, i int) bool {
			if longer, ok := extend(walls[i], s); ok {
				index, joined = i, longer
			}
			return r.spend(e, 1) && index == len(walls)
		})
		switch {
		case r.err != nil:
			return nil
		case index == len(walls):
			walls = append(walls, s)
		case walls[index] == joined:
			continue
		default:
			low, high = box(walls[index])
			tree.Delete(low, high, index)
			walls[index] = joined
		}
		low, high = box(joined)
		tree.Insert(low, high, index)
	}
	return walls
}

// extend lengthens a wall along its own line to hold s, if s lies on that line and meets it.
func extend(wall, s geom.Segment) (geom.Segment, bool) {
	length := geom.Distance(wall.A, wall.B)
	along := r2.Vec{X: 1}
	if length > 0 {
		along = r2.Scale(1/length, r2.Sub(wall.B, wall.A))
	}
	a, b := r2.Sub(s.A, wall.A), r2.Sub(s.B, wall.A)
	from, to := min(r2.Dot(along, a), r2.Dot(along, b)), max(r2.Dot(along, a), r2.Dot(along, b))
	if max(math.Abs(r2.Cross(along, a)), math.Abs(r2.Cross(along, b)), from-length, -to) > collinear {
		return wall, false
	}
	longer := wall
	if from < 0 {
		longer.A = r2.Add(wall.A, r2.Scale(from, along))
	}
	if to > length {
		longer.B = r2.Add(wall.A, r2.Scale(to, along))
	}
	return longer, true
}
