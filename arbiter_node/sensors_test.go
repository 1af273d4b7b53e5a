//go:build ros2

package main

import (
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

func TestItHeedsWhatRealPeersPublish(t *testing.T) {
	for name, options := range map[string][]string{
		"volatile_map": {"--params-file", "../params/arbiter.yaml"},
		"named_lidar":  {"-p", "envelope.scan_topics:=[scan]"},
		"silent_lidar": nil,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := rostest.NewHost(t)
			arbiter := host.Start(rostest.Executable(t, "arbiter_node"), append([]string{"--ros-args"}, options...)...)
			host.Python("testdata/sensors.py", name).Succeed()
			arbiter.Stop()
		})
	}
}
