// Package mapping keeps a robot's own map of what its range sensors have found.
//
// An obstacle is a set of marks: points a few centimetres apart, each the mean of the
// echoes near it. So a gap is known to millimetres, where a grid would take a cell from
// each side. A mark goes when its sensor has looked past it a few times. Beside the
// marks, a grid tells which of the floor has been seen.
package mapping

import (
	"iter"
	"math"
	"math/bits"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Resolution is the side of a cell of the grid, in metres.
	Resolution = 0.05
	// MaxSize is the side of the largest map, in metres.
	MaxSize = 400

	tileBits  = 3
	tileSide  = Resolution * (1 << tileBits)
	mostMarks = 128 // in a tile
)

// Config says how much to map.
type Config struct {
	// Size is the least side of the square that is kept. What lies further than that from a
	// new reading may give way to it.
	Size float64
	// Range is how far a beam counts.
	Range float64
	// MarksOnly spares the work of noting which of the floor scanners have seen.
	MarksOnly bool
	// WidestArc, if not zero, is that of the widest cone's echo that is marked, in metres.
	WidestArc float64
}

type mark struct {
	at   r2.Vec
	seen time.Duration
	// It has given echoes for so long, and without another that ends at a time.
	lasted, lapses time.Duration
	vague          float32 // m by which the thing may lie aside, for the width of the narrowest cone that found it
	source         uint8   // a scanner's number, cones or felt
	weight         uint8   // echoes in the mean
	doubt          uint8   // looks past it since the last echo
	fresh          bool    // see [Map.Lasting]
}

// echo notes one. The time since the last does not count if a look has passed the mark meanwhile.
func (k *mark) echo(now, pause time.Duration) {
	switch {
	case now > k.lapses:
		k.lasted = 0
	case k.doubt == 0:
		k.lasted += now - k.seen
	}
	k.seen, k.lapses, k.fresh = now, now+pause, true
}

// The sources of marks that are not scanners. Only its own source clears a mark, since
// another may look over the thing, or through it.
const (
	cones = iota
	felt
	firstScanner
)

type cell struct{ x, y int32 }

func cellOf(p r2.Vec) cell {
	return cell{int32(math.Floor(p.X / Resolution)), int32(math.Floor(p.Y / Resolution))}
}

func (c cell) tile() cell { return cell{c.x >> tileBits, c.y >> tileBits} }

func (c cell) bit() uint64 { return 1 << (c.y&7<<tileBits | c.x&7) }

// A layer is something that is known of each cell.
type layer uint8

const (
	seen   layer = iota
	carved       // well within a cone, and short of its echo
)

// vantage is what is kept of a sensor's earlier readings.
type vantage struct {
	eye           geom.Pose // at the last that was traced
	traced, taken time.Duration
	distance      float64 // of the last
}

type tile struct {
	key   cell
	cells [2]uint64 // by layer, a bit for each cell
	marks []mark
}

// Map is one robot's map. It is not safe for concurrent use.
type Map struct {
	// Known, if set, reports whether something that is not to be mapped, such as a wall of
	// the given map or another robot, lies within a distance of a point.
	Known func(p r2.Vec, within float64) bool
	// Hopeful counts each new mark of a cone as further away by as much as it may be out of
	// place. Otherwise the wide arcs of far echoes shut a door before the robot has seen it.
	Hopeful bool

	cfg      Config
	slots    []*tile // the floor wraps round them both ways, which bounds the map
	bits     int
	tiles    []*tile
	scanners []string
	coned    bool
	swept    map[string]vantage
	ranges   []float64
	now      time.Duration     // of the sweep in hand
	pause    time.Duration     // between its source's echoes, that is no break
	passed   func(r2.Vec) bool // by the last one, or nil
}

// New returns an empty map.
func New(c Config) *Map {
	c.Size = min(c.Size, MaxSize)
	c.Range = min(c.Range, c.Size/2-tileSide)
	n := bits.Len(uint(math.Ceil(c.Size/tileSide)) - 1)
	return &Map{cfg: c, bits: n, slots: make([]*tile, 1<<(2*n)), swept: map[string]vantage{}}
}

func (m *Map) slot(key cell) **tile {
	mask := int32(1)<<m.bits - 1
	return &m.slots[key.y&mask<<m.bits|key.x&mask]
}

func (m *Map) find(key cell) *tile {
	if t := *m.slot(key); t != nil && t.key == key {
		return t
	}
	return nil
}

func (m *Map) claim(key cell) *tile {
	slot := m.slot(key)
	if *slot == nil {
		*slot = &tile{key: key}
		m.tiles = append(m.tiles, *slot)
	} else if t := *slot; t.key != key {
		*t = tile{key: key, marks: t.marks[:0]}
	}
	return *slot
}

// within yields the tiles that have marks, and meet a box.
func (m *Map) within(box r2.Box) iter.Seq[*tile] {
	return func(yield func(*tile) bool) {
		low, high := cellOf(box.Min).tile(), cellOf(box.Max).tile()
		for y := low.y; y <= high.y; y++ {
			for x := low.x; x <= high.x; x++ {
				if t := m.find(cell{x, y}); t != nil && len(t.marks) > 0 && !yield(t) {
					return
				}
			}
		}
	}
}

func around(p r2.Vec, d float64) r2.Box {
	return r2.Box{Min: r2.Vec{X: p.X - d, Y: p.Y - d}, Max: r2.Vec{X: p.X + d, Y: p.Y + d}}
}

