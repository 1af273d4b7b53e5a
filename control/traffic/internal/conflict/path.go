package conflict

import (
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
	chord geom.Segment
	pad   float64
}

// overlaps is eq. 4 of the paper, with r + r' + p shared out over the two pads.
func (s *shape) overlaps(t *shape) bool {
	// Routes laid out exactly at the limit must not conflict by rounding.
	const rounding = 1e-9
	return s.chord.Separation(t.chord) < s.pad+t.pad-rounding
}

// path keeps one lap of a route, however many are driven.
type path struct {
	lead, loop Cell // how many cells lie before the loop, and in it
	on, off    Cell // the first and the last cell on the floor
	shapes     []shape
	spans      [][]Span // for each shape, what it conflicts with
}

func newPath(r *route.Route, reach float64) path {
	p := path{lead: Station(len(r.Lead)), off: Station(r.Last() - r.First)}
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
			shape{geom.Segment{A: chord.A, B: chord.A}, reach},
			shape{chord, reach + arc.Bulge()})
	}
	if p.loop == 0 {
		goal := r.Station(r.Last())
		p.shapes = append(p.shapes, shape{geom.Segment{A: goal, B: goal}, reach})
	}
	p.spans = make([][]Span, len(p.shapes))
	return p
}

// fold returns the cell of the first lap that lies where c does.
func (p *path) fold(c Cell) Cell {
	if p.loop == 0 || c < p.lead+p.loop {
		return c
	}
	return p.lead + (c-p.lead)%p.loop
}

// A piece is what the spatial index holds: the cells from one station up to,
// but not including, the next.
type piece struct {
	robot int32
	first Cell
}

// last returns the last cell of the piece that starts at first. Its shape
// covers the whole piece.
func (p *path) last(first Cell) Cell { return min(first+1, Cell(len(p.shapes)-1)) }

func (p *path) bounds(first Cell) (lo, hi [2]float64) {
	s := &p.shapes[p.last(first)]
	box := s.chord.Bounds(s.pad)
	return [2]float64{box.Min.X, box.Min.Y}, [2]float64{box.Max.X, box.Max.Y}
}
