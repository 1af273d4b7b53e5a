package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// elbowRoom is what a carrier leaves, in metres, beyond the margins of two robots.
	elbowRoom = 0.1
	// carrierPatience is how long a carrier waits for a place before looking for another.
	carrierPatience = 5 * time.Second
)

// vehicle is a robot's computer and body.
type vehicle struct {
	*robot
	index     int
	processes []*process
	witnessed *witness.Robot

	// How many faults keep it without power, and without a follower.
	powerCuts, followerCrashes int
	held                       bool // whether somebody carries it
	locating                   bool // whether it waits to be told where it is
}

func (v *vehicle) up() bool { return v.powerCuts == 0 && v.followerCrashes == 0 && !v.held }

// locates reports whether p is the node that puts the robot on the map.
func (p *process) locates() bool {
	return p.Options.Name == "localization" || p.Options.Name == parts.Localizer.Name
}

func (t *site) crashRobot(f *spec.Fault, v *vehicle) {
	t.operator.expectLoss(v.robot)
	what, count := v.Name, &v.powerCuts
	if f.FollowerOnly {
		what, count = "the follower of "+v.Name, &v.followerCrashes
		t.tally.FollowerCrashes++
	} else {
		t.tally.RobotCrashes++
	}
	*count++
	t.tell("%s crashes", what)
	t.power(v)
	if f.For == 0 {
		t.operator.abandon(v.robot, Stuck, what+" has crashed")
	}
	t.after(f, func() {
		*count--
		t.tell("%s starts again", what)
		t.power(v)
	})
}

// power starts and kills a robot's nodes as its faults have it.
func (t *site) power(v *vehicle) {
	if v.powerCuts > 0 {
		t.hands.Lock(v.index)
	}
	for _, p := range v.processes {
		switch {
		case p.Options.Name == "emulator": // It stands for the machine.
		case v.powerCuts > 0 || v.followerCrashes > 0 && p.Options.Name == "follower":
			p.kill(t.system)
		case !p.locates():
			t.fail(p.start(t.system))
		case p.node == nil:
			t.locate(v)
		}
	}
}

// locate tells a robot that stands still where it is, as its operator would.
func (t *site) locate(v *vehicle) {
	if v.locating {
		return
	}
	v.locating = true
	var odometry *ros.Subscription
	odometry = ros.SubscribeInPlace(t.node, "/"+v.Namespace+"/odom", ros.SensorDataQoS, func(m *nav_msgs.Odometry) {
		if v.powerCuts > 0 || v.held {
			return
		}
		odometry.Close()
		v.locating = false
		p, pose := v.processes[slices.IndexFunc(v.processes, (*process).locates)], t.hands.Pose(v.index)
		if p.Options.Name != parts.Localizer.Name {
			pose = pose.Compose(tf.FromPose(m.Pose.Pose).Inverse())
		}
		p.kill(t.system)
		p.set("x", pose.X)
		p.set("y", pose.Y)
		p.set("heading", pose.Heading)
		t.fail(p.start(t.system))
	})
}

// carry takes a robot off the floor, and puts it down again if the fault has an end.
func (t *site) carry(f *spec.Fault, v *vehicle) {
	if v.held {
		t.tell("%s is off the floor already", v.Name)
		t.played()
		return
	}
	from, removed := t.hands.Pose(v.index), f.Kind == spec.Remove
	v.held = true
	t.hands.Lift(v.index, from)
	t.operator.expectLoss(v.robot)
	if removed {
		t.tally.Removed++
		t.tell("the operator switches %s off, takes it off the floor, and removes it from the fleet", v.Name)
		v.powerCuts++
		t.power(v)
		v.witnessed.Remove()
		t.operator.remove(v.robot, true)
	} else {
		t.tally.Carried++
		t.tell("%s is picked up at %s", v.Name, placeOf(from))
	}
	if f.For == 0 {
		t.operator.abandon(v.robot, Cancelled, "the operator removed it")
		t.played()
		return
	}
	places := []geom.Pose{from, v.Start}
	if f.To != nil {
		places = slices.Insert(places, 0, *f.To)
	}
	t.node.After(f.For, func() {
		t.putDown(v, places, t.now(), func() {
			if v.held = false; removed {
				v.powerCuts--
				t.operator.remove(v.robot, false)
				t.power(v)
			}
			t.locate(v)
			t.played()
		})
	})
}

// putDown waits until the first of some places is clear, or after a while any of them.
func (t *site) putDown(v *vehicle, places []geom.Pose, since time.Duration, done func()) {
	const pause = 2 * simulator.Step
	i := slices.IndexFunc(places, func(p geom.Pose) bool { return t.clear(v, p.Point()) })
	if i < 0 || i > 0 && t.now()-since < carrierPatience {
		t.node.After(pause, func() { t.putDown(v, places, since, done) })
		return
	}
	at := places[i]
	t.hands.Lift(v.index, at)
	v.pose, v.arrival = at, arrival{} // It has not driven there, and is at no goal.
	t.node.After(pause, func() {
		if !t.clear(v, at.Point()) {
			t.putDown(v, places, since, done)
			return
		}
		t.tell("%s is put down at %s", v.Name, placeOf(at))
		t.hands.PutDown(v.index)
		done()
	})
}

func placeOf(p geom.Pose) string {
	return strings.ReplaceAll(fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y), "-0.0", "0.0")
}

// clear reports whether no other robot is at a place, or has the right to drive there.
// Nothing can protect a robot that is put down in front of a blind one.
func (t *site) clear(v *vehicle, at r2.Vec) bool {
	room := 0.0
	for _, r := range t.director.robots {
		gap := v.Margin + v.PoseError + r.Margin + r.PoseError + elbowRoom
		if room = max(room, gap); r != v.robot && geom.Distance(r.pose.Point(), at) < v.Radius+r.Radius+gap {
			return false
		}
	}
	return v.witnessed.Holder(at.X, at.Y, room) == ""
}
