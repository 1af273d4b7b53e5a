// Package heap is the open list of a search. container/heap would cost a call through an
// interface for each comparison.
package heap

// Item is a value with its estimate.
type Item[K ~float32 | ~float64 | ~int64, V any] struct {
	Estimate K
	Value    V
}

// Heap is a binary heap, lowest estimate first. To empty it, cut it to length zero.
type Heap[K ~float32 | ~float64 | ~int64, V any] []Item[K, V]

// Push adds a value.
func (h *Heap[K, V]) Push(estimate K, value V) {
	items := append(*h, Item[K, V]{})
	i := len(items) - 1
	for ; i > 0 && items[(i-1)/2].Estimate > estimate; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = Item[K, V]{estimate, value}
	*h = items
}

// Pop removes and returns the first item, of which there must be one.
func (h *Heap[K, V]) Pop() Item[K, V] {
	items := *h
	first, last := items[0], items[len(items)-1]
	*h = items[:len(items)-1]
	i, n := 0, len(items)-1
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && items[child+1].Estimate < items[child].Estimate {
			child++
		}
		if last.Estimate <= items[child].Estimate {
			break
		}
		items[i] = items[child]
	}
	items[i] = last
	return first
}
