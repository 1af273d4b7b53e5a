package faults

import (
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// vehicle is a robot's computer and body.
type vehicle struct {
	*judge.Robot
	index     int
	processes []*process
	witnessed *witness.Robot

	// How many faults keep it without power, without a follower, and without an arbiter.
	powerCuts, followerCrashes, arbiterCrashes int
	overloads                                  []*spec.Fault
	held                                       bool        // whether somebody carries it
	places                                     []geom.Pose // where it may be put down, the best first
	locating                                   bool        // whether it waits to be told where it is
}

func (v *vehicle) up() bool { return v.powerCuts == 0 && v.followerCrashes == 0 && !v.held }

// locates reports whether p is the node that puts the robot on the map.
func (p *process) locates() bool {
	return p.Options.Name == "localization" || p.Options.Name == parts.Localizer.Name
}

func (in *Injector) crashRobot(f *spec.Fault, v *vehicle) {
	what, count := v.Name, &v.powerCuts
	switch f.Only {
	case spec.Arbiter: // The mission has to survive that.
		what, count = "the arbiter of "+v.Name, &v.arbiterCrashes
		in.tally.ArbiterCrashes++
	case spec.Follower:
		what, count = "the follower of "+v.Name, &v.followerCrashes
		in.tally.FollowerCrashes++
		in.operator.expectLoss(v.Robot)
	default:
		in.tally.RobotCrashes++
		in.operator.expectLoss(v.Robot)
	}
	*count++
	in.tell("%s crashes", what)
	in.power(v)
	if f.For == 0 {
		in.operator.abandon(v.Robot, judge.Stuck, what+" has crashed")
	}
	in.after(f, func() {
		*count--
		in.tell("%s starts again", what)
		in.power(v)
	})
}

// power starts and kills a robot's nodes as its faults have it.
func (in *Injector) power(v *vehicle) {
	v.Unpowered = v.powerCuts > 0
	if v.Unpowered {
		in.hands.Lock(v.index)
	}
	for _, p := range v.processes {
		switch {
		case p.Options.Name == "emulator": // It stands for the machine.
		case v.powerCuts > 0 || v.followerCrashes > 0 && p.Options.Name == spec.Follower || v.arbiterCrashes > 0 && p.Options.Name == spec.Arbiter:
			p.kill(in.system)
		case !p.locates():
			in.fail(p.start(in.system))
		case p.node == nil:
			in.locate(v)
		}
	}
}

// locate tells a robot that stands still where it is, as its operator would.
func (in *Injector) locate(v *vehicle) {
	if v.locating || v.Quirks.AMCL { // The simulator places its AMCL.
		return
	}
	v.locating = true
	var odometry *ros.Subscription
	odometry = ros.SubscribeInPlace(in.node, "/"+v.Namespace+"/odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		if v.powerCuts > 0 || v.held {
			return
		}
		odometry.Close()
		v.locating = false
		p, pose := v.processes[slices.IndexFunc(v.processes, (*process).locates)], in.hands.Pose(v.index)
		if p.Options.Name != parts.Localizer.Name {
			pose = pose.Compose(v.Quirks.Unturned(tf.FromPose(m.Pose.Pose)).Inverse())
		}
		p.kill(in.system)
		p.set("x", pose.X)
		p.set("y", pose.Y)
		p.set("heading", pose.Heading)
		in.fail(p.start(in.system))
	})
}
