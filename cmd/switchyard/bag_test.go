package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const recorded = `
world: floor.map
robots:
  - {name: a, start: [1.5, 2.5, 0], goals: [[4.5, 2.5]], lidar: {beams: 36, rate: 5}, wheel_noise: 0.01}
  - {name: b, start: [3, 1, 1.57], goals: [[3, 4]]}
  - {name: c, start: [7, 1, 1.57], goals: [[7, 3]], base: nomad200, controller: behavior}
`

const emptyFloor = "type octile\nheight 5\nwidth 9\nmap\n.........\n.........\n.........\n.........\n.........\n"

// traced returns each robot's poses in a trace, by the text of their times.
func traced(t *testing.T, file string) (poses map[string]map[string]geom.Pose, end string) {
	t.Helper()
	text, _ := os.ReadFile(file)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s has %d rows: %v", file, len(rows), err)
	}
	poses = map[string]map[string]geom.Pose{}
	for _, row := range rows[1:] {
		number := func(i int) float64 {
			v, _ := strconv.ParseFloat(row[i], 64)
			return v
		}
		if poses[row[1]] == nil {
			poses[row[1]] = map[string]geom.Pose{}
		}
		poses[row[1]][row[0]], end = geom.Pose{X: number(2), Y: number(3), Heading: number(4)}, row[0]
	}
	return poses, end
}

func TestOtherReadersDecodeARecordedRun(t *testing.T) {
	testenv.Long(t)
	inNewFolder(t, map[string]string{"floor.map": emptyFloor, "run.yaml": recorded})
	var report scenario.Result
	if err := json.Unmarshal(expectExit(t, exitOK, "run run.yaml --json --bag out/bag --trace with.csv"), &report); err != nil {
		t.Fatal(err)
	}
	expectExit(t, exitOK, "run run.yaml --trace without.csv")
	with, _ := os.ReadFile("with.csv")
	if without, _ := os.ReadFile("without.csv"); !bytes.Equal(with, without) {
		t.Error("recording changes the run")
	}
	expectExit(t, 2, "run run.yaml --bag out/bag", "--bag out/bag is not empty")

	bag := bagtest.Read(t, "out/bag")[0]
	if !bag.Whole() || !slices.Equal(bag.Compressions, []string{"zstd"}) || math.Abs(bag.Seconds-report.SimTime) > 0.06 {
		t.Errorf("after a run of %g s: %+v", report.SimTime, bag)
	}
	steps := int(math.Round(report.SimTime * 20))
	for topic, least := range map[string]int{"/map": 1, "/a/odom": steps, "/a/scan": steps / 4, "/b/cmd_vel": 50, "/b/plan": 1, "/b/grant": 5, "/markers/robots": 20} {
		if bag.MCAP[topic] < least {
			t.Errorf("%s has %d messages, and should have %d or more", topic, bag.MCAP[topic], least)
		}
	}
	for topic, want := range map[string]string{"/map": "RELIABLE TRANSIENT_LOCAL", "/tf_static": "RELIABLE TRANSIENT_LOCAL", "/tf": "RELIABLE VOLATILE"} {
		if got := bag.QoS[topic]; len(got) == 0 || got[0] != want {
			t.Errorf("%s is offered as %q, not %q", topic, got, want)
		}
	}
	poses, end := traced(t, "with.csv")
	for _, r := range report.Robots {
		// As rviz would place it.
		var onMap geom.Pose
		for frame := r.Name + "/base_link"; frame != "map"; frame = bag.Frames[frame].Parent {
			link, known := bag.Frames[frame]
			if !known {
				t.Fatalf("the bag has no transform to %s", frame)
			}
			onMap = geom.Pose{X: link.Pose[0], Y: link.Pose[1], Heading: link.Pose[2]}.Compose(onMap)
		}
		last, truth := poses[r.Name][end], bag.Truth[r.Name]
		if math.Hypot(truth[0]-last.X, truth[1]-last.Y) > 1e-5 || geom.Distance(onMap.Point(), last.Point()) > 0.02 {
			t.Errorf("%s ends at %v, but the bag has it at %v, and by tf at %v", r.Name, last, truth, onMap)
		}
	}
}
