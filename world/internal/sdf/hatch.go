package sdf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// hatching is the widest gap between the walls that fill a solid, in metres.
const hatching = 0.1

// edge is a side of an outline, which runs along it a number of times.
type edge struct {
	geom.Segment
	times int
}

// span is a stretch of a scanline.
type span struct{ from, to float64 }

// scanlines cut an outline into strips of one width. They are level in their frame, and line
// 0 is at low.
type scanlines struct {
	frame, back geom.Pose
	low, high   float64
	strips      int
}

func (l scanlines) y(i int) float64 { return l.low + (l.high-l.low)*float64(i)/float64(l.strips) }

// below returns the last line that is not above y, but for rounding.
func (l scanlines) below(y float64) int {
	return int(math.Floor((y - l.low) / (l.high - l.low) * float64(l.strips)))
}

// linesAlong returns the lines that hatch an outline. They follow its longest edge, since
// that takes few walls.
func linesAlong(edges []edge) (l scanlines) {
	longest := -1.0
	for _, s := range edges {
		if length := geom.Distance(s.A, s.B); length > longest {
			longest, l.frame = length, geom.Pose{X: s.A.X, Y: s.A.Y, Heading: geom.Bearing(s.A, s.B)}
		}
	}
	l.back = l.frame.Inverse()
	for _, s := range edges {
		a, b := l.back.Apply(s.A), l.back.Apply(s.B)
		l.low, l.high = min(l.low, a.Y, b.Y), max(l.high, a.Y, b.Y)
	}
	l.strips = int(2 * math.Ceil((l.high-l.low-tolerance)/hatching/2))
	return l
}

// hatchLines is [linesAlong], within the world's limits. It counts in advance the work of
// scanning the edges with lines that are a spacing apart, so a refusal is quick.
func (r *reader) hatchLines(e *element, edges []edge, spacing float64) (l scanlines, ok bool) {
	l = linesAlong(edges)
	r.width += l.high - l.low
	if r.width > maxObstacles*hatching {
		r.failf(e, "with this <%s>, the widths of all solids are over the limit of %.0f m", e.name, maxObstacles*hatching)
	}
	rise := 0.0
	for _, s := range edges {
		rise += math.Abs(l.back.Apply(s.A).Y - l.back.Apply(s.B).Y)
	}
	return l, r.err == nil && r.spend(e, int(min(rise/spacing, maxSteps+1)))
}

// Fill rules tell from a winding number whether a point is inside.
func odd(winding int) bool      { return winding%2 != 0 }
func positive(winding int) bool { return winding > 0 }

// scan returns the spans of each line that lie inside an outline. The first line has none.
func (l scanlines) scan(edges []edge, inside func(winding int) bool) [][]span {
	type crossing struct {
		x    float64
		turn int
	}
	if l.strips == 0 {
		return nil
	}
	crossings := make([][]crossing, l.strips)
	for _, s := range edges {
		a, b, turn := l.back.Apply(s.A), l.back.Apply(s.B), -s.times
		if a.Y > b.Y {
			a, b, turn = b, a, s.times
		}
		for i := max(l.below(a.Y), 1); i <= min(l.below(b.Y)+1, l.strips-1); i++ {
			if y := l.y(i); a.Y <= y && y < b.Y {
				crossings[i] = append(crossings[i], crossing{geom.Lerp(a, b, (y-a.Y)/(b.Y-a.Y)).X, turn})
			}
		}
	}
	rows := make([][]span, l.strips)
	for i, row := range crossings {
		slices.SortFunc(row, func(a, b crossing) int { return cmp.Compare(a.x, b.x) })
		winding := 0
		for j, c := range row {
			if inside(winding) {
				rows[i] = append(rows[i], span{row[j-1].x, c.x})
			}
			winding += c.turn
		}
	}
	return rows
}

// unite sorts spans, and joins those that meet.
func unite(spans []span) (united []span) {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	for _, s := range spans {
		if last := len(united) - 1; last >= 0 && s.from <= united[last].to+tolerance {
			united[last].to = max(united[last].to, s.to)
		} else {
			united = append(united, s)
		}
	}
	return united
}

// hatch fills spans with walls. So no robot fits there, for any user of a world, and none of
// them needs a third kind of obstacle.
func (r *reader) hatch(e *element, l scanlines, rows [][]span) {
	for i, row := range rows {
		for _, s := range row {
			// Short of the edges, where a sonar would hear the ends as corners.
			if from, to := s.from+10*tolerance, s.to-10*tolerance; from < to {
				r.addWall(e, l.frame.Apply(r2.Vec{X: from, Y: l.y(i)}), l.frame.Apply(r2.Vec{X: to, Y: l.y(i)}))
			}
		}
	}
}
