package mission

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
)

// fleetWait is the time that the other robots' transforms are given to arrive.
const fleetWait = time.Second

// intake lets goals in once their frames can be known. To hear every robot's transforms is much
// of the cost of a fleet, so it begins only with the first goal in a frame that is not known.
type intake struct {
	tf         *tf.Listener
	hearsFleet bool
	waiting    []func() // oldest first
	timer      *ros.Timer
}

func newIntake(n *ros.Node) *intake {
	in := &intake{tf: tf.NewListener(n, nil)}
	in.timer = n.NewTimer(func() {
		waiting := in.waiting
		in.waiting = nil
		for _, start := range waiting {
			start()
		}
	})
	// The action servers abort their goals then.
	n.OnDeactivate(func() { in.waiting = nil })
	return in
}

// admit calls start now or soon, and in the order of the goals. Poses that name no frame are in the one given.
func (in *intake) admit(mapFrame string, poses []geometry_msgs.PoseStamped, frame string, start func()) {
	unknown := func(p geometry_msgs.PoseStamped) bool {
		_, err := in.tf.Lookup(mapFrame, cmp.Or(p.Header.FrameID, frame, mapFrame))
		return err != nil
	}
	if !in.hearsFleet && slices.ContainsFunc(poses, unknown) {
		in.hearsFleet = true
		in.tf.HearFleet()
		in.timer.Reset(fleetWait)
	}
	if in.timer.Running() {
		in.waiting = append(in.waiting, start)
	} else {
		start()
	}
}
