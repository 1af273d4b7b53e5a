// Package floor is the part of a node that hears the map.
//
//	/map        in  nav_msgs/OccupancyGrid, latched or repeated
//	/obstacles  in  switchyard_msgs/Obstacles, the same
//
// The nodes of one process that hear the same map share one copy of it, and one index.
package floor

import (
	"slices"
	"sync"
	"weak"

	"github.com/switchyard-ros/switchyard/world"
)

// Map is a world that other nodes may hold too, so nobody may change it.
type Map struct {
	World *world.World
	// Index returns the world's index, which the first call builds.
	Index func() *world.Index
}

// held lists the maps that some node of this process still holds.
var held struct {
	sync.Mutex
	maps []weak.Pointer[Map]
}

// share returns the held map that equals w, or else holds w.
func share(w *world.World) *Map {
	held.Lock()
	defer held.Unlock()
	held.maps = slices.DeleteFunc(held.maps, func(p weak.Pointer[Map]) bool { return p.Value() == nil })
	for _, p := range held.maps {
		if m := p.Value(); m != nil && slices.Equal(m.World.Walls, w.Walls) && slices.Equal(m.World.Pillars, w.Pillars) && sameGrid(m.World.Grid, w.Grid) {
			return m
		}
	}
	m := &Map{World: w, Index: sync.OnceValue(func() *world.Index { return world.NewIndex(w) })}
	held.maps = append(held.maps, weak.Make(m))
	return m
}

func sameGrid(a, b *world.Grid) bool {
	return a == b || a != nil && b != nil &&
		a.Width == b.Width && a.Resolution == b.Resolution && a.Origin == b.Origin && sameCells(a.Cells, b.Cells)
}

// sameCells compares arrays, which is many times quicker than a cell at a time.
func sameCells(a, b []int8) bool {
	const block = 1024
	for len(a) >= block && len(b) >= block {
		if *(*[block]int8)(a) != *(*[block]int8)(b) {
			return false
		}
		a, b = a[block:], b[block:]
	}
	return slices.Equal(a, b)
}
