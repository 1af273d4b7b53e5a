package scenario

import (
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestTheGateGivesUpByTheWallClock(t *testing.T) {
	s := parse(t, "robots: [{name: r1, start: [0, 0], goals: [[2, 0]]}]")
	for _, speed := range []float64{MinSpeed, MaxSpeed} {
		system := embedded.New(embedded.Options{})
		g := &gate{director: NewDirector(s, Options{}), limit: startLimit}
		done := false
		g.director.OnDone = func() { done = true }
		n, err := system.Start(ros.Options{Name: "director", Parameters: map[string]any{"use_sim_time": true}}, g.setup)
		if err != nil {
			t.Fatal(err)
		}
		clock := ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS)
		var waited time.Duration
		for ; !done && waited < 2*startLimit; waited += time.Second {
			clock.Publish(&rosgraph_msgs.Clock{Clock: ros.Time(speed * float64(waited)).Stamp()})
			system.Run(time.Second)
			g.hold()
		}
		_, err = g.director.Result()
		if waited != startLimit+time.Second || err == nil || !strings.Contains(err.Error(), "could not start") {
			t.Errorf("at speed %v it waited for %v, and the error is %v", speed, waited, err)
		}
	}
}
