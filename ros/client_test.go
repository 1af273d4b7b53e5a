package ros_test

import (
	"errors"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/testmsgs/sample_msgs"
)

type (
	echoRequest  = sample_msgs.EchoRequest
	echoResponse = sample_msgs.EchoResponse
)

// slowEcho answers after a second, and then tries to answer again.
func slowEcho(n *ros.Node) {
	ros.ServeDeferred(n, "echo", sample_msgs.Echo, func(req echoRequest, reply func(echoResponse)) {
		n.After(time.Second, func() {
			reply(echoResponse(req))
			reply(echoResponse{Word: "more"})
		})
	})
}

func TestCallsWaitForTheServerInOrder(t *testing.T) {
	r := newRig(t)
	var got []string
	c := ros.NewClient(r.probe, "echo", sample_msgs.Echo)
	note := func(res echoResponse, err error) {
		got = append(got, res.Word)
		if err != nil {
			t.Error(err)
		}
	}
	c.WhenReady(ros.NoTimeout, func(err error) { note(echoResponse{Word: "up"}, err) })
	c.Call(echoRequest{Word: "a"}, time.Minute, note)
	r.Run(5 * time.Second)
	equal(t, c.Ready(), false)
	r.node(ros.Options{}, slowEcho)
	c.Call(echoRequest{Word: "b"}, ros.NoTimeout, note)
	r.Run(time.Hour)
	equal(t, got, []string{"up", "a", "b"})
}

func TestFailedCalls(t *testing.T) {
	r := newRig(t)
	c := ros.NewClient(r.probe, "echo", sample_msgs.Echo)
	try := func(word string, timeout time.Duration, meanwhile func()) error {
		var errs []error
		c.Call(echoRequest{Word: word}, timeout, func(_ echoResponse, err error) { errs = append(errs, err) })
		equal(t, len(errs), 0)
		r.Run(ms)
		meanwhile()
		r.Run(time.Minute)
		equal(t, len(errs), 1)
		return errors.Join(errs...)
	}
	if err := try("a", time.Second, func() {}); !errors.Is(err, ros.ErrNoServer) {
		t.Errorf("with no server: %v", err)
	}
	server := r.node(ros.Options{}, slowEcho)
	if err := try("a", 500*ms, func() {}); !errors.Is(err, ros.ErrTimeout) {
		t.Errorf("with a slow server: %v", err)
	}
	mentions(t, try("too long", ros.NoTimeout, func() {}), "calling /echo", "over the bound")
	if err := try("a", ros.NoTimeout, func() { r.Kill(server) }); !errors.Is(err, ros.ErrServerLost) {
		t.Errorf("with a killed server: %v", err)
	}
}

func TestAClosedClientIsSilent(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{}, slowEcho)
	c := ros.NewClient(r.probe, "echo", sample_msgs.Echo)
	c.Call(echoRequest{}, time.Minute, func(_ echoResponse, err error) { t.Errorf("called back with %v", err) })
	c.Close()
	r.Run(time.Hour)
}
