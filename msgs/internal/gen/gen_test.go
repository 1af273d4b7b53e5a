package gen

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
)

func generate(definitions map[string]string) (map[string][]byte, error) {
	fsys := fstest.MapFS{}
	for name, text := range definitions {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	pkgs, err := LoadAll(fsys, ".")
	if err != nil {
		return nil, err
	}
	return Generate(pkgs, "example.com/m")
}

func TestSource(t *testing.T) {
	files, err := generate(map[string]string{
		"a/msg/TFState.msg":       "uint8 STATE_ON=1\nuint8 LOG=2\n# Its name.\nstring frame_id\nb/Part part\nstd_msgs/Header header",
		"a/msg/TFStateLog.msg":    "",
		"a/srv/TFState.srv":       "---",
		"a/action/MoveArm.action": "---\n---",
		"b/msg/Part.msg":          "int8 size 3",
	})
	if err != nil {
		t.Fatal(err)
	}
	for file, wants := range map[string][]string{
		"a/tf_state_msg.go": {
			"// Its name.\n\tFrameID string", `"example.com/m/b"`, msgsPath + "/std_msgs", "TFStateOn ", "TFStateLog_ ",
			"m.Part = b.NewPart()", "MSG: b/Part\nint8 size 3\n", "MSG: builtin_interfaces/Time\n",
		},
		"a/tf_state_srv.go":    {"var TFStateService = msgs.Service[TFStateServiceRequest,", `"a/srv/TFState_Response"`},
		"a/move_arm_action.go": {"msgs.Action[MoveArmGoal, MoveArmResult, MoveArmFeedback]"},
	} {
		for _, want := range wants {
			if !strings.Contains(string(files[file]), want) {
				t.Errorf("%s lacks %q", file, want)
			}
		}
	}
}

func TestBadReferences(t *testing.T) {
	for want, definitions := range map[string]map[string]string{
		"a/msg/A.msg:2: unknown type a/Header":   {"a/msg/A.msg": "\nHeader h"},
		"a/msg/B.msg:1: a/msg/A contains itself": {"a/msg/A.msg": "B b", "a/msg/B.msg": "A[] a"},
	} {
		if _, err := generate(definitions); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWriteTouchesOnlyItsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	write := func(definition string) error {
		files, err := generate(map[string]string{definition: ""})
		if err != nil {
			t.Fatal(err)
		}
		return Write(dir, files)
	}
	if err := write("a/msg/Old.msg"); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "a", "mine_msg.go"), []byte("package a\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := write("a/msg/New.msg"); err != nil {
		t.Fatal(err)
	}
	got, _ := filepath.Glob(filepath.Join(dir, "a", "*"))
	for i := range got {
		got[i] = filepath.Base(got[i])
	}
	if diff := cmp.Diff([]string{"doc.go", "mine_msg.go", "new_msg.go"}, got); diff != "" {
		t.Error(diff)
	}
	if err := write("a/msg/Mine.msg"); err == nil {
		t.Error("wrote over a file that it had not made")
	}
}

// Whatever parses and refers to no other message must come out as Go.
func FuzzGenerate(f *testing.F) {
	f.Add("# c\nstring<=4[2] a [\"x\", 'y'] # d\nfloat32 B=nan\n")
	f.Fuzz(func(t *testing.T, text string) {
		in, err := idl.Parse("a", "A.msg", text)
		if err != nil {
			return
		}
		pkg, u := Package{"a", []*idl.Interface{in}}, new(universe)
		if u.check(in, nil) != nil {
			return
		}
		if _, err := emit(u, newScope(pkg), in); err != nil {
			t.Fatal(err)
		}
	})
}
