package main

import (
	"fmt"
	"regexp"
	"runtime/debug"

	"github.com/switchyard-ros/switchyard/ros/rcl"
)

// release is the version in ament/package.xml and msgs/package.xml.
const release = "0.1.0"

// pseudoVersion matches Go's name for a commit that has no tag.
var pseudoVersion = regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12}.*)$`)

// version describes a build. Go knows its source unless it was made by go run, or outside a clone.
func version(build *debug.BuildInfo) string {
	source := "tag " + build.Main.Version
	if commit := pseudoVersion.FindStringSubmatch(build.Main.Version); commit != nil {
		source = "commit " + commit[1]
	} else if build.Main.Version == "(devel)" || build.Main.Version == "" {
		source = "commit unknown"
	}
	middleware := "without ROS 2"
	if rcl.Available {
		middleware = "with ROS 2"
	}
	return fmt.Sprintf("%s (%s, %s, %s)", release, source, build.GoVersion, middleware)
}
