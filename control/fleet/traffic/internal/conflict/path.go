package conflict

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Cell numbers the stations and sectors of a route in the order of driving,
// from zero at its start and through all its laps: station k is cell 2k, and
// the sector after it cell 2k+1.
type Cell int32

// Station returns the cell of the kth station of a route.
func Station(k int) Cell { return Cell(2 * k) }

// Sector returns the cell of the kth sector of a route.
func Sector(k int) Cell { return Cell(2*k + 1) }

// shape is the space that a robot may take up in one cell: all within pad of
// the chord.
type shape struct {
	chord  geom.Segment
	pad    float64
	middle r2.Vec
	half   float64 // of the chord's length
}

func newShape(chord geom.Segment, pad float64) shape {
	return shape{chord, pad, geom.Lerp(chord.A, chord.B, 0.5), geom.Distance(chord.A, chord.B) / 2}
}

// overlaps is eq. 4 of the paper, with r + r' + p shared out over the two pads.
func (s *shape) overlaps(t *shape) bool {
	// Routes laid out exactly at the limit must not conflict by rounding.
	const rounding = 1e-9
	limit := s.pad + t.pad - rounding
	// The distance between the middles settles most pairs.
	apart2, far := r2.Norm2(r2.Sub(s.middle, t.middle)), limit+s.half+t.half
	switch {
	case apart2 >= far*far:
		return false
	case apart2 < limit*limit:
		return true
	case s.half == 0:
		return t.chord.DistanceTo(s.middle) < limit
	case t.half == 0:
		return s.chord.DistanceTo(t.middle) < limit
	}
	return s.chord.Separation(t.chord) < limit
}

// path keeps one lap of a route, however many are driven.
type path struct {
	route      route.Route
	radius     float64
	inflations []Inflation

	lead, loop Cell // how many cells lie before the loop, and in it
	on, off    Cell // the first and the last cell on the floor
	left       Cell // the first that its robot has not left behind
	shapes     []shape
	spans      [][]Span // for each shape, what it conflicts with
}

func newPath(r *route.Route, radius float64, inflations []Inflation) path {
	p := path{route: *r, radius: radius, inflations: inflations, lead: Station(len(r.Lead)), off: Station(r.Last() - r.First)}
	if r.Laps > 0 {
		p.loop = Station(len(r.Loop))
	}
	if r.Enters {
		p.on++
	}
	if r.Leaves {
		p.off--
	}
	sectors := int(p.lead+p.loop) / 2
	p.shapes = make([]shape, 0, 2*sectors+1)
	for k := range sectors {
		arc := r.Sector(r.First + k)
		chord := arc.Chord()
		p.shapes = append(p.shapes,
			newShape(geom.Segment{A: chord.A, B: chord.A}, radius),
			newShape(chord, radius+arc.Bulge()))
	}
	if p.loop == 0 {
		goal := r.Station(r.Last())
		p.shapes = append(p.shapes, newShape(geom.Segment{A: goal, B: goal}, radius))
	}
	for _, s := range inflations {
		p.inflate(s)
	}
	p.shapes[0].pad += r.Room
	p.spans = make([][]Span, len(p.shapes))
	// Most lists stay this short, and so need no allocation of their own.
	const usual = 4
	slab := make([]Span, usual*len(p.shapes))
	for c := range p.spans {
		p.spans[c] = slab[usual*c : usual*c : usual*(c+1)]
	}
	return p
}

// fold returns the cell of the first lap that lies where c does.
func (p *path) fold(c Cell) Cell {
	if p.loop == 0 || c < p.lead+p.loop {
		return c
	}
	return p.lead + (c-p.lead)%p.loop
}

// pieceSize is how many cells the spatial index holds as one entry.
const pieceSize = 8

// A piece is an entry of the spatial index.
type piece struct {
	robot int32
	first Cell
}

// piece returns the shapes of the piece that starts at a cell.
func (p *path) piece(first Cell) []shape {
	return p.shapes[first:min(int(first)+pieceSize, len(p.shapes))]
}

func (p *path) bounds(first Cell) (lo, hi [2]float64) {
	lo, hi = [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, s := range p.piece(first) {
		box := s.chord.Bounds(s.pad)
		lo = [2]float64{min(lo[0], box.Min.X), min(lo[1], box.Min.Y)}
		hi = [2]float64{max(hi[0], box.Max.X), max(hi[1], box.Max.Y)}
	}
	return lo, hi
}
