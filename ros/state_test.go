package ros_test

import (
	"slices"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

var everyQoS = []ros.QoS{ros.DefaultQoS, ros.SensorDataQoS, ros.LatchedQoS, {Depth: 1, BestEffort: true, TransientLocal: true}}

func (r *rig) hearState() *[]string {
	var heard []string
	r.node(ros.Options{}, func(n *ros.Node) {
		ros.SubscribeToState(n, "state", 10, func(m *std_msgs.String) { heard = append(heard, m.Data) })
	})
	return &heard
}

func TestAStateIsHeardFromEveryPairOfPublishers(t *testing.T) {
	for _, early := range everyQoS {
		for _, late := range everyQoS {
			r := newRig(t)
			first := ros.NewPublisher[std_msgs.String](r.probe, "state", early)
			first.Publish(&std_msgs.String{Data: "before"})
			heard := r.hearState()
			r.Run(0)
			ros.NewPublisher[std_msgs.String](r.probe, "state", late).Publish(&std_msgs.String{Data: "second"})
			r.Run(0)
			if slices.Contains(*heard, "before") != early.TransientLocal || !slices.Contains(*heard, "second") {
				t.Errorf("of %+v and then %+v it heard %q", early, late, *heard)
			}
			first.Publish(&std_msgs.String{Data: "last"})
			r.Run(0)
			equal(t, (*heard)[len(*heard)-1], "last")
			equal(t, len(r.Warnings()), 0)
		}
	}
}

func TestALatchedStateIsHeardBesideAVolatilePublisher(t *testing.T) {
	r := newRig(t)
	ros.NewPublisher[std_msgs.String](r.probe, "state", ros.SensorDataQoS)
	ros.NewPublisher[std_msgs.String](r.probe, "state", ros.LatchedQoS).Publish(&std_msgs.String{Data: "on"})
	heard := r.hearState()
	r.Run(0)
	equal(t, *heard, []string{"on"})
}

func TestAStateIsHeardReliablyWhereThatIsOffered(t *testing.T) {
	for _, qos := range everyQoS {
		r := newRig(t)
		r.hearState()
		ros.NewPublisher[std_msgs.String](r.probe, "state", qos)
		r.Run(0)
		ends := r.probe.Subscribers("state")
		if len(ends) > 2 || !slices.ContainsFunc(ends, func(e ros.Endpoint) bool { return e.QoS == qos.WithDepth(10) }) {
			t.Errorf("for %+v there are %+v", qos, ends)
		}
	}
}
