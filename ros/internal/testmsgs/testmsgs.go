// Package testmsgs holds interfaces that only tests use.
package testmsgs

//go:generate go run ../../../msgs/cmd/msggen sample_msgs
