package view

import (
	"math"
	"slices"
)

// place gives the spots their coordinates.
func (l *netLayout) place() {
	const rounds = 40
	for _, s := range l.spots {
		s.x = 0
	}
	for round := range rounds {
		for i := range l.rows {
			align(l.rows[i+round%2*(len(l.rows)-1-2*i)])
		}
	}
	l.straighten()
	left, right := math.Inf(1), math.Inf(-1)
	for _, s := range l.spots {
		left, right = min(left, s.x-s.left), max(right, s.x+s.right)
	}
	for _, row := range l.rows {
		band, reach := 0.0, 0.0
		for _, s := range row {
			band = max(band, s.height)
			for _, n := range s.near[1] {
				reach = max(reach, math.Abs(n.x-s.x))
			}
		}
		for _, s := range row {
			s.x, s.y, s.band = math.Round(s.x-left), math.Round(l.height+band/2), band
		}
		// Links that go far sideways need height, or they cannot be told apart.
		l.height += band + clamp(reach/6, netRowGap, 260)
	}
	l.width, l.height = right-left, l.height-netRowGap
}

// straighten puts each run of a link's bends on one upright line, where there is room.
func (l *netLayout) straighten() {
	for _, row := range l.rows {
		renumber(row)
	}
	for _, route := range slices.Concat(l.routes, l.routes) { // one may make room for another
		for bends := route[1 : len(route)-1]; len(bends) > 0; {
			low, high, sum, n := math.Inf(-1), math.Inf(1), 0.0, 0
			for _, s := range bends {
				row, from, to := l.rows[s.row], low, high
				if s.column > 0 {
					from = max(from, row[s.column-1].x+row[s.column-1].right+netLaneGap)
				}
				if s.column+1 < len(row) {
					to = min(to, row[s.column+1].x-row[s.column+1].left-netLaneGap)
				}
				if from > to && n > 0 {
					break
				}
				low, high, sum, n = from, to, sum+s.x, n+1
			}
			for _, s := range bends[:n] {
				s.x = clamp(sum/float64(n), low, high)
			}
			bends = bends[n:]
		}
	}
}

// align moves a row's spots as near to their neighbours as their order and sizes allow:
// an isotonic regression, by pooling adjacent violators.
func align(row []*netSpot) {
	type pool struct {
		sum, weight float64
		first       int
	}
	var pools []pool
	offsets := make([]float64, len(row))
	for i, s := range row {
		if i > 0 && (s.bend || row[i-1].bend) {
			offsets[i] = offsets[i-1] + row[i-1].right + netLaneGap + s.left
		} else if i > 0 {
			offsets[i] = offsets[i-1] + row[i-1].right + netGap + s.left
		}
		p := pool{0.01 * (s.x - offsets[i]), 0.01, i}
		for _, side := range s.near {
			for _, n := range side {
				// Dividing by the distance makes it the sum of lengths that shrinks, which favours straight links.
				weight := 1 / (1 + math.Abs(n.x-s.x)/60)
				if s.bend && n.bend {
					weight = 6
				}
				p.sum, p.weight = p.sum+weight*(n.x-offsets[i]), p.weight+weight
			}
		}
		for last := len(pools) - 1; last >= 0 && pools[last].sum/pools[last].weight > p.sum/p.weight; last-- {
			p, pools = pool{p.sum + pools[last].sum, p.weight + pools[last].weight, pools[last].first}, pools[:last]
		}
		pools = append(pools, p)
	}
	end := len(row)
	for _, p := range slices.Backward(pools) {
		for i := p.first; i < end; i++ {
			row[i].x = p.sum/p.weight + offsets[i]
		}
		end = p.first
	}
}
