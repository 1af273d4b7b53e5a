// Package floor is the part of a node that hears the map.
//
//	/map        in  nav_msgs/OccupancyGrid, latched
//	/obstacles  in  switchyard_msgs/Obstacles, latched
//
// The nodes of one process that hear the same map share one copy of it, and one index.
package floor

import (
	"fmt"
	"slices"
	"sync"
	"weak"

	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
)

// Map is a world that other nodes may hold too, so nobody may change it.
type Map struct {
	World *world.World
	// Index returns the world's index, which the first call builds.
	Index func() *world.Index
}

// Listen calls changed whenever the map in the given frame has changed. A world with
// both a grid and shapes comes in two steps. What is malformed, or in another frame,
// is logged and ignored.
func Listen(n *ros.Node, frame string, changed func(*Map)) {
	var (
		heard  world.World
		latest *Map
	)
	take := func(topic, in string, w world.World, err error) {
		if err == nil && in != frame && in != "" {
			err = fmt.Errorf("it is in the frame %q, not %q", in, frame)
		}
		if err != nil {
			n.Log().Error("ignored "+topic, "error", err)
		} else if m := share(&w); m != latest {
			heard, latest = *m.World, m
			changed(m)
		}
	}
	ros.Subscribe(n, "/map", ros.LatchedQoS, func(m nav_msgs.OccupancyGrid) {
		grid, err := wire.FromMap(&m)
		take("/map", m.Header.FrameID, world.World{Grid: grid, Walls: heard.Walls, Pillars: heard.Pillars}, err)
	})
	ros.Subscribe(n, "/obstacles", ros.LatchedQoS, func(m switchyard_msgs.Obstacles) {
		w := world.World{Grid: heard.Grid}
		shapes, err := wire.FromObstacles(&m)
		if err == nil {
			w.Walls, w.Pillars = shapes.Walls, shapes.Pillars
		}
		take("/obstacles", m.Header.FrameID, w, err)
	})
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
		a.Width == b.Width && a.Resolution == b.Resolution && a.Origin == b.Origin && slices.Equal(a.Cells, b.Cells)
}
