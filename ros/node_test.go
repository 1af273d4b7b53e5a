package ros_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
)

func TestWiringMistakesComeOutTogether(t *testing.T) {
	r := newRig(t)
	_, err := r.try(ros.Options{}, func(n *ros.Node) {
		ros.NewPublisher[std_msgs.Bool](n, "bad name", ros.LatchedQoS).Publish(&std_msgs.Bool{})
		ros.Subscribe(n, "shallow", ros.QoS{}, func(std_msgs.Bool) {}).Close()
		ros.NewClient(n, "9lives", std_srvs.Empty).Close()
		n.Every(0, func() {})
		n.After(0, func() { t.Error("a timer of a failed node ran") })
	})
	mentions(t, err, "node /n", `"bad name"`, "depth is 0", "starts with a digit", "must be positive")
	r.Run(ms)
	equal(t, r.probe.Nodes(), []string{"/probe"})
}

func TestARunningNodeOutlivesAWiringMistake(t *testing.T) {
	r := newRig(t)
	ros.Subscribe(r.probe, "a-b", ros.DefaultQoS, func(std_msgs.Bool) {})
	if r.Err() != nil || !r.probe.Active() || !strings.Contains(r.log.String(), `[ERROR] [0.000000000] [probe]: subscription to "a-b"`) {
		t.Errorf("error %v, log %s", r.Err(), &r.log)
	}
}

func TestFailShutsANodeDown(t *testing.T) {
	r, cause, stopped := newRig(t), errors.New("port closed"), 0
	r.node(ros.Options{}, func(n *ros.Node) {
		n.OnDeactivate(func() { stopped++ })
		n.Every(ms, func() { n.Fail(cause) })
	})
	r.Run(5 * ms)
	if !errors.Is(r.Err(), cause) || stopped != 1 {
		t.Errorf("error %v, stopped %d times", r.Err(), stopped)
	}
	equal(t, r.probe.Nodes(), []string{"/probe"})
}

func TestPostFromAnotherGoroutine(t *testing.T) {
	r, ran, posted := newRig(t), false, make(chan struct{})
	go func() {
		r.probe.Post(func() { ran = true })
		close(posted)
	}()
	<-posted
	equal(t, ran, false)
	r.Run(0)
	equal(t, ran, true)
}
