package roadmap

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mostNodes bounds a lattice. A larger floor gets a coarser one.
const mostNodes = 1 << 20

// Lattice samples how far a floor's points are from its obstacles. Roadmaps are drawn on it.
type Lattice struct {
	index         *world.Index
	frame         geom.Pose // of node 0
	ex, ey        r2.Vec    // one step along a row and a column
	spacing       float64
	width, height int32
	sight         float64   // clearances are measured up to this
	clearance     []float32 // by node, row after row; zero on the border
	// Every period-th node of every period-th row, counted from phase, is a regular site.
	period int32
	phase  [2]int32
}

// NewLattice samples a world for robots of inflated radii from least to most. It covers the
// free cells of a grid. With no grid it covers the box, which must hold all obstacles.
// A fine one finds tighter gaps.
func NewLattice(w *world.World, index *world.Index, box r2.Box, least, most float64, fine bool) *Lattice {
	// At this pitch two robots can round corners side by side.
	pitch, spacing := 2.7*most, least/3
	if fine {
		spacing = least / 8
	}
	frame := geom.Pose{Heading: grain(w.Walls)}
	if g := w.Grid; g == nil {
		box = turned(box, frame.Inverse())
	} else {
		frame, box = g.Origin.Compose(geom.Pose{X: g.Resolution / 2, Y: g.Resolution / 2}), freeCells(g)
		// Between large cells, the middle of a passage is at a cell's centre or edge.
		half := g.Resolution / 2
		if half >= most {
			pitch = g.Resolution / max(1, math.Floor(g.Resolution/pitch))
		}
		if half >= most && !fine && len(w.Walls)+len(w.Pillars) == 0 {
			spacing = pitch / 2
		} else if half > spacing {
			spacing = half / math.Ceil(half/spacing)
		}
	}
	size := box.Size()
	for (size.X/spacing+5)*(size.Y/spacing+5) > mostNodes {
		spacing *= 2
	}
	l := &Lattice{index: index, spacing: spacing, sight: 2*most + spacing}
	l.period = int32(max(2, math.Round(pitch/spacing), math.Ceil(2*most/spacing-1e-9)))
	x, y := math.Floor(box.Min.X/spacing)-1, math.Floor(box.Min.Y/spacing)-1
	l.width, l.height = int32(size.X/spacing)+4, int32(size.Y/spacing)+4
	l.phase = [2]int32{int32(math.Mod(x, float64(l.period))), int32(math.Mod(y, float64(l.period)))}
	l.frame = frame.Compose(geom.Pose{X: x * spacing, Y: y * spacing})
	l.ex = r2.Scale(spacing, geom.Direction(frame.Heading))
	l.ey = r2.Vec{X: -l.ex.Y, Y: l.ex.X}
	l.clearance = make([]float32, l.width*l.height)
	for row := int32(1); row < l.height-1; row++ {
		for n := row*l.width + 1; n < (row+1)*l.width-1; n++ {
			l.clearance[n] = float32(index.Clearance(l.point(n), l.sight))
		}
	}
	return l
}

// Nodes returns how many points were sampled.
func (l *Lattice) Nodes() int { return len(l.clearance) }

// grain returns the direction, up to a quarter turn, in which the greatest length of wall runs.
func grain(walls []geom.Segment) float64 {
	var metres [90]float64 // by degree
	best, heading := 0.0, 0.0
	for _, wall := range walls {
		angle := math.Mod(geom.Bearing(wall.A, wall.B)+2*math.Pi, math.Pi/2)
		sum := &metres[int(math.Round(angle*180/math.Pi))%len(metres)]
		*sum += geom.Distance(wall.A, wall.B)
		if *sum > best {
			best, heading = *sum, angle
		}
	}
	return heading
}

func turned(box r2.Box, by geom.Pose) r2.Box {
	return Line{
		by.Apply(box.Min), by.Apply(box.Max), by.Apply(r2.Vec{X: box.Min.X, Y: box.Max.Y}), by.Apply(r2.Vec{X: box.Max.X, Y: box.Min.Y}),
	}.Bounds(0)
}

