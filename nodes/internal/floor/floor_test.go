package floor

import (
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// hear returns what a listener in each frame holds of a room with a pillar.
func hear(t *testing.T, corner int8, frames ...string) []*Map {
	w := &world.World{
		Grid:    &world.Grid{Width: 3, Height: 3, Resolution: 2, Cells: []int8{corner, 0, 0, 0, 0, 0, 0, 0, 0}},
		Pillars: []geom.Disc{{Centre: r2.Vec{X: 4, Y: 3}, Radius: 0.5}},
	}
	sys, maps := embedded.New(embedded.Options{}), make([]*Map, len(frames))
	start := func(name string, setup ros.Setup) {
		if _, err := sys.Start(ros.Options{Name: name}, setup); err != nil {
			t.Fatal(err)
		}
	}
	start("map_server", mapserver.New(w))
	for i, frame := range frames {
		start(fmt.Sprint("listener", i), func(n *ros.Node) error {
			Listen(n, frame, func(m *Map) { maps[i] = m })
			return nil
		})
	}
	sys.Run(time.Second)
	return maps
}

func TestListenersShareEqualMapsOnly(t *testing.T) {
	maps, other := hear(t, 0, "map", "map", "attic"), hear(t, 100, "map")[0]
	if maps[0].Index() != maps[1].Index() || maps[0] == other || maps[2] != nil {
		t.Errorf("got %v, and %v of another map", maps, other)
	}
	if pillar, edge := maps[0].Index().Clearance(r2.Vec{X: 3, Y: 3}, 9), maps[0].Index().Clearance(r2.Vec{X: 1, Y: 3}, 9); pillar != 0.5 || edge != 1 {
		t.Errorf("the pillar is %g m away, and the edge %g m", pillar, edge)
	}
}

func TestARepeatedMapIsNewsOnlyWhenItDiffers(t *testing.T) {
	for _, qos := range []ros.QoS{ros.DefaultQoS, ros.SensorDataQoS, ros.LatchedQoS} {
		var (
			sys   = embedded.New(embedded.Options{})
			grid  = &world.Grid{Width: 50, Height: 50, Resolution: 1, Cells: make([]int8, 2500)}
			heard []*Map
		)
		_, err := sys.Start(ros.Options{Name: "mapper"}, func(n *ros.Node) error {
			maps := ros.NewPublisher[nav_msgs.OccupancyGrid](n, "/map", qos)
			n.Every(time.Second, func() {
				m := wire.ToMap(n.Now().Header("map"), grid)
				maps.Publish(&m)
			})
			Listen(n, "map", func(m *Map) { heard = append(heard, m) })
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range []int{7, 2499} {
			sys.Run(3 * time.Second)
			grid.Cells[cell] = world.Occupied
		}
		sys.Run(3 * time.Second)
		if len(heard) != 3 || heard[0].World.Grid.Cells[7] != 0 || heard[1].World.Grid.Cells[2499] != 0 || heard[2].World.Grid.Cells[2499] == 0 {
			t.Errorf("%+v: %d maps were heard, or one was overwritten by the next", qos, len(heard))
		}
	}
}
