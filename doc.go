// Package switchyard is an event-driven control stack for mobile robots: ROS 2
// nodes in Go that drive a fleet with no collision and no deadlock.
//
// This package has no code. Start with the command in cmd/switchyard, with package
// ros to write a node, or with package control/fleet/traffic for the supervisor's core.
package switchyard
