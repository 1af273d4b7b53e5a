package main

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/switchyard-ros/switchyard/bridge/ros1"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario"
)

func bridgeROS1(n *ros.Node) error {
	err := ros1.Setup(n)
	if errors.As(err, new(ros1.InputError)) {
		return inputError{err}
	}
	return err
}

// viewersInROS1 returns the nodes that show a run in ROS 1. The bridge logs even without
// --verbose, since a master that is missing would otherwise go unseen.
func viewersInROS1(config string, log slog.Handler) ([]scenario.Node, error) {
	c, err := ros1.Load(config)
	if err == nil {
		err = ros1.CheckEnvironment()
	}
	if err != nil {
		return nil, fmt.Errorf("--ros1: %w", err)
	}
	return []scenario.Node{
		// Under the usual name it would displace the bridge of a real robot.
		{Options: ros.Options{Name: "switchyard_run", Log: log}, Setup: ros1.New(c)},
	}, nil
}
