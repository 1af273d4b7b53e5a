package referee

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// tree is a hierarchy of bounding boxes, held in one slice: the root of any
// stretch of it is the node in the middle.
type tree []node

type node struct {
	item   int32
	own    box // of the item
	bounds box // of the stretch that this node is the root of
}

// arrange makes a tree of nodes that have their items and own boxes.
func (t tree) arrange() {
	if len(t) == 0 {
		return
	}
	bounds := t[0].own
	for i := range t {
		bounds = bounds.union(t[i].own)
	}
	if size := r2.Sub(bounds.high, bounds.low); size.X > size.Y {
		slices.SortFunc(t, func(a, b node) int { return cmp.Compare(a.own.low.X+a.own.high.X, b.own.low.X+b.own.high.X) })
	} else {
		slices.SortFunc(t, func(a, b node) int { return cmp.Compare(a.own.low.Y+a.own.high.Y, b.own.low.Y+b.own.high.Y) })
	}
	root := len(t) / 2
	t[root].bounds = bounds
	t[:root].arrange()
	t[root+1:].arrange()
}

// search visits the items whose boxes overlap b.
func (t tree) search(b box, visit func(item int32)) {
	root := len(t) / 2
	if len(t) == 0 || !t[root].bounds.overlaps(b) {
		return
	}
	if t[root].own.overlaps(b) {
		visit(t[root].item)
	}
	t[:root].search(b, visit)
	t[root+1:].search(b, visit)
}

// least returns the least distance from p to an item, or limit if that is less.
func (t tree) least(p r2.Vec, limit float64, distance func(item int32) float64) float64 {
	root := len(t) / 2
	if len(t) == 0 || t[root].bounds.distance(p) >= limit {
		return limit
	}
	limit = min(limit, distance(t[root].item))
	first, second := t[:root], t[root+1:]
	if len(second) > 0 && second[len(second)/2].bounds.distance(p) < first[len(first)/2].bounds.distance(p) {
		first, second = second, first
	}
	return second.least(p, first.least(p, limit, distance), distance)
}
