//go:build ros2

package schema

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// The types of test_msgs have every kind of field, and come from AMENT_PREFIX_PATH.
func TestHashesAreThoseOfROS(t *testing.T) {
	names := builtIn()
	samples := os.DirFS(filepath.Join(rostest.Prefix(t, "test_msgs"), "share"))
	for pattern, ending := range map[string]string{"test_msgs/msg/*.msg": "", "test_msgs/action/*.action": "_FeedbackMessage"} {
		files, err := fs.Glob(samples, pattern)
		if err != nil || len(files) == 0 {
			t.Fatalf("found no %s: %v", pattern, err)
		}
		for _, file := range files {
			names = append(names, strings.TrimSuffix(file, filepath.Ext(file))+ending)
		}
	}
	for _, name := range names {
		pkg, _, _ := strings.Cut(name, "/")
		text, err := os.ReadFile(filepath.Join(rostest.Prefix(t, pkg), "share", strings.TrimSuffix(name, "_FeedbackMessage")+".json"))
		if err != nil {
			t.Fatal(err)
		}
		var theirs struct {
			Hashes []struct {
				Name string `json:"type_name"`
				Hash string `json:"hash_string"`
			} `json:"type_hashes"`
		}
		if err := json.Unmarshal(text, &theirs); err != nil {
			t.Fatal(err)
		}
		want := ""
		for _, h := range theirs.Hashes {
			if h.Name == name {
				want = h.Hash
			}
		}
		if got := load(t, name).Hash(); got != want {
			t.Errorf("%s has the hash %s, and in ROS %s", name, got, want)
		}
	}
	t.Log(len(names), "types")
}
