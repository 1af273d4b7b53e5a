package localizer

import (
	"math"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mapper builds occupancy grids from scans with known poses. It shares no code with the localizer.
type mapper struct {
	name  string
	reach float64 // m, beyond which a beam only clears cells
	// value gives a cell's occupancy from the beams that ended in it and those that passed it.
	value func(hits, misses float64) int8
}

func trinary(known, occupied bool) int8 {
	switch {
	case !known:
		return world.Unknown
	case occupied:
		return world.Occupied
	}
	return world.Free
}

// Each has the rule and the default thresholds of its kind of mapper.
var (
	gmapping = mapper{"gmapping", 30, func(hits, misses float64) int8 {
		return trinary(hits+misses > 0, hits > 0.25*(hits+misses))
	}}
	karto = mapper{"slam_toolbox", 20, func(hits, misses float64) int8 {
		return trinary(hits+misses > 2, hits > 0.1*(hits+misses))
	}}
	// Log odds, saved with map_server's thresholds. Walls are thin, with gaps and unknown fringes.
	logOdds = mapper{"log odds", 30, func(hits, misses float64) int8 {
		p := 1 / (1 + math.Exp(0.4*misses-0.85*hits))
		return trinary(p > 0.65 || p < 0.25, p > 0.65)
	}}
	// Cartographer publishes the probabilities themselves.
	cartographer = mapper{"cartographer", 30, func(hits, misses float64) int8 {
		if hits+misses == 0 {
			return world.Unknown
		}
		return int8(math.Round(100 / (1 + math.Exp(0.04*misses-0.2*hits))))
	}}
	mappers = []mapper{gmapping, karto, logOdds, cartographer}
)

func (m mapper) draw(log []record, resolution float64) *world.Grid {
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, r := range log {
		left, right = min(left, r.pose.X-m.reach), max(right, r.pose.X+m.reach)
		bottom, top = min(bottom, r.pose.Y-m.reach), max(top, r.pose.Y+m.reach)
	}
	g := &world.Grid{
		Width: int((right-left)/resolution) + 2, Height: int((top-bottom)/resolution) + 2,
		Resolution: resolution, Origin: geom.Pose{X: left, Y: bottom},
	}
	cell := func(x, y float64) (col, row int) { return int((x - left) / resolution), int((y - bottom) / resolution) }
	counts := make([]struct{ hits, misses int32 }, g.Width*g.Height)
	for _, r := range log {
		fromCol, fromRow := cell(r.pose.X, r.pose.Y)
		for i, raw := range r.ranges {
			if raw >= noEcho {
				continue
			}
			length := min(float64(raw), m.reach)
			sin, cos := math.Sincos(r.pose.Heading - math.Pi/2 + float64(i)*r.increment())
			col, row := cell(r.pose.X+length*cos, r.pose.Y+length*sin)
			across, up := float64(col-fromCol), float64(row-fromRow)
			steps := max(math.Abs(across), math.Abs(up))
			for k := range int(steps) {
				share := float64(k) / steps
				counts[int(float64(fromRow)+0.5+share*up)*g.Width+int(float64(fromCol)+0.5+share*across)].misses++
			}
			if length < m.reach {
				counts[row*g.Width+col].hits++
			}
		}
	}
	g.Cells = make([]int8, len(counts))
	for i, c := range counts {
		g.Cells[i] = m.value(float64(c.hits), float64(c.misses))
	}
	return g
}
