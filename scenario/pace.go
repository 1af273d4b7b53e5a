package scenario

import (
	"context"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
)

// The speeds at which /clock can be asked to run, as multiples of real time.
const (
	MinSpeed = 0.01
	MaxSpeed = 1000
)

// catchUp is the most lost time that a paced run makes up for.
const catchUp = 200 * time.Millisecond

// CheckSpeed returns an error unless speed is 0 or a multiple of real time that a run can keep to.
func CheckSpeed(speed float64) error {
	if speed != 0 && !(speed >= MinSpeed && speed <= MaxSpeed) {
		return fmt.Errorf("the speed is %v; it must be from %v to %v", speed, MinSpeed, MaxSpeed)
	}
	return nil
}

// viewing returns the viewers of an embedded run, and the node that draws for them or for a bag.
func viewing(options Options, robots int) []Node {
	if len(options.Viewers) == 0 && options.Bag == nil {
		return nil
	}
	rate := markers.DefaultRate / max(1, options.Pace)
	if len(options.Viewers) == 0 {
		const drawnEachSecond = 200 // robots, past which the pictures would be most of a bag
		rate = min(rate, max(1, drawnEachSecond/float64(robots)))
	}
	return append([]Node{{ros.Options{Name: "markers", Parameters: map[string]any{"rate": rate}}, markers.Setup}}, options.Viewers...)
}

// pacing returns the node that holds an embedded run to speed times real time and
// publishes /clock, or none if speed is 0. It only waits, so the run's result is the same.
func pacing(ctx context.Context, speed float64) []Node {
	if speed == 0 {
		return nil
	}
	return []Node{{ros.Options{Name: "clock"}, func(n *ros.Node) error {
		clock, due := ros.NewPublisher[rosgraph_msgs.Clock](n, "/clock", ros.DefaultQoS), time.Now()
		n.Every(simulator.Step, func() {
			due = due.Add(time.Duration(float64(simulator.Step) / speed))
			if time.Since(due) > catchUp {
				due = time.Now()
			}
			select {
			case <-time.After(time.Until(due)):
			case <-ctx.Done():
			}
			clock.Publish(&rosgraph_msgs.Clock{Clock: n.Now().Stamp()})
		})
		return nil
	}}}
}
