package spec

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// maxNodes bounds the lattice on which free space is found.
const maxNodes = 1_000_000

// floor finds the points of a lattice that robots can drive to.
type floor struct {
	index      *world.Index
	area       r2.Box // where places may lie; the ways to them may leave it
	origin     r2.Vec
	spacing    float64
	cols, rows int
	// Robots of a size, which is counted in sizeSteps, share regions.
	regionOf map[int][]int32 // by size and node; 0 for none
	regions  [][]r2.Vec
}

const sizeStep = 0.025 // m

func newFloor(w *world.World, index *world.Index, area r2.Box, robots []*Robot) *floor {
	box, widest := area, 0.0
	include := func(p r2.Vec) {
		box.Min = r2.Vec{X: min(box.Min.X, p.X), Y: min(box.Min.Y, p.Y)}
		box.Max = r2.Vec{X: max(box.Max.X, p.X), Y: max(box.Max.Y, p.Y)}
	}
	if bounds, some := w.Bounds(); some {
		include(bounds.Min)
		include(bounds.Max)
	}
	for _, r := range robots {
		include(r.Start.Point())
		widest = max(widest, r.reach())
	}
	// Whole metres put nodes on the centres of a Moving AI map's cells.
	pad := math.Ceil(2 * widest)
	f := &floor{
		index: index, area: area, spacing: 0.1, origin: r2.Vec{X: math.Floor(box.Min.X) - pad, Y: math.Floor(box.Min.Y) - pad},
		regionOf: map[int][]int32{}, regions: [][]r2.Vec{nil},
	}
	for size := r2.Sub(box.Max, f.origin); ; f.spacing = max(0.25, 2*f.spacing) {
		f.cols, f.rows = int((size.X+pad)/f.spacing)+1, int((size.Y+pad)/f.spacing)+1
		if f.cols*f.rows <= maxNodes {
			return f
		}
	}
}

func (r *Robot) reach() float64 { return r.Radius + r.Margin + r.PoseError }

func (f *floor) point(col, row int) r2.Vec {
	return r2.Vec{X: f.origin.X + float64(col)*f.spacing, Y: f.origin.Y + float64(row)*f.spacing}
}

// places returns the points of the area that a robot can reach.
func (f *floor) places(r *Robot) []r2.Vec { return f.regions[f.region(r, r.Start.Point())] }

// region returns the one that a robot can drive about in from a point, with a little room to
// spare, or 0.
func (f *floor) region(r *Robot, start r2.Vec) (largest int32) {
	size := int(math.Ceil((r.reach() + 0.02) / sizeStep))
	if f.regionOf[size] == nil {
		f.regionOf[size] = make([]int32, f.cols*f.rows)
	}
	regionOf, need := f.regionOf[size], float64(size)*sizeStep
	at, within := r2.Scale(1/f.spacing, r2.Sub(start, f.origin)), int((need-r.Radius)/f.spacing)+2
	for row := max(int(at.Y)-within, 0); row <= min(int(at.Y)+within, f.rows-1); row++ {
		for col := max(int(at.X)-within, 0); col <= min(int(at.X)+within, f.cols-1); col++ {
			p, node := f.point(col, row), row*f.cols+col
			if f.index.Clearance(p, need) < need || f.index.SegmentClearance(geom.Segment{A: start, B: p}, r.Radius) < r.Radius {
				continue
			}
			if regionOf[node] == 0 {
				f.flood(regionOf, node, need)
			}
			if region := regionOf[node]; largest == 0 || len(f.regions[region]) > len(f.regions[largest]) {
				largest = region
			}
		}
	}
	return largest
}

// flood adds the region that a node lies in.
func (f *floor) flood(regionOf []int32, node int, need float64) {
	var places []r2.Vec
	region := int32(len(f.regions))
	regionOf[node] = region
	for open := []int{node}; len(open) > 0; open = open[1:] {
		col, row := open[0]%f.cols, open[0]/f.cols
		p := f.point(col, row)
		if f.area.Contains(p) {
			places = append(places, p)
		}
		for _, step := range [4][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
			c, r := col+step[0], row+step[1]
			if c < 0 || c >= f.cols || r < 0 || r >= f.rows || regionOf[r*f.cols+c] != 0 {
				continue
			}
			if f.index.SegmentClearance(geom.Segment{A: p, B: f.point(c, r)}, need) >= need {
				regionOf[r*f.cols+c] = region
				open = append(open, r*f.cols+c)
			}
		}
	}
	f.regions = append(f.regions, places)
}
