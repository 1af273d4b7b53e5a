package referee

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// neighbours lists the pairs of robots that may touch. Each robot has a pen
// some way larger than it is, and the list is made anew only when one leaves its
// pen (a Verlet list).
type neighbours struct {
	pens  []box
	tree  tree
	pairs [][2]int32
}

// update returns at least every pair that touches in the present move.
func (n *neighbours) update(robots []robot) [][2]int32 {
	if n.current(robots) {
		return n.pairs
	}
	n.pens = slices.Grow(n.pens[:0], len(robots))[:len(robots)]
	n.tree, n.pairs = n.tree[:0], n.pairs[:0]
	for i := range robots {
		if b := &robots[i]; b.present {
			// Room to start from rest, and for ten more moves like this one, but
			// not so much that a leap makes a neighbour of everyone.
			step := math.Sqrt(r2.Norm2(r2.Sub(b.to, b.from)))
			n.pens[i] = around(b.from, b.to, 3*b.radius+min(10*step, 4*b.radius))
			n.tree = append(n.tree, node{item: int32(i), own: n.pens[i]})
		}
	}
	n.tree.arrange()
	for _, a := range n.tree {
		n.tree.search(a.own, func(other int32) {
			if a.item < other {
				n.pairs = append(n.pairs, [2]int32{a.item, other})
			}
		})
	}
	return n.pairs
}

func (n *neighbours) current(robots []robot) bool {
	for i := range robots {
		if b := &robots[i]; b.appeared || b.moved() && !n.pens[i].holds(around(b.from, b.to, b.radius)) {
			return false
		}
	}
	return true
}
