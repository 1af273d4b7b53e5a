package gazebo

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// skin is how far, in metres, the box of a wall reaches past its line. A scenario lets
// robots stand 5 mm from one.
const skin = 0.002

// solid is an upright cylinder if it has a radius, and otherwise a box.
type solid struct {
	at                    geom.Pose
	length, width, radius float64
}

var errTooManyShapes = fmt.Errorf("the world takes more than the limit of %d boxes and cylinders; crop the map, or clean it of specks", MaxShapes)

func solidsOf(w *world.World) ([]solid, error) {
	if w == nil {
		return nil, nil
	}
	solids := wallSolids(w.Walls)
	for _, p := range w.Pillars {
		solids = append(solids, solid{at: geom.Pose{X: p.Centre.X, Y: p.Centre.Y}, radius: max(p.Radius, skin)})
	}
	if w.Grid != nil {
		solids = append(solids, gridSolids(w.Grid)...)
	}
	if len(solids) > MaxShapes {
		return nil, errTooManyShapes
	}
	return solids, nil
}

func wallSolids(walls []geom.Segment) (solids []solid) {
	for len(walls) > 0 {
		s, used := filledBox(walls)
		if used == 0 {
			w := walls[0]
			s, used = solid{at: between(w.A, w.B, geom.Bearing(w.A, w.B)), length: geom.Distance(w.A, w.B) + 2*skin, width: 2 * skin}, 1
		}
		solids = append(solids, s)
		walls = walls[used:]
	}
	return solids
}

func between(a, b r2.Vec, heading float64) geom.Pose {
	middle := geom.Lerp(a, b, 0.5)
	return geom.Pose{X: middle.X, Y: middle.Y, Heading: heading}
}

// filledBox recognises what package world makes of a box in an SDF file: four walls round
// a rectangle, and then walls that hatch it. It returns the box and the number of its
// walls, or none if the walls do not begin so.
func filledBox(walls []geom.Segment) (solid, int) {
	const (
		exact    = 1e-6 // m
		hatching = 0.102
		shortBy  = 0.02 // at most, at either end of a hatching wall
	)
	if len(walls) < 4 {
		return solid{}, 0
	}
	for i, w := range walls[:4] {
		if w.B != walls[(i+1)%4].A {
			return solid{}, 0
		}
	}
	a, b, c, d := walls[0].A, walls[1].A, walls[2].A, walls[3].A
	// The diagonals of a rectangle are equal, and halve each other.
	if geom.Distance(r2.Add(a, c), r2.Add(b, d)) > exact || math.Abs(geom.Distance(a, c)-geom.Distance(b, d)) > exact {
		return solid{}, 0
	}
	// A square may be hatched along any side.
	for _, side := range walls[:4] {
		s := solid{at: between(a, c, geom.Bearing(side.A, side.B)), length: geom.Distance(side.A, side.B)}
		back := s.at.Inverse()
		s.width = 2 * math.Abs(back.Apply(a).Y)
		used, filled := 4, -s.width/2
		for ; used < len(walls); used++ {
			from, to := back.Apply(walls[used].A), back.Apply(walls[used].B)
			spans := math.Abs(from.X+to.X) < exact && math.Abs(to.X-(s.length-shortBy)/2) <= shortBy/2 && math.Abs(from.Y-to.Y) < exact
			if !spans || from.Y <= filled || from.Y > min(filled+hatching, s.width/2) {
				break
			}
			filled = from.Y
		}
		if s.width/2-filled <= hatching && s.length >= s.width-exact && s.width >= 2*skin {
			return s, used
		}
	}
	return solid{}, 0
}

// cells is a rectangle of a grid's cells. It may reach off the grid.
type cells struct{ col, row, cols, rows int }

// gridSolids covers the blocked cells, and fences each side on which a free cell lies.
// It gives up soon after [MaxShapes].
func gridSolids(g *world.Grid) (solids []solid) {
	blocks := cover(g.Width, g.Height, g.Blocked)
	// The same by columns takes fewer where walls stand that way.
	if other := cover(g.Height, g.Width, func(row, col int) bool { return g.Blocked(col, row) }); len(other) < len(blocks) {
		blocks = blocks[:0]
		for _, b := range other {
			blocks = append(blocks, cells{b.row, b.col, b.rows, b.cols})
		}
	}
	w, h := g.Width, g.Height
	for _, side := range [][2]cells{
		{{0, 0, w, 1}, {-1, -1, w + 2, 1}}, {{0, h - 1, w, 1}, {-1, h, w + 2, 1}},
		{{0, 0, 1, h}, {-1, 0, 1, h}}, {{w - 1, 0, 1, h}, {w, 0, 1, h}},
	} {
		if edge, fence := side[0], side[1]; !edge.all(g.Blocked) {
			blocks = append(blocks, fence)
		}
	}
	for _, b := range blocks {
		solids = append(solids, solid{
			at:     between(g.Centre(b.col, b.row), g.Centre(b.col+b.cols-1, b.row+b.rows-1), g.Origin.Heading),
			length: float64(b.cols) * g.Resolution, width: float64(b.rows) * g.Resolution,
		})
	}
	return solids
}

func (c cells) all(are func(col, row int) bool) bool {
	for row := c.row; row < c.row+c.rows; row++ {
		for col := c.col; col < c.col+c.cols; col++ {
			if !are(col, row) {
				return false
			}
		}
	}
	return true
}

// cover returns rectangles that hold each blocked cell once, and no other. Each is as wide
// as it can be, and then as high.
func cover(width, height int, blocked func(col, row int) bool) (blocks []cells) {
	coveredTo := make([]int, width) // the first row of each column that no rectangle has reached
	open := func(col, row int) bool { return row >= coveredTo[col] && blocked(col, row) }
	for row := 0; row < height && len(blocks) <= MaxShapes; row++ {
		for col := range width {
			if !open(col, row) {
				continue
			}
			b := cells{col, row, 1, 1}
			for col+b.cols < width && open(col+b.cols, row) {
				b.cols++
			}
			for row+b.rows < height && (cells{col, row + b.rows, b.cols, 1}).all(blocked) {
				b.rows++
			}
			for i := range b.cols {
				coveredTo[col+i] = row + b.rows
			}
			blocks = append(blocks, b)
		}
	}
	return blocks
}
