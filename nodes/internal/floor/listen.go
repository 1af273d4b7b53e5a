package floor

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
)

const gridTopic, shapesTopic = "/map", "/obstacles"

// Listener hears the map for one node.
type Listener struct {
	node    *ros.Node
	log     *slog.Logger // throttled; nil until it is needed
	frame   string
	changed func(*Map)
	indexed bool

	// What has been heard, to tell a repeat by.
	grid   nav_msgs.OccupancyGrid
	shapes *world.World

	news, freshGrid bool // whether anything, and the grid, has yet to be read
	busy            bool
	latest          *Map
}

// Listen calls changed whenever the map in the given frame has changed. A world with
// both a grid and shapes comes in two steps. What is malformed, or in another frame,
// is logged and ignored.
func Listen(n *ros.Node, frame string, changed func(*Map)) *Listener {
	l := &Listener{node: n, frame: frame, changed: changed}
	ros.SubscribeToState(n, gridTopic, 1, l.takeGrid)
	ros.SubscribeToState(n, shapesTopic, 1, l.takeShapes)
	return l
}

// Indexed has each map come with its index built, for a node that cannot wait for that. It returns l.
func (l *Listener) Indexed() *Listener {
	l.indexed = true
	return l
}

// Awaited returns a topic that has a publisher and has yet to give a map, or "". It asks the graph.
func (l *Listener) Awaited() string {
	switch {
	case (l.latest == nil || l.latest.World.Grid == nil) && len(l.node.Publishers(gridTopic)) > 0:
		return gridTopic
	case (l.latest == nil || l.shapes == nil) && len(l.node.Publishers(shapesTopic)) > 0:
		return shapesTopic
	}
	return ""
}

func (l *Listener) takeGrid(m *nav_msgs.OccupancyGrid) {
	m.Info.MapLoadTime = l.grid.Info.MapLoadTime
	if l.foreign(gridTopic, m.Header.FrameID) || l.grid.Data != nil && m.Info == l.grid.Info && sameCells(m.Data, l.grid.Data) {
		return
	}
	l.grid, l.news, l.freshGrid = *m, true, true
	m.Data = nil // or the next message would overwrite the grid
	l.update()
}

func (l *Listener) takeShapes(m *switchyard_msgs.Obstacles) {
	if l.foreign(shapesTopic, m.Header.FrameID) {
		return
	}
	shapes, err := wire.FromObstacles(m)
	if err != nil {
		l.ignore(shapesTopic, err)
		return
	}
	l.shapes, l.news = shapes, true
	l.update()
}

// update makes a map of what has been heard. A large one takes longer than a robot may go
// unguided, and a mapper sends it again and again, so in real time a goroutine does that.
func (l *Listener) update() {
	if l.busy || !l.news {
		return
	}
	w, message, fresh, indexed := new(world.World), l.grid, l.freshGrid, l.indexed
	if l.latest != nil {
		w.Grid = l.latest.World.Grid
	}
	if l.shapes != nil {
		w.Walls, w.Pillars = l.shapes.Walls, l.shapes.Pillars
	}
	shaped := l.shapes != nil
	l.busy, l.news, l.freshGrid = true, false, false
	read := func() (m *Map, err error) {
		if fresh {
			var grid *world.Grid
			if grid, err = wire.FromMap(&message); err == nil {
				w.Grid = grid
			}
		}
		if w.Grid == nil && !shaped {
			return nil, err
		}
		m = share(w)
		if indexed {
			m.Index()
		}
		return m, err
	}
	if l.node.Virtual() {
		l.finish(read())
		return
	}
	go func() {
		m, err := read()
		l.node.Post(func() { l.finish(m, err) })
	}()
}

func (l *Listener) finish(m *Map, err error) {
	l.busy = false
	if err != nil {
		l.ignore(gridTopic, err)
	} else if !l.freshGrid && m.World.Grid != nil && sameCells(l.grid.Data, m.World.Grid.Cells) {
		l.grid.Data = m.World.Grid.Cells // which other nodes share
	}
	if m != nil && m != l.latest {
		l.latest = m
		l.changed(m)
	}
	l.update()
}

// foreign reports, and logs, that a message is in another frame.
func (l *Listener) foreign(topic, frame string) bool {
	if frame == l.frame || frame == "" {
		return false
	}
	l.ignore(topic, fmt.Errorf("it is in the frame %.128q, and map_frame is %q", frame, l.frame))
	return true
}

func (l *Listener) ignore(topic string, err error) {
	if l.log == nil {
		l.log = l.node.ThrottledLog(time.Minute)
	}
	l.log.Error("ignored "+topic, "error", err)
}
