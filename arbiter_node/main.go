// Arbiter_node runs the arbiter alone, as a ROS 2 node. It can stand in for
// twist_mux in front of any base.
//
//	arbiter_node [--twist-mux FILE...] [--ros-args ...]
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/switchyard-ros/switchyard/nodes/arbiter"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

func main() {
	if slices.Contains(os.Args, "-h") || slices.Contains(os.Args, "--help") {
		fmt.Print("usage: arbiter_node [--twist-mux FILE...] [--ros-args OPTION...]\n\n", arbiter.Usage, "\nROS's options:\n\n", rcl.Usage)
		return
	}
	options, setup, args, err := arbiter.FromArgs(os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, "arbiter_node:", err)
		os.Exit(2)
	}
	err = rcl.Run(context.Background(), args, rcl.Node{Options: options, Setup: setup})
	if errors.Is(err, rcl.ErrArguments) && slices.Contains(args, "--params-file") {
		err = fmt.Errorf("%w\nA twist_mux file that ROS refuses, such as one of ROS 1, can be given by --twist-mux FILE", err)
	}
	rcl.Exit(err)
}
