package constraint

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ID is the place of a constraint in its set.
type ID int32

// Free stands for no constraint: the paper's state 0.
const Free ID = -1

// Set is the constraints of a world. Nobody may change it.
type Set struct {
	All []Constraint // walls, then pillars, then corners

	// Square buckets list the constraints that touch them.
	origin        r2.Vec
	size          float64
	columns, rows int
	starts        []int32 // of each bucket in members
	members       []ID
}

func newSet(all []Constraint) *Set {
	s := &Set{All: all, size: 1, starts: []int32{0}}
	if len(all) == 0 {
		return s
	}
	box, length := all[0].Bounds(0), 0.0
	for i := range all {
		b := all[i].Bounds(all[i].Radius)
		box = r2.Box{
			Min: r2.Vec{X: min(box.Min.X, b.Min.X), Y: min(box.Min.Y, b.Min.Y)},
			Max: r2.Vec{X: max(box.Max.X, b.Max.X), Y: max(box.Max.Y, b.Max.Y)},
		}
		length += b.Size().X + b.Size().Y
	}
	// The last two terms bound the memory, whatever the world's size.
	extent := box.Size()
	s.origin, s.size = box.Min, max(0.7, max(extent.X, extent.Y)/min(512, 4*math.Sqrt(float64(len(all)))), length/(1<<20))
	s.columns, s.rows = int(extent.X/s.size)+1, int(extent.Y/s.size)+1
	lists := make([][]ID, s.columns*s.rows)
	for i := range all {
		s.buckets(all[i].Segment, all[i].Radius, func(b int) bool {
			lists[b] = append(lists[b], ID(i))
			return true
		})
	}
	for _, list := range lists {
		s.members = append(s.members, list...)
		s.starts = append(s.starts, int32(len(s.members)))
	}
	return s
}

// buckets visits each bucket that may be within pad of a segment, starting at its A.
func (s *Set) buckets(line geom.Segment, pad float64, visit func(int) bool) {
	a, b := r2.Scale(1/s.size, r2.Sub(line.A, s.origin)), r2.Scale(1/s.size, r2.Sub(line.B, s.origin))
	pad = pad/s.size + 1e-6
	across, along, strideAcross, strideAlong := s.columns, s.rows, 1, s.columns
	if math.Abs(b.X-a.X) > math.Abs(b.Y-a.Y) {
		a, b = r2.Vec{X: a.Y, Y: a.X}, r2.Vec{X: b.Y, Y: b.X}
		across, along, strideAcross, strideAlong = along, across, strideAlong, strideAcross
	}
	span := func(u, v float64, count int) (int, int) {
		return int(max(0, min(min(u, v)-pad, float64(count)))), int(math.Floor(max(-1, min(max(u, v)+pad, float64(count-1)))))
	}
	slope := 0.0
	if a.Y != b.Y {
		slope = (b.X - a.X) / (b.Y - a.Y)
	}
	x := func(y float64) float64 { return a.X + slope*(max(min(a.Y, b.Y), min(y, max(a.Y, b.Y)))-a.Y) }
	first, last := span(a.Y, b.Y, along)
	for i := first; i <= last; i++ {
		row := i
		if b.Y < a.Y {
			row = first + last - i
		}
		from, to := span(x(float64(row)-pad), x(float64(row+1)+pad), across)
		for column := from; column <= to; column++ {
			if !visit(row*strideAlong + column*strideAcross) {
				return
			}
		}
	}
}

// Find returns a constraint that passes a test, or Free. It tries at least those within
// pad of a segment, the nearer to its A first, and some more than once.
func (s *Set) Find(line geom.Segment, pad float64, test func(ID) bool) ID {
	found := Free
	s.buckets(line, pad, func(b int) bool {
		for _, id := range s.members[s.starts[b]:s.starts[b+1]] {
			if test(id) {
				found = id
				break
			}
		}
		return found == Free
	})
	return found
}

