package wire

import (
	"math"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

func TestFromMap(t *testing.T) {
	// Its origin has the quaternion of zeros that some publishers leave.
	good := nav_msgs.OccupancyGrid{Info: nav_msgs.MapMetaData{Width: 2, Height: 1, Resolution: 0.05}, Data: []int8{0, -1}}
	if g, err := FromMap(&good); err != nil || g.Resolution != 0.05 || g.Origin.Heading != 0 {
		t.Errorf("got %+v, %v", g, err)
	}
	for want, spoil := range map[string]func(*nav_msgs.OccupancyGrid){
		"but has 1":      func(m *nav_msgs.OccupancyGrid) { m.Data = m.Data[:1] },
		"over the limit": func(m *nav_msgs.OccupancyGrid) { m.Info.Width, m.Info.Height = math.MaxInt32, math.MaxInt32 },
		"resolution":     func(m *nav_msgs.OccupancyGrid) { m.Info.Resolution = float32(math.NaN()) },
		"must be finite": func(m *nav_msgs.OccupancyGrid) { m.Info.Origin.Orientation.X = math.NaN() },
		"tilted":         func(m *nav_msgs.OccupancyGrid) { m.Info.Origin.Orientation = geometry_msgs.Quaternion{X: 1} },
	} {
		m := good
		spoil(&m)
		if _, err := FromMap(&m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestFromObstaclesRefuses(t *testing.T) {
	for want, m := range map[string]switchyard_msgs.Obstacles{
		"wall 2":             {Walls: []switchyard_msgs.Wall{{}, {Y2: math.NaN()}}},
		"pillar 1, at":       {Pillars: []switchyard_msgs.Pillar{{X: 1e8}}},
		"radius of pillar 1": {Pillars: []switchyard_msgs.Pillar{{Radius: -1}}},
		"the most is":        {Pillars: make([]switchyard_msgs.Pillar, maxObstacles+1)},
	} {
		if _, err := FromObstacles(&m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
