package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
)

// exportText exports a scenario, and returns the exit code, all that was printed, and the folder.
func exportText(t *testing.T, scenario string, options ...string) (code int, printed, folder string) {
	t.Helper()
	folder = t.TempDir()
	file := filepath.Join(folder, "floor.yaml")
	if err := os.WriteFile(file, []byte(scenario), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	code = execute(t.Context(), append([]string{"gazebo", "export", file, folder}, options...), &out, &out)
	return code, out.String(), folder
}

func exported(t *testing.T, folder, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestGazeboExportTellsWhatItLeavesOut(t *testing.T) {
	code, printed, folder := exportText(t, `
obstacles: [{name: walker, disc: [7, 3, 0.2], path: [[7, 5]], speed: 1}]
robots:
  - {name: old-timer, start: [0, 0], goals: [[3, 0]], base: nomad200}
  - {name: b, start: [0, 2], goals: [[3, 2]], leave: true, wheel_slip: 0.01, max_speed: 0.7, lidar: {beams: 90, lost: 0.1}}
events: [{at: 1, robot: b, stall: 2}]`)
	if code != exitOK {
		t.Fatal(printed)
	}
	for _, want := range []string{"differential drive", "sonars", "bumpers", "enter and leave", "wheel_slip", "loses no echoes", `"walker"`, "stalls"} {
		if !strings.Contains(printed, want) {
			t.Errorf("nothing is said of %q in:\n%s", want, printed)
		}
	}
	for name, want := range map[string]string{
		"models/old_timer/model.sdf": "<radius>0.265<", "models/b/model.sdf": "<max_linear_velocity>0.7<", gazebo.WorldFile: "<samples>90<",
	} {
		if !strings.Contains(exported(t, folder, name), want) {
			t.Errorf("%s lacks %s", name, want)
		}
	}
	if fleet := exported(t, folder, "fleet.json"); strings.Contains(fleet, "nomad200") || strings.Contains(fleet, "obstacles") {
		t.Errorf("the launch file would start %s", fleet)
	}
	sections := paramSections(t, []byte(exported(t, folder, gazebo.ParametersFile)))
	if sections["/**"]["use_sim_time"] != true || sections["/b/follower"]["max_speed"] != 0.7 || sections["/old_timer/driver"]["port"] != nil {
		t.Errorf("the parameters are %v", sections)
	}
}

func TestGazeboExportWithoutLidarsNeedsNoGraphics(t *testing.T) {
	_, printed, folder := exportText(t, "robots: [{name: a, start: [0, 0], goals: [[3, 0]]}]", "--lidars=false")
	if world := exported(t, folder, gazebo.WorldFile); strings.Contains(world, "sensor") || strings.Contains(printed, "warning") {
		t.Errorf("it printed %q, and wrote:\n%s", printed, world)
	}
	if sections := paramSections(t, []byte(exported(t, folder, gazebo.ParametersFile))); sections["/gazebo"]["lidars"] != false {
		t.Error("the node gazebo would wait for scans")
	}
}

func TestGazeboExportRefusesRobotsThatStartInEachOther(t *testing.T) {
	code, printed, folder := exportText(t, `
defaults: {enter: true}
robots: [{name: a, start: [0, 0], goals: [[3, 0]]}, {name: b, start: [0, 0], goals: [[3, 3]]}]`)
	if files, _ := os.ReadDir(folder); code != exitBadInput || !strings.Contains(printed, `"a" and "b" start in each other`) || len(files) != 1 {
		t.Errorf("exit code %d, %d files, and %q", code, len(files), printed)
	}
}

func TestGazeboModelPathNeedsNoWorldThatImports(t *testing.T) {
	folder := t.TempDir()
	file, models := filepath.Join(folder, "hills.sdf"), filepath.Join(folder, "models")
	if err := os.Mkdir(models, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, []byte("<sdf><world><include><uri>model://absent</uri></include></world></sdf>"), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	code := execute(t.Context(), []string{"gazebo", "model-path", file}, &out, &out)
	if code != exitOK || !slices.Contains(filepath.SplitList(out.String()), models) {
		t.Errorf("exit code %d: %s", code, &out)
	}
}

func TestGazeboPlacementsAreOnTheFloor(t *testing.T) {
	worlds := t.TempDir()
	for name, height := range map[string]float64{"cellar.sdf": -2, "loft.sdf": 3} {
		text := fmt.Sprintf("<sdf><world><include><uri>model://ground_plane</uri><pose>0 0 %g 0 0 0</pose></include></world></sdf>", height)
		if err := os.WriteFile(filepath.Join(worlds, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	const fleet = "obstacles: [{name: crate, disc: [7, 3, 0.2]}]\nrobots: [{name: a, start: [1, 2, 3], goals: [[3, 0]]}]\n"
	_, _, plain := exportText(t, fleet)
	_, _, imported := exportText(t, fleet+fmt.Sprintf("world: %q", filepath.Join(worlds, "cellar.sdf")))
	for z, args := range map[float64][]string{0: {plain}, -2: {imported}, 3: {imported, filepath.Join(worlds, "loft.sdf")}} {
		var out bytes.Buffer
		var got []gazebo.Placement
		code := execute(t.Context(), append([]string{"gazebo", "placements"}, args...), &out, &out)
		want := []gazebo.Placement{{Name: "a", X: 1, Y: 2, Z: z, Heading: 3, Radius: 0.3}, {Name: "unmapped-obstacles", Z: z}}
		if err := json.Unmarshal(out.Bytes(), &got); err != nil || code != exitOK || !slices.Equal(got, want) {
			t.Errorf("%q: exit code %d: %s", args, code, &out)
		}
	}
}
