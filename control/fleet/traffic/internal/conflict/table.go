// Package conflict keeps the conflict relation among the routes of a fleet:
// which stations and sectors cannot be occupied at the same time.
package conflict

import (
	"cmp"
	"errors"
	"math/bits"
	"slices"

	"github.com/tidwall/rtree"

	"github.com/switchyard-ros/switchyard/control/route"
)

// maxPairs bounds the time and memory that one route may cost. Routes that
// cover the same ground over and over conflict with each other quadratically.
const maxPairs = 10_000_000

// ErrTooDense refuses a route past that bound.
var ErrTooDense = errors.New("its sectors and stations conflict with those of other routes in more than 10,000,000 pairs; " +
	"give a repeated route as laps, or use longer sectors")

// maxSize bounds the memory of all routes together. Its unit is a span, which takes about 16 bytes.
const (
	maxSize    = 2_000_000 * sectorSize
	sectorSize = 25
	lapSize    = 5 // of a sector after the first lap, and of a stop
)

// ErrFull refuses a route past that bound.
var ErrFull = errors.New("the routes of the fleet would pass the limit of 2,000,000 sectors in all, " +
	"toward which laps, goals and conflicts count too; give shorter missions, or use longer sectors")

// size returns that of a route without its conflicts.
func size(r *route.Route) int {
	once := len(r.Lead) + len(r.Loop)
	return sectorSize*once + lapSize*(max(r.Last()-r.First-once, 0)+len(r.Stops))
}

// Span is an unbroken run of cells of one robot's route, in every lap. Use
// [Table.Next] to read it.
type Span struct {
	Robot    int32
	from, to Cell
}

// Table is the conflict relation. Its zero value has no routes.
type Table struct {
	// Blind makes it find no conflicts. Set it before adding a route.
	Blind bool
	// Steps counts the steps that setting and removing routes has taken.
	Steps int

	size  int
	paths []path
	index rtree.RTreeG[piece]
	near  []piece
}

// Conflicts returns the cells of other robots that conflict with one cell.
func (t *Table) Conflicts(robot int, c Cell) []Span {
	p := &t.paths[robot]
	if c < p.on || c > p.off {
		return nil
	}
	return p.spans[p.fold(c)]
}

// Next returns the first run of cells of s, at or after a given cell, that its
// robot will occupy. If there is none, first is above last.
func (t *Table) Next(s Span, from Cell) (first, last Cell) {
	p := &t.paths[s.Robot]
	from = max(from, p.on)
	if p.loop != 0 {
		lap := from - p.fold(from)
		if from > s.to+lap && s.to >= p.lead {
			lap += p.loop
		}
		if lap > 0 {
			s.from, s.to = max(s.from, p.lead)+lap, s.to+lap
		}
	}
	return max(s.from, from), min(s.to, p.off)
}

// Set gives a robot a route in place of the one that it had. Radius is the
// robot's radius plus its margin. After an error the robot has no route.
func (t *Table) Set(robot int, r *route.Route, radius float64, inflations ...Inflation) error {
	return t.set(robot, r, radius, inflations, true)
}

// Pass tells that a robot has left all before a cell behind for good. Later routes get no conflicts with that.
func (t *Table) Pass(robot int, c Cell) {
	p := &t.paths[robot]
	p.left = max(p.left, min(c, p.lead))
}

// Has reports whether a robot has this very route and size.
func (t *Table) Has(robot int, r *route.Route, radius float64, inflations ...Inflation) bool {
	return robot < len(t.paths) && t.paths[robot].shapes != nil && t.paths[robot].radius == radius && t.paths[robot].route.Same(r) &&
		slices.Equal(t.paths[robot].inflations, inflations)
}

// Keep removes the routes of all other robots.
func (t *Table) Keep(keeps func(robot int) bool) {
	var others []int
	kept := 0 // cells, less those that go
	for robot := range t.paths {
		if keeps(robot) {
			kept += len(t.paths[robot].shapes)
		} else {
			others, kept = append(others, robot), kept-len(t.paths[robot].shapes)
		}
	}
	// Each removal searches the lists of all that it meets, so where most is to go, that loses its conflicts first.
	if kept < 0 {
		t.unlink(others)
	}
	for _, robot := range others {
		t.Remove(robot)
	}
}

// unlink drops all conflicts of some robots, in one pass over the table.
func (t *Table) unlink(robots []int) {
	gone := make([]bool, len(t.paths))
	for _, robot := range robots {
		gone[robot] = true
	}
	for robot := range t.paths {
		for c, spans := range t.paths[robot].spans {
			var kept []Span
			if !gone[robot] {
				kept = slices.DeleteFunc(spans, func(s Span) bool { return gone[s.Robot] })
			}
			t.paths[robot].spans[c], t.size = kept, t.size-len(spans)+len(kept)
			t.Steps++
		}
	}
}

