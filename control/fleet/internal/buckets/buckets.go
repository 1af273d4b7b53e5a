// Package buckets sorts things by where they are.
package buckets

import (
	"gonum.org/v1/gonum/spatial/r2"
)

// Grid has a list for each square of a box. What lies outside its box counts as on the edge.
type Grid[T any] struct {
	origin        r2.Vec
	perMetre      float64
	width, height int
	lists         [][]T
}

// New returns a grid of empty lists. A large box gets larger squares.
func New[T any](box r2.Box, side float64) (b Grid[T]) {
	b.Reset(box, side)
	return b
}

// Reset empties the buckets, and keeps their memory.
func (b *Grid[T]) Reset(box r2.Box, side float64) {
	const most = 1 << 18
	size := box.Size()
	for (size.X/side+1)*(size.Y/side+1) > most {
		side *= 2
	}
	b.origin, b.perMetre, b.width, b.height = box.Min, 1/side, int(size.X/side)+1, int(size.Y/side)+1
	b.lists = append(b.lists, make([][]T, max(b.width*b.height-len(b.lists), 0))...)
	for i := range b.lists {
		clear(b.lists[i]) // or they would keep alive what they point to
		b.lists[i] = b.lists[i][:0]
	}
}

func (b *Grid[T]) cell(p r2.Vec) (col, row int) {
	return min(max(int((p.X-b.origin.X)*b.perMetre), 0), b.width-1), min(max(int((p.Y-b.origin.Y)*b.perMetre), 0), b.height-1)
}

// At returns the list of a place.
func (b *Grid[T]) At(p r2.Vec) *[]T {
	col, row := b.cell(p)
	return &b.lists[row*b.width+col]
}

// Over yields the lists of the buckets that a box reaches into.
func (b *Grid[T]) Over(box r2.Box) func(yield func(*[]T) bool) {
	return func(yield func(*[]T) bool) {
		left, bottom := b.cell(box.Min)
		right, top := b.cell(box.Max)
		for row := bottom; row <= top; row++ {
			for col := left; col <= right; col++ {
				if !yield(&b.lists[row*b.width+col]) {
					return
				}
			}
		}
	}
}
