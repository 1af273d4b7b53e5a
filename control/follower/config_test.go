package follower

import (
	"math"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestBadConfigIsNamedAndNeverDrives(t *testing.T) {
	if err := DefaultConfig().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Config){
		"margin is 0 m":        func(c *Config) { c.Margin = 0 },
		"max speed is NaN":     func(c *Config) { c.MaxSpeed = math.NaN() },
		"max accel is +Inf":    func(c *Config) { c.MaxAccel = math.Inf(1) },
		"delay is -0.001 s":    func(c *Config) { c.Delay = -ms },
		"period is 0 s":        func(c *Config) { c.Period = 0 },
		"heading gain is -1/s": func(c *Config) { c.HeadingGain = -1 },
	} {
		c := DefaultConfig()
		spoil(&c)
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		f := New(c)
		f.SetRoute(lane(1, 1))
		f.Grant(1)
		if got := f.Step(0, geom.Pose{}, geom.Twist{}); got.Command != (geom.Twist{}) {
			t.Errorf("%s: got %+v", want, got)
		}
	}
}
