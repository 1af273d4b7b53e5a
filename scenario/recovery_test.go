package scenario

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
)

func TestAFleetRecoversFromAStallBeforeItSetsOff(t *testing.T) {
	for name, c := range map[string]struct{ gap, period, want time.Duration }{
		"no stall":    {simulator.Step, simulator.Step, shortestRecovery},
		"one stall":   {time.Second, simulator.Step, recoveryTime},
		"always busy": {time.Second, time.Second, longestRecovery},
	} {
		var r recovery
		r.wanted(time.Minute, false)
		waited := time.Duration(0)
		for r.wanted(time.Minute+c.gap+waited, true) {
			waited += c.period
		}
		if waited != c.want {
			t.Errorf("%s: it waited for %v, want %v", name, waited, c.want)
		}
	}
}
