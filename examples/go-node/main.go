// Patrol sends a robot round a list of places, and says why it waits.
//
//	go run . --demo                       # with a simulated robot, and no ROS
//	patrol --ros-args -r __ns:=/eastbound # on ROS 2, if built with -tags ros2
package main

import (
	"errors"
	"log"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func main() {
	if !slices.Contains(os.Args, "--demo") {
		rcl.Main(rcl.Node{Options: ros.Options{Name: "patrol"}, Setup: patrol})
	} else if err := demo(); err != nil {
		log.Fatal(err)
	}
}

// demo runs the node beside a scenario's, on a virtual clock. A test can do the same.
func demo() error {
	s, err := spec.Read(examples.Files, "corridor.yaml")
	if err != nil {
		return err
	}
	system := embedded.New(embedded.Options{Log: ros.NewConsole(os.Stdout, slog.LevelInfo)})
	for _, node := range append(scenario.Nodes(s),
		scenario.Node{Options: ros.Options{Name: "mission", Namespace: "eastbound"}, Setup: mission.Setup},
		scenario.Node{Options: ros.Options{Name: "patrol", Namespace: "eastbound"}, Setup: patrol},
	) {
		_, startErr := system.Start(node.Options, node.Setup)
		err = errors.Join(err, startErr)
	}
	system.Run(time.Minute)
	return errors.Join(err, system.Err())
}
