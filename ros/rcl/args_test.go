package rcl

import (
	"strings"
	"testing"
)

func TestSplitArgs(t *testing.T) {
	own, forROS := SplitArgs(strings.Fields("a --ros-args -r x:=y -- -b -- c --ros-args -p z:=1"))
	if got, want := strings.Join(own, " "), "a -b -- c"; got != want {
		t.Errorf("the program got %q, want %q", got, want)
	}
	if got, want := strings.Join(forROS, " "), "--ros-args -r x:=y -- --ros-args -p z:=1"; got != want {
		t.Errorf("ROS got %q, want %q", got, want)
	}
}

func TestBadCommandLines(t *testing.T) {
	for args, want := range map[string]string{
		"-p x:=1":           `unexpected argument "-p"`,
		"--ros-args -- x":   `unexpected argument "x"`,
		"--ros-args -r":     "-r needs a value",
		"--ros-args -p -- ": "-p needs a value",
	} {
		if _, err := readCommandLine(strings.Fields(args)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
}
