package supervisor

import (
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

// Slowed is New for a planner that takes so much longer over each request.
func Slowed(c Config, by time.Duration) ros.Setup {
	return (&supervisor{Config: c, slowdown: by}).setup
}