// Near returns the constraints within a distance of p, in order and in the given buffer.
func (s *Set) Near(p r2.Vec, distance float64, buffer []ID) []ID {
	buffer = buffer[:0]
	s.Find(geom.Segment{A: p, B: p}, distance, func(id ID) bool {
		c := &s.All[id]
		if reach := distance + c.Radius; r2.Norm2(r2.Sub(c.Nearest(p), p)) <= reach*reach {
			buffer = append(buffer, id)
		}
		return false
	})
	slices.Sort(buffer)
	return slices.Compact(buffer)
}

// Closest returns the nearest constraint to p and its distance, or Free and the limit.
func (s *Set) Closest(p r2.Vec, limit float64) (ID, float64) {
	closest := Free
	s.Find(geom.Segment{A: p, B: p}, limit, func(id ID) bool {
		if d := s.All[id].Distance(p); d < limit {
			closest, limit = id, d
		}
		return false
	})
	return closest, limit
}

// Name returns the name of a discrete state: that of a constraint, or "free".
func (s *Set) Name(id ID) string {
	if id == Free {
		return "free"
	}
	return s.All[id].Name()
}

// Names returns the name of each state.
func (s *Set) Names(ids []ID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = s.Name(id)
	}
	return names
}

// Lookup undoes Name. It also takes "Wall_3" and "wall3", and "wall near 2 4.5" for the
// wall that is nearest to that point.
func (s *Set) Lookup(name string) (ID, error) {
	text := strings.ToLower(strings.TrimSpace(name))
	if text == "free" {
		return Free, nil
	}
	if kind, place, ok := strings.Cut(text, " near "); ok {
		return s.nearest(name, Kind(kind), place)
	}
	word := strings.TrimRight(text, "0123456789")
	number, err := strconv.Atoi(text[len(word):])
	kind, kinds := Kind(strings.TrimRight(word, " _")), []string{string(Wall), string(Pillar), string(Corner)}
	place := slices.Index(kinds, string(kind))
	if place < 0 || err != nil {
		if near, ok := suggest.Nearest(string(kind), kinds); ok && err == nil {
			return Free, fmt.Errorf(`%q is not a state; did you mean "%s %d"?`, name, near, number)
		}
		return Free, fmt.Errorf(`%q is not a state, such as "wall 3", "pillar 1", "corner 7" or "free"`, name)
	}
	start := func(place int) int {
		i, _ := slices.BinarySearchFunc(s.All, place, func(c Constraint, place int) int { return slices.Index(kinds, string(c.Kind)) - place })
		return i
	}
	first, count := start(place), start(place+1)-start(place)
	switch {
	case count == 0:
		return Free, fmt.Errorf("%q is not on the map, which has no %ss", name, kind)
	case number < 1 || number > count:
		return Free, fmt.Errorf("%q is not on the map, whose %ss go from 1 to %d", name, kind, count)
	}
	return ID(first + number - 1), nil
}

func (s *Set) nearest(name string, kind Kind, place string) (ID, error) {
	const reach = 1.0 // m
	var p r2.Vec
	if _, err := fmt.Sscanln(place, &p.X, &p.Y); err != nil {
		return Free, fmt.Errorf(`%q needs two numbers, as in "wall near 2 4.5"`, name)
	}
	found, least := Free, reach
	for i := range s.All {
		if d := s.All[i].Distance(p); s.All[i].Kind == kind && d < least {
			found, least = ID(i), d
		}
	}
	if found == Free {
		return Free, fmt.Errorf("%q is not on the map, which has no %s within %g m of there", name, kind, reach)
	}
	return found, nil
}

// Checksum differs between sets in which a name means different things.
func (s *Set) Checksum() uint64 {
	sum := uint64(len(s.All))
	for _, c := range s.All {
		// Rounding hides the differences between processors.
		for _, v := range [...]float64{c.A.X, c.A.Y, c.B.X, c.B.Y, c.Radius} {
			sum = (sum ^ uint64(int64(math.Floor(v*1000+0.318)))) * 0x100000001b3
		}
	}
	return sum
}
