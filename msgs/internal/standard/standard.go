// Package standard holds the field lists of the standard ROS 2 interfaces that
// Switchyard uses, one folder a package, as they are in Jazzy.
package standard

import "embed"

// Files holds PACKAGE/msg/*.msg and PACKAGE/srv/*.srv.
//
//go:embed */msg */srv
var Files embed.FS