// Clearance returns the distance from p to the nearest mark, or limit if none is nearer.
// Its cost grows with the square of the limit.
func (m *Map) Clearance(p r2.Vec, limit float64) float64 {
	least := limit * limit
	for t := range m.within(around(p, limit)) {
		for i := range t.marks {
			if d := r2.Norm2(r2.Sub(t.marks[i].at, p)); d < least {
				if v := float64(t.marks[i].vague); v > 0 {
					d = (math.Sqrt(d) + v) * (math.Sqrt(d) + v)
				}
				least = min(least, d)
			}
		}
	}
	if least < limit*limit {
		return math.Sqrt(least)
	}
	return limit
}

// SegmentClearance returns the least [Map.Clearance] of any point of s.
func (m *Map) SegmentClearance(s geom.Segment, limit float64) float64 {
	n := max(1, math.Ceil(geom.Distance(s.A, s.B)/(2*tileSide)))
	for i := 0.0; i < n; i++ {
		piece := geom.Segment{A: geom.Lerp(s.A, s.B, i/n), B: geom.Lerp(s.A, s.B, (i+1)/n)}
		along := r2.Sub(piece.B, piece.A)
		scale := 1 / max(r2.Norm2(along), 1e-18)
		for t := range m.within(piece.Bounds(limit)) {
			for j := range t.marks {
				to := r2.Sub(t.marks[j].at, piece.A)
				if d := r2.Norm2(r2.Sub(to, r2.Scale(min(max(r2.Dot(to, along)*scale, 0), 1), along))); d < limit*limit {
					limit = min(limit, math.Sqrt(d)+float64(t.marks[j].vague))
				}
			}
		}
	}
	return limit
}

// Coned reports whether the map has had a reading of a sonar or an infrared.
func (m *Map) Coned() bool { return m.coned }

// Seen reports whether a sensor has ever looked at a point.
func (m *Map) Seen(p r2.Vec) bool { return m.has(p, seen) }

func (m *Map) has(p r2.Vec, l layer) bool {
	c := cellOf(p)
	t := m.find(c.tile())
	return t != nil && t.cells[l]&c.bit() != 0
}

// Marks yields the place of every mark.
func (m *Map) Marks(yield func(r2.Vec) bool) {
	for _, t := range m.tiles {
		for i := range t.marks {
			if !yield(t.marks[i].at) {
				return
			}
		}
	}
}

// Lasting yields the marks that have given echoes for some time and still do, each as a disc
// that the thing lies in, and whether it has given one since the last call.
func (m *Map) Lasting(now, span time.Duration) iter.Seq2[geom.Disc, bool] {
	return func(yield func(geom.Disc, bool) bool) {
		for _, t := range m.tiles {
			for i := range t.marks {
				k := &t.marks[i]
				fresh := k.fresh
				k.fresh = false
				if now <= k.lapses && k.lasted >= span && !yield(geom.Disc{Centre: k.at, Radius: float64(k.vague)}, fresh) {
					return
				}
			}
		}
	}
}

// Passed reports whether the last sweep has looked past a point.
func (m *Map) Passed(p r2.Vec) bool { return m.passed != nil && m.passed(p) }

// Bounds returns the smallest box that holds p and every mark.
func (m *Map) Bounds(p r2.Vec) r2.Box {
	box := around(p, 0)
	for at := range m.Marks {
		box.Min, box.Max = r2.Vec{X: min(box.Min.X, at.X), Y: min(box.Min.Y, at.Y)}, r2.Vec{X: max(box.Max.X, at.X), Y: max(box.Max.Y, at.Y)}
	}
	return box
}

// Feel marks a place that has stopped the robot, though no echo showed why. No look
// can tell that it has gone, so it counts for half a minute.
func (m *Map) Feel(p r2.Vec, now time.Duration) { m.hit(p, grain, 0, felt, now) }

// Forget drops the marks that have given no echo since a time, and returns their number.
// Their places count as unseen again.
func (m *Map) Forget(since time.Duration) (dropped int) {
	for _, t := range m.tiles {
		before := len(t.marks)
		t.marks = slices.DeleteFunc(t.marks, func(k mark) bool { return k.seen < since })
		if len(t.marks) < before {
			t.cells[seen], dropped = 0, dropped+before-len(t.marks)
		}
	}
	clear(m.swept)
	return dropped
}

// Clear empties the map.
func (m *Map) Clear() {
	clear(m.slots)
	clear(m.swept)
	m.tiles = nil
}

// Grid draws what has been seen within a distance of p along each axis.
func (m *Map) Grid(p r2.Vec, distance float64) *world.Grid {
	centre, reach := cellOf(p).tile(), int32(distance/tileSide)
	low, high := centre, centre
	for _, t := range m.tiles {
		if k := t.key; max(k.x-centre.x, centre.x-k.x, k.y-centre.y, centre.y-k.y) <= reach {
			low, high = cell{min(low.x, k.x), min(low.y, k.y)}, cell{max(high.x, k.x), max(high.y, k.y)}
		}
	}
	g := &world.Grid{
		Width: int(high.x-low.x+1) << tileBits, Height: int(high.y-low.y+1) << tileBits, Resolution: Resolution,
		Origin: geom.Pose{X: float64(low.x) * tileSide, Y: float64(low.y) * tileSide},
	}
	g.Cells = slices.Repeat([]int8{world.Unknown}, g.Width*g.Height)
	for _, t := range m.tiles {
		if t.key.x < low.x || t.key.x > high.x || t.key.y < low.y || t.key.y > high.y {
			continue
		}
		corner := (int(t.key.y-low.y)*g.Width + int(t.key.x-low.x)) << tileBits
		paint := func(cells uint64, value int8) {
			for ; cells != 0; cells &= cells - 1 {
				i := bits.TrailingZeros64(cells)
				g.Cells[corner+i>>tileBits*g.Width+i&7] = value
			}
		}
		paint(t.cells[seen], world.Free)
		for i := range t.marks {
			paint(cellOf(t.marks[i].at).bit(), world.Occupied)
		}
	}
	return g
}
