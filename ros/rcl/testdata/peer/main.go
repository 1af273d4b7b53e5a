// Peer is the Go side of the tests against rclpy. They build it in a module of its
// own, with the types of test_msgs and a list of all types that they generate.
//
//	peer NODE... [--ros-args ...]
package main

import (
	"os"

	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/world"
)

func main() {
	grid := &world.Grid{Width: 1500, Height: 1000, Resolution: 0.25, Cells: make([]int8, 1500*1000)}
	for i := range grid.Cells {
		grid.Cells[i] = int8(i % 101)
	}
	setups := map[string]ros.Setup{
		"mirror": mirror, "lab": lab, "second": lab, "flood": flood, "drain": drain, "lost": lost, "watcher": watcher,
		"arbiter": arbiter.Setup, "unicycle": unicycle.Setup, "map": mapserver.New(&world.World{Grid: grid}),
	}
	names, args := rcl.SplitArgs(os.Args[1:])
	var nodes []rcl.Node
	for _, name := range names {
		nodes = append(nodes, rcl.Node{Options: ros.Options{Name: name}, Setup: setups[name]})
	}
	os.Args = append(os.Args[:1], args...)
	rcl.Main(nodes...)
}
