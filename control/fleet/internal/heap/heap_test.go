package heap

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestItemsComeOutInOrder(t *testing.T) {
	var h Heap[float64, int]
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(100) {
		h.Push(float64(i), i)
	}
	var values []int
	for len(h) > 0 {
		values = append(values, h.Pop().Value)
	}
	if len(values) != 100 || !slices.IsSorted(values) {
		t.Errorf("got %v", values)
	}
}
