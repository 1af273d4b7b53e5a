package wire

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// maxObstacles is the most walls and pillars that a message may hold.
const maxObstacles = 1_000_000

// ToMap returns a grid as a message, which shares its cells.
func ToMap(header std_msgs.Header, g *world.Grid) nav_msgs.OccupancyGrid {
	return nav_msgs.OccupancyGrid{
		Header: header,
		Info: nav_msgs.MapMetaData{
			MapLoadTime: header.Stamp, Resolution: float32(g.Resolution),
			Width: uint32(g.Width), Height: uint32(g.Height), Origin: tf.ToPose(g.Origin),
		},
		Data: g.Cells,
	}
}

// FromMap returns the grid in a message, which shares its cells, or what is wrong
// with it.
func FromMap(m *nav_msgs.OccupancyGrid) (*world.Grid, error) {
	const level = 1e-6 // the square of half a tilt of 2 mrad
	if q := m.Info.Origin.Orientation; q.X*q.X+q.Y*q.Y > level*(q.Z*q.Z+q.W*q.W) {
		return nil, errors.New("the map's origin is tilted out of the floor's plane")
	}
	g := &world.Grid{
		Width: int(m.Info.Width), Height: int(m.Info.Height), Resolution: widen(m.Info.Resolution),
		Origin: tf.FromPose(m.Info.Origin), Cells: m.Data,
	}
	if err := g.Validate(); err != nil {
		return nil, err
	}
	return g, nil
}

// widen returns the shortest decimal that x stands for: 0.05, where a plain
// conversion gives 0.05000000075 and shifts the far side of a map.
func widen(x float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64) // Its own output always parses.
	return wide
}

// ToObstacles returns the walls and pillars of a world as a message.
func ToObstacles(header std_msgs.Header, w *world.World) switchyard_msgs.Obstacles {
	m := switchyard_msgs.Obstacles{Header: header}
	for _, s := range w.Walls {
		m.Walls = append(m.Walls, switchyard_msgs.Wall{X1: s.A.X, Y1: s.A.Y, X2: s.B.X, Y2: s.B.Y})
	}
	for _, d := range w.Pillars {
		m.Pillars = append(m.Pillars, switchyard_msgs.Pillar{X: d.Centre.X, Y: d.Centre.Y, Radius: d.Radius})
	}
	return m
}

// FromObstacles returns the world in a message, or what is wrong with it.
func FromObstacles(m *switchyard_msgs.Obstacles) (*world.World, error) {
	if n := len(m.Walls) + len(m.Pillars); n > maxObstacles {
		return nil, fmt.Errorf("there are %d walls and pillars; the most is %d", n, maxObstacles)
	}
	w := new(world.World)
	for i, s := range m.Walls {
		if !onMap(s.X1, s.Y1) || !onMap(s.X2, s.Y2) {
			return nil, fmt.Errorf("wall %d, from (%g, %g) to (%g, %g), must be within %.0f m of zero", i+1, s.X1, s.Y1, s.X2, s.Y2, world.MaxCoordinate)
		}
		w.Walls = append(w.Walls, geom.Segment{A: r2.Vec{X: s.X1, Y: s.Y1}, B: r2.Vec{X: s.X2, Y: s.Y2}})
	}
	for i, p := range m.Pillars {
		if !onMap(p.X, p.Y) {
			return nil, fmt.Errorf("pillar %d, at (%g, %g), must be within %.0f m of zero", i+1, p.X, p.Y, world.MaxCoordinate)
		}
		if !(p.Radius >= 0 && p.Radius <= world.MaxCoordinate) {
			return nil, fmt.Errorf("the radius of pillar %d must be from 0 to %.0f m, not %g", i+1, world.MaxCoordinate, p.Radius)
		}
		w.Pillars = append(w.Pillars, geom.Disc{Centre: r2.Vec{X: p.X, Y: p.Y}, Radius: p.Radius})
	}
	return w, nil
}

func onMap(x, y float64) bool { return max(math.Abs(x), math.Abs(y)) <= world.MaxCoordinate }