// Force is Set with no bound, for what cannot be refused.
func (t *Table) Force(robot int, r *route.Route, radius float64, inflations ...Inflation) {
	_ = t.set(robot, r, radius, inflations, false)
}

func (t *Table) set(robot int, r *route.Route, radius float64, inflations []Inflation, bounded bool) error {
	if robot >= len(t.paths) {
		t.paths = append(t.paths, make([]path, robot+1-len(t.paths))...)
	}
	t.Remove(robot)
	if bounded && t.size+size(r) > maxSize {
		return ErrFull
	}
	t.paths[robot] = newPath(r, radius, inflations)
	t.size += size(r)
	if t.Blind {
		return nil
	}
	p, pairs := &t.paths[robot], 0
	for first := Cell(0); int(first) < len(p.shapes); first += pieceSize {
		for _, near := range t.neighbours(p.bounds(first)) {
			pairs += t.link(piece{int32(robot), first}, near)
		}
		t.Steps += pieceSize * pieceSize * (4 + len(t.near))
		if full := t.size > maxSize; bounded && (full || pairs > maxPairs) {
			t.Remove(robot)
			if full {
				return ErrFull
			}
			return ErrTooDense
		}
	}
	// Indexed last, so that the route does not find itself.
	for first := Cell(0); int(first) < len(p.shapes); first += pieceSize {
		lo, hi := p.bounds(first)
		t.index.Insert(lo, hi, piece{int32(robot), first})
	}
	return nil
}

// neighbours returns, in order, the pieces that reach into a box.
func (t *Table) neighbours(lo, hi [2]float64) []piece {
	t.near = t.near[:0]
	t.index.Search(lo, hi, func(_, _ [2]float64, n piece) bool {
		if n.first+pieceSize > t.paths[n.robot].left {
			t.near = append(t.near, n)
		}
		return true
	})
	slices.SortFunc(t.near, func(a, b piece) int {
		return cmp.Compare(int64(a.robot)<<32|int64(a.first), int64(b.robot)<<32|int64(b.first))
	})
	return t.near
}

// link records, on both sides, which cells of two pieces conflict, and returns how many pairs do.
func (t *Table) link(a, b piece) (pairs int) {
	p, q := &t.paths[a.robot], &t.paths[b.robot]
	ours, theirs := p.piece(a.first), q.piece(b.first)
	var rows, columns [pieceSize]uint8 // a bit for each cell of the other piece
	for i := range ours {
		for k := range theirs {
			if ours[i].overlaps(&theirs[k]) {
				rows[i] |= 1 << k
				columns[k] |= 1 << i
				pairs++
			}
		}
	}
	for i := range Cell(pieceSize) {
		if rows[i] != 0 {
			p.spans[a.first+i] = t.extend(p.spans[a.first+i], b, rows[i])
		}
		if columns[i] != 0 {
			q.spans[b.first+i] = t.extend(q.spans[b.first+i], a, columns[i])
		}
	}
	return pairs
}

// extend adds the cells of a piece whose bits are set.
func (t *Table) extend(spans []Span, of piece, cells uint8) []Span {
	for cells != 0 {
		skip := bits.TrailingZeros8(cells)
		run := bits.TrailingZeros8(^(cells >> skip))
		cells = cells >> (skip + run) << (skip + run)
		from, to := of.first+Cell(skip), of.first+Cell(skip+run-1)
		if n := len(spans) - 1; n >= 0 && spans[n].Robot == of.robot && spans[n].to == from-1 {
			spans[n].to = to
		} else {
			spans = append(spans, Span{of.robot, from, to})
			t.size++
		}
	}
	return spans
}

// Remove takes a robot's route away.
func (t *Table) Remove(robot int) {
	p := &t.paths[robot]
	// Neighbouring cells conflict with much the same cells, which are cleared only once.
	cleared := map[int32]Span{}
	t.size -= size(&p.route)
	for c, spans := range p.spans {
		t.size -= len(spans)
		for _, s := range spans {
			last, known := cleared[s.Robot]
			if known && last.from <= s.from && s.to <= last.to {
				continue
			}
			lists := t.paths[s.Robot].spans
			for k := s.from; k <= s.to; k++ {
				if !known || k < last.from || k > last.to {
					lists[k] = t.without(lists[k], int32(robot))
				}
			}
			cleared[s.Robot] = s
			t.Steps += int(s.to-s.from+1) * len(lists[s.from]) / 4
		}
		if c%pieceSize == 0 {
			lo, hi := p.bounds(Cell(c))
			t.index.Delete(lo, hi, piece{int32(robot), Cell(c)})
		}
	}
	*p = path{on: 1}
}

func (t *Table) without(spans []Span, robot int32) []Span {
	kept := spans[:0]
	for _, s := range spans {
		if s.Robot != robot {
			kept = append(kept, s)
		}
	}
	t.size -= len(spans) - len(kept)
	return kept
}