// freeCells returns the box of a grid's free cells, measured from the centre of its first.
func freeCells(g *world.Grid) r2.Box {
	left, right, bottom, top := g.Width-1, 0, g.Height-1, 0
	for row := range g.Height {
		for col := range g.Width {
			if !g.Blocked(col, row) {
				left, right, bottom, top = min(left, col), max(right, col), min(bottom, row), max(top, row)
			}
		}
	}
	at := func(col, row int) r2.Vec { return r2.Scale(g.Resolution, r2.Vec{X: float64(col), Y: float64(row)}) }
	return Line{at(left, bottom), at(right, top)}.Bounds(g.Resolution / 2)
}

func (l *Lattice) point(n int32) r2.Vec {
	x, y := float64(n%l.width), float64(n/l.width)
	return r2.Vec{X: l.frame.X + x*l.ex.X + y*l.ey.X, Y: l.frame.Y + x*l.ex.Y + y*l.ey.Y}
}

func (l *Lattice) regular(n int32) bool {
	return (n%l.width+l.phase[0])%l.period == 0 && (n/l.width+l.phase[1])%l.period == 0
}

// around calls visit with each node in the square of a given half side round p, and its
// offset from p along the rows and columns.
func (l *Lattice) around(p r2.Vec, half float64, visit func(n int32, offset r2.Vec)) {
	c, cells := r2.Scale(1/l.spacing, l.frame.Inverse().Apply(p)), half/l.spacing
	for y := max(0, math.Ceil(c.Y-cells)); y <= min(c.Y+cells, float64(l.height-1)); y++ {
		for x := max(0, math.Ceil(c.X-cells)); x <= min(c.X+cells, float64(l.width-1)); x++ {
			visit(int32(y)*l.width+int32(x), r2.Vec{X: (x - c.X) * l.spacing, Y: (y - c.Y) * l.spacing})
		}
	}
}

// coarse is more than a clearance loses in a node.
const coarse = 1e-5

func (l *Lattice) free(n int32, inflated float64) bool {
	clearance := float64(l.clearance[n])
	return clearance >= inflated+coarse || clearance > max(0, inflated-coarse) && l.index.Clearance(l.point(n), inflated) >= inflated-Rounding
}

func (l *Lattice) clear(a, b r2.Vec, inflated float64) bool {
	return l.index.SegmentClearance(geom.Segment{A: a, B: b}, inflated) >= inflated-Rounding
}

// neighbours returns the nodes round one that is not on the border, the nearest four first.
func (l *Lattice) neighbours(n int32) [8]int32 {
	w := l.width
	return [8]int32{n + 1, n + w, n - 1, n - w, n + w + 1, n + w - 1, n - w - 1, n - w + 1}
}

// passable reports whether a robot fits all the way from a free node to a neighbour.
func (l *Lattice) passable(a, b int32, inflated float64) bool {
	// No obstacle fits between two nodes that are both this far from all.
	both := float64(min(l.clearance[a], l.clearance[b])) - coarse
	return both > 0 && both*both >= inflated*inflated+l.spacing*l.spacing/2 || l.free(b, inflated) && l.clear(l.point(a), l.point(b), inflated)
}

// taut leaves out the points of a line that a robot can cut.
func (l *Lattice) taut(points Line, inflated float64) Line {
	kept := Line{points[0]}
	for i := 0; i < len(points)-1; {
		next := len(points) - 1
		for next > i+1 && !l.clear(points[i], points[next], inflated) {
			next = min(next-1, i+(next-i)*7/8)
		}
		i = next
		if geom.Distance(points[i], kept[len(kept)-1]) > Same {
			kept = append(kept, points[i])
		} else if len(kept) > 1 {
			kept[len(kept)-1] = points[i]
		}
	}
	return kept
}

// Same is the distance within which two points are one place.
const Same = 1e-7

func (l *Lattice) widthOf(line Line) float64 {
	width := l.sight
	for i := 1; i < len(line); i++ {
		width = l.index.SegmentClearance(line.Piece(i), width)
	}
	return width
}
