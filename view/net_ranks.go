package view

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// netGraph is what the layout needs of a net: vertices by number, and links among them.
type netGraph struct {
	boxes  []netBox
	links  [][2]int // from, to
	starts []int    // where reading should begin
}

// netBox is the room that a vertex takes about its centre.
type netBox struct{ left, right, height float64 }

// ranking is a way to put a graph in rows.
type ranking int

const (
	byDistance ranking = iota // from the starts, along the links: a hub stays on top
	byFlow                    // as few links as may be point up
	byNearness                // from the starts, whichever way the links point: all are short
	rankings
)

// visitOrder returns each vertex's turn in a walk of the graph.
func (g *netGraph) visitOrder(how ranking, random *rand.Rand) []int {
	next := make([][]int, len(g.boxes))
	for _, i := range random.Perm(len(g.links)) {
		from, to := g.links[i][0], g.links[i][1]
		next[from] = append(next[from], to)
		if how == byNearness {
			next[to] = append(next[to], from)
		}
	}
	var order []int
	seen := make([]bool, len(g.boxes))
	var dive func(v int)
	dive = func(v int) {
		if !seen[v] {
			seen[v] = true
			for _, w := range next[v] {
				dive(w)
			}
			order = slices.Insert(order, 0, v)
		}
	}
	spread := func(queue []int) {
		for ; len(queue) > 0; queue = queue[1:] {
			if v := queue[0]; !seen[v] {
				seen[v] = true
				order = append(order, v)
				queue = append(queue, next[v]...)
			}
		}
	}
	if how != byFlow && random.IntN(2) == 0 {
		spread(slices.Clone(g.starts))
	}
	for _, v := range slices.Concat(g.starts, random.Perm(len(g.boxes))) {
		if how == byFlow {
			dive(v)
		} else {
			spread([]int{v})
		}
	}
	turns := make([]int, len(order))
	for turn, v := range order {
		turns[v] = turn
	}
	return turns
}

// ranks returns a row for each vertex. Linked vertices are never in the same one.
func (g *netGraph) ranks(how ranking, random *rand.Rand) []int {
	turns := g.visitOrder(how, random)
	fed := make([]bool, len(turns))
	for _, l := range g.links {
		fed[l[1]] = true
	}
	order := make([]int, len(turns))
	for v := range order {
		order[v] = v
		if !fed[v] { // an input place goes above what it feeds
			turns[v] -= len(turns)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(turns[a], turns[b]) })
	above, below := make([][]int, len(turns)), make([][]int, len(turns))
	for _, l := range g.links {
		high, low := l[0], l[1]
		if turns[high] > turns[low] {
			high, low = low, high
		}
		above[low] = append(above[low], high)
		below[high] = append(below[high], low)
	}
	rank := make([]int, len(turns))
	for _, v := range order {
		for _, w := range above[v] {
			rank[v] = max(rank[v], rank[w]+1)
		}
	}
	// A vertex sinks as far as it can if that shortens more links than it stretches.
	for _, v := range slices.Backward(order) {
		if len(below[v]) > len(above[v]) {
			rank[v] = rank[slices.MinFunc(below[v], func(a, b int) int { return rank[a] - rank[b] })] - 1
		}
	}
	return rank
}
