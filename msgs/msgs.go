// Package msgs is the root of the Go types of ROS 2 interfaces. Each ROS package
// has a Go package of the same name below it, such as msgs/geometry_msgs.
//
// This folder is also the ROS package switchyard_msgs. After changing a
// definition in msg, srv or action, run
//
//	go generate ./msgs
//
// A message is a plain struct. A service Foo is the structs FooRequest and
// FooResponse and a variable Foo that ties them together; an action Foo is
// FooGoal, FooResult, FooFeedback and a variable Foo. A constant BAR of Foo is
// FooBar. A type whose definition has default values also has a function NewFoo.
package msgs

import "embed"

//go:generate go run ./cmd/msggen internal/standard switchyard_msgs=.

// Definitions holds msg/*.msg and action/*.action of switchyard_msgs, for package schema.
//
//go:embed msg/*.msg action/*.action
var Definitions embed.FS

// Service names a service type, and carries the Go types of its two messages so
// that servers and clients can infer them.
type Service[Request, Response any] struct {
	TypeName string // such as "std_srvs/srv/Trigger"
}

// Action names an action type, and carries the Go types of its three messages.
type Action[Goal, Result, Feedback any] struct {
	TypeName string // such as "test_msgs/action/Fibonacci"
}
