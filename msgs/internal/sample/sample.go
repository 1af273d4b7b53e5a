// Package sample holds interfaces that use all of the definition syntax, for tests.
package sample

//go:generate go run ../../cmd/msggen sample_msgs
