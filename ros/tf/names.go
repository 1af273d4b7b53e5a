package tf

import (
	"path"
	"slices"
	"strings"
)

// NamedFor reports whether a frame bears the name of the robot in a namespace, as r1/base_link
// does for /r1. On the shared topics, any other may be another robot's.
func NamedFor(frame, namespace string) bool {
	return slices.Contains(strings.Split(frame, "/"), path.Base(namespace))
}
