package rcl

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

func writeParams(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "params.yaml")
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestRunEmbeddedTakesROSArguments(t *testing.T) {
	file := writeParams(t, `
/**:
  ros__parameters: {speed: 1, label: "007", wheel: {sizes: [1, 2.5]}}
r1:
  b:
    ros__parameters: {speed: 2, label: ""}
`)
	var got []string
	setup := func(n *ros.Node) error {
		topic, err := n.Resolve("cmd_vel")
		got = append(got, fmt.Sprintf("%s %s %v %q %v %v", n.FullName(), topic,
			ros.Declare(n, "speed", 0.0, "").Get(), ros.Declare(n, "label", "none", "").Get(),
			ros.Declare(n, "wheel.sizes", []float64{}, "").Get(), ros.Declare(n, "lit", false, "").Get()))
		n.After(time.Millisecond, n.Shutdown)
		return err
	}
	args := strings.Fields("--ros-args -r __ns:=/r1 -r c:__node:=d -r b:cmd_vel:=~/out -r /r1/cmd_vel:=/all --params-file FILE -p d:speed:=3e-1 -p lit:=True --log-level error")
	args[10] = file
	err := RunEmbedded(t.Context(), args, Node{ros.Options{Name: "a"}, setup}, Node{ros.Options{Name: "b"}, setup}, Node{ros.Options{Name: "c"}, setup})
	want := `/r1/a /all 1 "007" [1 2.5] true; /r1/b /r1/b/out 2 "" [1 2.5] true; /r1/d /all 0.3 "007" [1 2.5] true`
	if err != nil || strings.Join(got, "; ") != want {
		t.Errorf("got %s and %v, want %s", strings.Join(got, "; "), err, want)
	}
}

func TestRunEmbeddedRefusesBadArguments(t *testing.T) {
	for args, want := range map[[2]string]string{
		{"-p", "speed"}:         "write NAME:=VALUE",
		{"-p", "speed:=[1"}:     "-p speed:=[1: ",
		{"-r", "__ns:=r1"}:      "__ns:=/NAMESPACE",
		{"-r", "a:=b-c"}:        "holds '-'",
		{"--log-level", "loud"}: "write debug",
		{"--enclave", "/a"}:     "with no ROS 2 the options are",
		{"speed:=1", "--"}:      "needs -p before it",
		{"--params-file", writeParams(t, "a:\n  speed: 1\n")}: "params.yaml:2:10: parameters go under",
	} {
		err := RunEmbedded(t.Context(), []string{"--ros-args", args[0], args[1]}, Node{ros.Options{Name: "a"}, func(*ros.Node) error { return errors.New("started") }})
		if !errors.Is(err, ErrArguments) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
}
