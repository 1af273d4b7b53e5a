package routing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// place is the column and row of a node of a lattice.
type place struct{ x, y int32 }

// steps lead to a node's neighbours, counter-clockwise.
var steps = [8]place{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}

type node struct {
	clearance float32 // negative until it has been measured
	search    uint32  // the fields below are from this search
	cost      float32
	driven    float32
	arrival   int8 // the step by which it was reached, or fromStart
	closed    bool
}

const fromStart = -1

const (
	tileBits = 5
	tileMask = 1<<tileBits - 1
)

type tile [1 << (2 * tileBits)]node

// lattice is an endless square grid of nodes, of which it keeps those that
// searches have visited.
type lattice struct {
	spacing float64
	sight   float64 // clearances are measured up to this
	origin  geom.Pose
	ex, ey  r2.Vec // one step along a row and a column
	tiles   map[place]*tile
	// recent spares most look-ups in tiles: neighbours are in adjoining ones.
	recent [4]struct {
		key  place
		tile *tile
	}
	search uint32
}

// lattice returns a lattice that is ready for a new search. On a grid its nodes
// line up with the centres of the cells, which is where narrow aisles are open.
func (p *Planner) lattice(spacing, sight float64) *lattice {
	const keptTiles = 4096 // 80 MB
	var l *lattice
	if i := slices.IndexFunc(p.lattices, func(l *lattice) bool { return l.spacing == spacing && l.sight >= sight }); i >= 0 {
		l = p.lattices[i]
		p.lattices = slices.Delete(p.lattices, i, i+1)
	} else {
		l = &lattice{spacing: spacing, sight: sight, tiles: map[place]*tile{}}
		if g := p.world.Grid; g != nil {
			l.origin = g.Origin.Compose(geom.Pose{X: g.Resolution / 2, Y: g.Resolution / 2})
		}
		sin, cos := math.Sincos(l.origin.Heading)
		l.ex, l.ey = r2.Vec{X: spacing * cos, Y: spacing * sin}, r2.Vec{X: -spacing * sin, Y: spacing * cos}
	}
	tiles := 0
	for i := len(p.lattices) - 1; i >= 0; i-- {
		tiles += len(p.lattices[i].tiles)
		if tiles > keptTiles {
			p.lattices = slices.Delete(p.lattices, 0, i+1)
			break
		}
	}
	if len(l.tiles) <= keptTiles {
		p.lattices = append(p.lattices, l)
	}
	l.search++
	return l
}

func (l *lattice) point(at place) r2.Vec {
	x, y := float64(at.x), float64(at.y)
	return r2.Vec{X: l.origin.X + x*l.ex.X + y*l.ey.X, Y: l.origin.Y + x*l.ex.Y + y*l.ey.Y}
}

// around returns the nodes within a distance of p.
func (l *lattice) around(p r2.Vec, distance float64) []place {
	local := r2.Scale(1/l.spacing, l.origin.Inverse().Apply(p))
	n := distance / l.spacing
	var near []place
	for y := math.Ceil(local.Y - n); y <= local.Y+n; y++ {
		for x := math.Ceil(local.X - n); x <= local.X+n; x++ {
			if geom.Distance(local, r2.Vec{X: x, Y: y}) <= n {
				near = append(near, place{int32(x), int32(y)})
			}
		}
	}
	return near
}

func (l *lattice) node(at place) *node {
	key := place{at.x >> tileBits, at.y >> tileBits}
	slot := &l.recent[key.x&1|key.y&1<<1]
	if slot.key != key || slot.tile == nil {
		slot.key, slot.tile = key, l.tile(key)
	}
	n := &slot.tile[at.y&tileMask<<tileBits|at.x&tileMask]
	if n.search != l.search {
		n.search, n.cost, n.closed = l.search, math.MaxFloat32, false
	}
	return n
}

func (l *lattice) tile(key place) *tile {
	t := l.tiles[key]
	if t == nil {
		t = new(tile)
		for i := range t {
			t[i].clearance = -1
		}
		l.tiles[key] = t
	}
	return t
}
