package ros_test

import (
	"slices"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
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
		// The default is for a publisher of one message, which may come at any time.
		for _, want := range []ros.QoS{qos, ros.DefaultQoS} {
			if len(ends) > 3 || !slices.ContainsFunc(ends, func(e ros.Endpoint) bool { return e.QoS == want.WithDepth(10) }) {
				t.Errorf("for %+v there are %+v", qos, ends)
			}
		}
	}
}

func TestALatchedPublisherSetsAndClearsALock(t *testing.T) {
	for _, qos := range everyQoS[2:] {
		for _, live := range []bool{true, false} {
			r := newRig(t)
			old := ros.NewPublisher[std_msgs.Bool](r.probe, "lock", qos)
			old.Publish(&std_msgs.Bool{Data: !live})
			on := false
			r.node(ros.Options{}, func(n *ros.Node) {
				ros.SubscribeToLock(n, "lock", func(now bool) { on = now })
			})
			r.Run(0)
			equal(t, on, !live)
			old.Publish(&std_msgs.Bool{Data: live})
			r.Run(0)
			equal(t, on, live)
		}
	}
}

func TestHistorySetsALockButDoesNotClearOneThatWasHeardLive(t *testing.T) {
	for _, qos := range everyQoS[2:] {
		for _, live := range []bool{true, false} {
			r := newRig(t)
			r.Place("robot", "n")
			r.Place("desk", "panel")
			heal := r.Partition("desk")
			on := false
			r.node(ros.Options{}, func(n *ros.Node) {
				ros.SubscribeToLock(n, "lock", func(now bool) { on = now })
			})
			panel := r.node(ros.Options{Name: "panel"}, func(*ros.Node) {})
			r.Run(2 * embedded.Lease)
			ros.NewPublisher[std_msgs.Bool](panel, "lock", qos).Publish(&std_msgs.Bool{Data: !live})
			button := ros.NewPublisher[std_msgs.Bool](r.probe, "lock", ros.DefaultQoS)
			button.Publish(&std_msgs.Bool{Data: live})
			r.Run(ms)
			equal(t, on, live)
			heal()
			r.Run(embedded.Lease)
			equal(t, on, true)
			button.Publish(&std_msgs.Bool{})
			r.Run(0)
			equal(t, on, false)
		}
	}
}
