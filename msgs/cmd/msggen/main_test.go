package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func TestGeneratedFilesAreUpToDate(t *testing.T) {
	root := testenv.Root(t)
	for dir, args := range map[string][]string{
		"msgs":                  {"internal/standard", "switchyard_msgs=."},
		"msgs/internal/sample":  {"sample_msgs"},
		"ros/internal/testmsgs": {"sample_msgs"},
	} {
		t.Chdir(filepath.Join(root, dir))
		if err := run(".", true, args); err != nil {
			t.Errorf("run go generate ./%s: %v", dir, err)
		}
	}
}

func TestInAnotherModule(t *testing.T) {
	t.Chdir(t.TempDir())
	err := os.CopyFS(".", fstest.MapFS{
		"go.mod":               {Data: []byte("module example.com/robot\n")},
		"src/one/msg/Item.msg": {Data: []byte("geometry_msgs/Pose pose\n")},
		"src/two/msg/Box.msg":  {Data: []byte("one/Item[] items\n")},
		"src/README":           {},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := run("gen", true, []string{"src"}); err == nil {
		t.Error("the check passed before anything was written")
	}
	if err := run("gen", false, []string{"src"}); err != nil {
		t.Fatal(err)
	}
	if text, err := os.ReadFile("gen/two/box_msg.go"); !strings.Contains(string(text), `"example.com/robot/gen/one"`) {
		t.Errorf("got %s, %v", text, err)
	}
	for _, args := range [][]string{{"missing"}, {"gen"}, {"src/two"}, {"src", "src/one"}} {
		if run("gen", false, args) == nil {
			t.Errorf("no error for %v", args)
		}
	}
}
