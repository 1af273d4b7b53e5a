// Package floor is the part of a node that hears the map.
//
//	/map        in  nav_msgs/OccupancyGrid, latched or repeated
//	/obstacles  in  switchyard_msgs/Obstacles, the same
//
// The nodes of one process that hear the same map share one copy of it, and one index.
package floor

import (
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"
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
	l := &listener{node: n, frame: frame, changed: changed}
	ros.SubscribeToState(n, "/map", 1, l.takeGrid)
	ros.SubscribeToState(n, "/obstacles", 1, l.takeShapes)
}

type listener struct {
	node    *ros.Node
	log     *slog.Logger // throttled; nil until it is needed
	frame   string
	changed func(*Map)

	heard  world.World
	info   nav_msgs.MapMetaData // of heard.Grid, without its time
	latest *Map
}

func (l *listener) takeGrid(m *nav_msgs.OccupancyGrid) {
	if l.foreign("/map", m.Header.FrameID) {
		return
	}
	info := m.Info
	info.MapLoadTime = l.info.MapLoadTime
	if l.heard.Grid != nil && info == l.info && sameCells(m.Data, l.heard.Grid.Cells) {
		return
	}
	grid, err := wire.FromMap(m)
	if err != nil {
		l.ignore("/map", err)
		return
	}
	l.info, m.Data = info, nil // or the next message would overwrite the grid
	l.take(&world.World{Grid: grid, Walls: l.heard.Walls, Pillars: l.heard.Pillars})
}

func (l *listener) takeShapes(m *switchyard_msgs.Obstacles) {
	if l.foreign("/obstacles", m.Header.FrameID) {
		return
	}
	shapes, err := wire.FromObstacles(m)
	if err != nil {
		l.ignore("/obstacles", err)
		return
	}
	l.take(&world.World{Grid: l.heard.Grid, Walls: shapes.Walls, Pillars: shapes.Pillars})
}

func (l *listener) take(w *world.World) {
	if m := share(w); m != l.latest {
		l.heard, l.latest = *m.World, m
		l.changed(m)
	}
}

// foreign reports, and logs, that a message is in another frame.
func (l *listener) foreign(topic, frame string) bool {
	if frame == l.frame || frame == "" {
		return false
	}
	l.ignore(topic, fmt.Errorf("it is in the frame %.128q, and map_frame is %q", frame, l.frame))
	return true
}

func (l *listener) ignore(topic string, err error) {
	if l.log == nil {
		l.log = l.node.ThrottledLog(time.Minute)
	}
	l.log.Error("ignored "+topic, "error", err)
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
