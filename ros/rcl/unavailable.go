//go:build !ros2 || !cgo

package rcl

import "context"

// Available reports whether the program was built with ROS 2.
const Available = false

func run(context.Context, commandLine, []Node) error { return ErrUnavailable }
