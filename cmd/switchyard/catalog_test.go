package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

var updateParams = flag.Bool("update-params", false, "rewrite the files in params/")

// startAlone starts a program's one node on the embedded back end.
func startAlone(p program, parameters map[string]any) (*ros.Node, error) {
	o := p.nodes[0].Options
	o.Namespace, o.Parameters = "anywhere", parameters
	return embedded.New(embedded.Options{}).Start(o, p.nodes[0].Setup)
}

func paramsFile(p program, infos []ros.ParamInfo) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# %s_node %s. These are its defaults.\n", p.name, p.summary)
	text.WriteString("# Copy what you change into a file of your own. Those marked \"live\" can be set while it runs.\n")
	text.WriteString("# Written from the code by: go generate ./cmd/switchyard\n")
	fmt.Fprintf(&text, "/**/%s:\n  ros__parameters:\n", p.nodes[0].Options.Name)
	const common = 2 // that every node declares first, and that matter least
	for _, info := range slices.Concat(infos[common:], infos[:common]) {
		fmt.Fprintf(&text, "    # %s\n    %s: %s", info.Description, info.Name, paramValue(info.Default))
		notes := []string{info.Unit, info.Constraint()}
		if !info.ReadOnly {
			notes = append(notes, "live")
		}
		notes = slices.DeleteFunc(notes, func(s string) bool { return s == "" })
		if len(notes) > 0 {
			text.WriteString("  # " + strings.Join(notes, "; "))
		}
		text.WriteString("\n")
	}
	return text.String()
}

func TestParamsFilesAreInStep(t *testing.T) {
	folder := filepath.Join(testenv.Root(t), "params")
	t.Chdir(t.TempDir()) // where the recorder starts its bag
	stray, _ := filepath.Glob(filepath.Join(folder, "*.yaml"))
	for _, p := range catalog() {
		if len(p.nodes) > 1 {
			continue
		}
		required := map[string]any{}
		if p.name == "map" {
			required["scenario"] = "corridor"
		} else if p.name == "ros1_bridge" {
			required["autostart"] = false // or it would join any ROS 1 on this machine
		} else if parts.FindBase(p.name).Emulator != nil {
			required["port"] = "ros"
		}
		n, err := startAlone(p, required)
		if err != nil {
			t.Fatal(err)
		}
		for _, info := range n.Parameters() {
			if info.Description == "" || info.Type == "double" && info.Unit == "" {
				t.Errorf("%s: %s lacks a description or a unit", p.name, info.Name)
			}
		}
		path, want := filepath.Join(folder, p.name+".yaml"), paramsFile(p, n.Parameters())
		stray = slices.DeleteFunc(stray, func(other string) bool { return other == path })
		if *updateParams {
			if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		got, _ := os.ReadFile(path)
		if diff := cmp.Diff(string(got), want); diff != "" {
			t.Fatalf("%s is out of date; run go generate ./cmd/switchyard:\n%s", path, diff)
		}

		// Given the file, the node is as it is without.
		values := paramSections(t, got)["/**/"+n.Name()]
		for name, value := range required {
			values[name] = value
		}
		again, err := startAlone(p, values)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(n.Parameters(), again.Parameters()); diff != "" {
			t.Errorf("%s changes the node:\n%s", path, diff)
		}
	}
	if len(stray) > 0 {
		t.Errorf("no node has the files %q", stray)
	}
}

func paramSections(t *testing.T, text []byte) map[string]map[string]any {
	t.Helper()
	var file map[string]map[string]map[string]any
	if err := yaml.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	sections := map[string]map[string]any{}
	for node, section := range file {
		sections[node] = section["ros__parameters"]
	}
	return sections
}

func TestEveryProgramIsInstalled(t *testing.T) {
	root := testenv.Root(t)
	cmake, err := os.ReadFile(filepath.Join(root, "ament", "CMakeLists.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range catalog() {
		if _, err := os.Stat(filepath.Join(root, p.name+"_node", "main.go")); err != nil && !strings.Contains(string(cmake), " "+p.name+"_node") {
			t.Errorf("the ROS package has no %s_node", p.name)
		}
	}
}

func TestNodesRefuseBadFiles(t *testing.T) {
	for _, c := range []struct {
		program    string
		parameters map[string]any
		want       string
	}{
		{"map", nil, "set one of the parameters map and scenario"},
		{"map", map[string]any{"map": "a.yaml", "scenario": "corridor"}, "set one of"},
		{"map", map[string]any{"map": "nowhere.yaml"}, "nowhere.yaml"},
		{"map", map[string]any{"scenario": "coridor"}, `did you mean "corridor"`},
		{"simulator", map[string]any{"scenario": "nowhere.yaml"}, "nowhere.yaml"},
		{"simulator", map[string]any{"speed": 2.0}, "speed needs use_sim_time"},
		{"simulator", map[string]any{"speed": 1e-9, "use_sim_time": true}, "at least 0.01"},
	} {
		p, err := findProgram(c.program)
		if err == nil {
			_, err = startAlone(p, c.parameters)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %v: got %v, want %q", c.program, c.parameters, err, c.want)
		}
	}
}
