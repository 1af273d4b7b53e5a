package view

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Sizes in pixels.
const (
	netGap     = 22 // between boxes in a row
	netLaneGap = 11 // beside a link that passes through a row
	netRowGap  = 44 // at least
)

// netLayout is a drawing in rows, after Sugiyama, Tagawa and Toda. A link has a bend in
// each row that it passes, and slants only between rows, so it crosses no box or label.
type netLayout struct {
	spots         []*netSpot   // the vertices, and then the bends
	rows          [][]*netSpot // from the top
	routes        [][]*netSpot // of each link, from its start
	width, height float64
}

// netSpot is a vertex or a bend. Its y grows downward.
type netSpot struct {
	netBox
	bend        bool
	row, column int
	near        [2][]*netSpot // above, below
	x, y        float64
	band        float64 // height of its row
}

// layOut tries several layouts, as many as a fixed effort allows, and returns the clearest.
func (g *netGraph) layOut() (best *netLayout) {
	const effort, mostTries = 30_000, 90
	random, least := rand.New(rand.NewPCG(1, 1)), math.Inf(1)
	for try, spent := 0, 0; try < int(rankings) || try < mostTries && spent < effort; try++ {
		l := g.inRows(g.ranks(ranking(try)%rankings, random))
		spent += len(l.spots)
		if len(l.spots) > effort/3 && ranking(try) != byNearness {
			continue
		}
		for _, row := range l.rows {
			random.Shuffle(len(row), func(i, j int) { row[i], row[j] = row[j], row[i] })
		}
		crossings := l.untangle()
		l.place()
		if cost := 4*float64(crossings) + l.untidiness(); cost < least {
			best, least = l, cost
		}
	}
	return best
}

func (g *netGraph) inRows(rank []int) *netLayout {
	l := &netLayout{rows: make([][]*netSpot, slices.Max(rank)+1)}
	add := func(s *netSpot) *netSpot {
		l.spots = append(l.spots, s)
		l.rows[s.row] = append(l.rows[s.row], s)
		return s
	}
	for v, box := range g.boxes {
		add(&netSpot{netBox: box, row: rank[v]})
	}
	for _, link := range g.links {
		from, to := l.spots[link[0]], l.spots[link[1]]
		route, step := []*netSpot{from}, cmp.Compare(to.row, from.row)
		for from != to {
			next := to
			if from.row+step != to.row {
				next = add(&netSpot{bend: true, row: from.row + step})
			}
			down := (step + 1) / 2
			from.near[down], next.near[1-down] = append(from.near[down], next), append(next.near[1-down], from)
			route = append(route, next)
			from = next
		}
		l.routes = append(l.routes, route)
	}
	return l
}

// untidiness weighs long links, links that point up, and a page that is large or a strip.
func (l *netLayout) untidiness() float64 {
	cost := (l.width + l.height + max(l.width/1.5, l.height)) / 100
	for _, route := range l.routes {
		if route[1].row < route[0].row {
			cost += 1.5
		}
		for i, s := range route[1:] {
			cost += math.Hypot(s.x-route[i].x, s.y-route[i].y) / 150
		}
	}
	return cost
}

func renumber(row []*netSpot) {
	for i, s := range row {
		s.column = i
	}
}

// untangle orders the rows by barycentres and by swaps, and returns the crossings left.
func (l *netLayout) untangle() int {
	const sweeps = 12
	for _, row := range l.rows {
		renumber(row)
	}
	var best [][]*netSpot
	fewest := math.MaxInt
	for sweep := 0; sweep < sweeps && fewest > 0; sweep++ {
		side := sweep % 2
		for i := range l.rows {
			row := l.rows[i+side*(len(l.rows)-1-2*i)]
			last := 0.0
			for _, s := range row {
				s.x = last
				if len(s.near[side]) > 0 {
					s.x = 0
					for _, n := range s.near[side] {
						s.x += float64(n.column) / float64(len(s.near[side]))
					}
				}
				last = s.x
			}
			slices.SortStableFunc(row, func(a, b *netSpot) int { return cmp.Compare(a.x, b.x) })
			renumber(row)
		}
		for pass := 0; pass < 8 && l.swap(pass == 0); pass++ {
		}
		if n := l.crossings(); n < fewest {
			fewest, best = n, nil
			for _, row := range l.rows {
				best = append(best, slices.Clone(row))
			}
		}
	}
	l.rows = best
	return fewest
}

// crossed counts the crossings on one side of the links of a and of b, with a on the left.
func crossed(a, b *netSpot, side int) (n int) {
	for _, p := range a.near[side] {
		for _, q := range b.near[side] {
			if p.column > q.column {
				n++
			}
		}
	}
	return n
}

// swap exchanges neighbours where that saves crossings, or with ties, costs none.
func (l *netLayout) swap(ties bool) (swapped bool) {
	for _, row := range l.rows {
		for i := 1; i < len(row); i++ {
			a, b := row[i-1], row[i]
			now, then := crossed(a, b, 0)+crossed(a, b, 1), crossed(b, a, 0)+crossed(b, a, 1)
			if then < now || ties && then == now && now > 0 {
				row[i-1], row[i], a.column, b.column, swapped = b, a, i, i-1, true
			}
		}
	}
	return swapped
}

func (l *netLayout) crossings() (n int) {
	for _, row := range l.rows {
		for i, a := range row {
			for _, b := range row[i+1:] {
				n += crossed(a, b, 1)
			}
		}
	}
	return n
}
