package ros_test

import (
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
)

func TestResolve(t *testing.T) {
	remap := map[string]string{"scan": "/laser", "/tf": "tf", "tf": "not_chained", "~/out": "cmd_vel"}
	n := newRig(t).node(ros.Options{Namespace: "fleet/r1", Remap: remap}, func(*ros.Node) {})
	for name, want := range map[string]string{
		"odom": "/fleet/r1/odom", "/map": "/map", "~": "/fleet/r1/n", "~/a/b": "/fleet/r1/n/a/b",
		"scan": "/laser", "/fleet/r1/scan": "/laser", "/scan": "/scan", "/tf": "/fleet/r1/tf", "~/out": "/fleet/r1/cmd_vel",
	} {
		if got, err := n.Resolve(name); got != want {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, want)
		}
	}
	for _, name := range []string{"", "/", "a/", "a//b", "~a", "a/~", "1a", "a/1", "é", strings.Repeat("a", 250)} {
		if got, err := n.Resolve(name); err == nil {
			t.Errorf("%q resolved to %s", name, got)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]ros.Options{
		"node name":           {Name: "a/b"},
		`namespace "r-1"`:     {Namespace: "r-1"},
		"remapping a:=b c":    {Remap: map[string]string{"a": "b c"}},
		"is already remapped": {Remap: map[string]string{"a": "b", "/a": "c"}},
		"already running":     {Name: "probe"},
	} {
		_, err := newRig(t).try(o, func(*ros.Node) {})
		mentions(t, err, want)
	}
}
