package ros_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

const ms = time.Millisecond

// rig is a system with a node, probe, from which a test plays the outside world.
type rig struct {
	*embedded.System
	t     *testing.T
	probe *ros.Node
	log   strings.Builder
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	r.System = embedded.New(embedded.Options{Log: ros.NewConsole(&r.log, slog.LevelDebug)})
	r.probe = r.node(ros.Options{Name: "probe"}, func(*ros.Node) {})
	return r
}

// node starts a node, called n unless the options say otherwise.
func (r *rig) node(o ros.Options, wire func(*ros.Node)) *ros.Node {
	r.t.Helper()
	n, err := r.try(o, wire)
	if err != nil {
		r.t.Fatal(err)
	}
	return n
}

func (r *rig) try(o ros.Options, wire func(*ros.Node)) (*ros.Node, error) {
	if o.Name == "" {
		o.Name = "n"
	}
	return r.Start(o, func(n *ros.Node) error {
		wire(n)
		return nil
	})
}

func (r *rig) listen(topic string, qos ros.QoS) *[]string {
	var heard []string
	ros.Subscribe(r.probe, topic, qos, func(m std_msgs.String) { heard = append(heard, m.Data) })
	return &heard
}

func call[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](r *rig, name string, service msgs.Service[Req, Res], req Req) (res Res) {
	r.t.Helper()
	ros.NewClient[Req, Res, PReq, PRes](r.probe, name, service).Call(req, time.Second, func(got Res, err error) {
		res = got
		if err != nil {
			r.t.Error(err)
		}
	})
	r.Run(0)
	return res
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func mentions(t *testing.T, err error, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
