package mapf

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// buckets sorts things by where they are. What lies outside its box counts as on the edge.
type buckets[T any] struct {
	origin        r2.Vec
	perMetre      float64
	width, height int
	lists         [][]T
}

func newBuckets[T any](box r2.Box, side float64) (b buckets[T]) {
	b.reset(box, side)
	return b
}

// reset empties the buckets, and keeps their memory.
func (b *buckets[T]) reset(box r2.Box, side float64) {
	const most = 1 << 18
	size := box.Size()
	for (size.X/side+1)*(size.Y/side+1) > most {
		side *= 2
	}
	b.origin, b.perMetre, b.width, b.height = box.Min, 1/side, int(size.X/side)+1, int(size.Y/side)+1
	b.lists = append(b.lists, make([][]T, max(b.width*b.height-len(b.lists), 0))...)
	for i := range b.lists {
		b.lists[i] = b.lists[i][:0]
	}
}

func (b *buckets[T]) cell(p r2.Vec) (col, row int) {
	return min(max(int((p.X-b.origin.X)*b.perMetre), 0), b.width-1), min(max(int((p.Y-b.origin.Y)*b.perMetre), 0), b.height-1)
}

func (b *buckets[T]) at(p r2.Vec) *[]T {
	col, row := b.cell(p)
	return &b.lists[row*b.width+col]
}

// over yields the lists of the buckets that a box reaches into.
func (b *buckets[T]) over(box r2.Box) func(yield func(*[]T) bool) {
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

// outward rounds a box out to multiples of a step, so that it changes seldom.
func outward(box r2.Box, step float64) r2.Box {
	return r2.Box{
		Min: r2.Vec{X: step * math.Floor(box.Min.X/step), Y: step * math.Floor(box.Min.Y/step)},
		Max: r2.Vec{X: step * math.Ceil(box.Max.X/step), Y: step * math.Ceil(box.Max.Y/step)},
	}
}
