package schema

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/internal/sample/sample_msgs"
	"github.com/switchyard-ros/switchyard/msgs/internal/standard"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
)

func load(t testing.TB, name string) *Schema {
	t.Helper()
	text, err := Find(name)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func install(t testing.TB, files map[string]string) {
	prefix := t.TempDir()
	t.Setenv("AMENT_PREFIX_PATH", t.TempDir()+string(filepath.ListSeparator)+prefix)
	for name, text := range files {
		file := filepath.Join(prefix, "share", name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func installSamples(t testing.TB) {
	files := map[string]string{}
	for _, name := range []string{"sample_msgs/msg/Everything.msg", "sample_msgs/msg/Nothing.msg", "sample_msgs/msg/Wide.msg"} {
		text, err := os.ReadFile("../internal/sample/" + name)
		if err != nil {
			t.Fatal(err)
		}
		files[name] = "\ufeff" + strings.ReplaceAll(string(text), "\n", "\r\n") + "# 20 \xb0C"
	}
	install(t, files)
}

func expectCells(t *testing.T, m cdr.Message, want map[string]string) {
	t.Helper()
	s := load(t, m.TypeName())
	data, _ := cdr.Marshal(m)
	cells, err := s.Cells(nil, data)
	if err != nil || len(cells) != len(s.Columns()) {
		t.Fatalf("%d cells for %d columns: %v", len(cells), len(s.Columns()), err)
	}
	got := map[string]string{}
	for i, name := range s.Columns() {
		got[name] = cells[i]
	}
	for name, cell := range want {
		if got[name] != cell {
			t.Errorf("%s is %q, not %q", name, got[name], cell)
		}
	}
	for size := range data {
		if _, err := s.Cells(nil, data[:size]); err == nil {
			t.Fatalf("the first %d of %d bytes pass for a message", size, len(data))
		}
	}
}

func TestCellsAgreeWithGeneratedCode(t *testing.T) {
	installSamples(t)
	m := sample_msgs.NewEverything()
	m.None, m.Nothings = []float64{math.NaN(), math.Inf(-1), 0.1}, make([]sample_msgs.Nothing, 2)
	expectCells(t, &m, map[string]string{
		"on": "true", "raw": "7", "letter": "65", "i8": "-8", "i16": "-16", "u16": "16", "i32": "-32", "u32": "32", "i64": "-64",
		"u64": "18446744073709551615", "f32": "1.5", "f64": "-0.0025", "type_name": `a "b"`, "flags[1]": "false", "few": "[1,-2]",
		"none": "[NaN,-Infinity,0.1]", "words": `["a,b","c"]`, "nothings": "[{},{}]", "turns[1].w": "1",
	})
	expectCells(t, &sample_msgs.Wide{Text: "åß"}, map[string]string{"text": "åß"})
	path := nav_msgs.Path{Poses: []geometry_msgs.PoseStamped{{}}}
	expectCells(t, &path, map[string]string{
		"header.stamp.sec": "0",
		"poses": `[{"header":{"stamp":{"sec":0,"nanosec":0},"frame_id":""},` +
			`"pose":{"position":{"x":0,"y":0,"z":0},"orientation":{"x":0,"y":0,"z":0,"w":0}}}]`,
	})
}

// builtIn returns the names of the messages that need no ROS.
func builtIn() (names []string) {
	files, _ := fs.Glob(standard.Files, "*/msg/*.msg")
	own, _ := fs.Glob(msgs.Definitions, "msg/*.msg")
	for _, file := range own {
		files = append(files, "switchyard_msgs/"+file)
	}
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file, ".msg"))
	}
	return names
}

func TestEveryOwnTypeIsBuiltIn(t *testing.T) {
	t.Setenv("AMENT_PREFIX_PATH", "")
	names := builtIn()
	for _, name := range names {
		load(t, name)
	}
	got := load(t, "switchyard_msgs/action/GoToPoses_FeedbackMessage").Columns()
	if len(names) < 50 || got[0] != "goal_id.uuid[0]" || got[16] != "feedback.remaining" {
		t.Errorf("there are %d types, and feedback has %v", len(names), got)
	}
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	files := map[string]string{
		"p/msg/Loop.msg": "Loop[] next", "p/msg/Typo.msg": "\nfloat46 x", "p/msg/Needy.msg": "q/Thing thing", "p/msg/Wide9.msg": "bool b",
	}
	for i := range 9 {
		files[fmt.Sprintf("p/msg/Wide%d.msg", i)] = fmt.Sprintf("Wide%d[64] all", i+1)
	}
	install(t, files)
	for name, want := range map[string]string{
		"p/msg/Loop": "p/Loop contains itself", "p/msg/Typo": "Typo.msg:2:", "p/msg/Needy": "source the workspace of q",
		"p/msg/Wide0": "over 10000 fields", "p/srv/Call": "not a type of message",
	} {
		if _, err := Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", name, err, want)
		}
	}
}

func FuzzCells(f *testing.F) {
	installSamples(f)
	m := sample_msgs.NewEverything()
	text, _ := Find(m.TypeName())
	data, _ := cdr.Marshal(&m)
	f.Add(text, data)
	f.Add("A[16777216] a"+divider+"sample_msgs/A\nbool[16777216] b", data)
	f.Fuzz(func(t *testing.T, text string, data []byte) {
		s, err := Parse(m.TypeName(), text)
		if err != nil {
			return
		}
		if cells, err := s.Cells(nil, data); err == nil && len(cells) != len(s.Columns()) {
			t.Errorf("%d cells for %d columns", len(cells), len(s.Columns()))
		}
	})
}
