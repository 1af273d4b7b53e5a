package logbook

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/clienttest"
	"github.com/switchyard-ros/switchyard/nodes/logbook/logfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func scratch(t *testing.T) string { return filepath.Join(t.TempDir(), "logs", "a.logbook") }

func rows(t *testing.T, path string, topics ...string) [][]string {
	t.Helper()
	var out bytes.Buffer
	if _, err := logfile.Export(&out, path, logfile.Selection{Topics: topics}); err != nil {
		t.Fatal(err)
	}
	all, err := csv.NewReader(&out).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return all[1:]
}

func TestEntriesHaveTheirTimeAndPlace(t *testing.T) {
	r, path := clienttest.New(t), scratch(t)
	r.Pose = geom.Pose{X: 1, Y: 2, Heading: 0.5}
	r.Add("logbook", Setup, map[string]any{"file": path, "topics": []string{"heat", "/heat"}})
	r.Run(time.Second)
	heat := ros.NewPublisher[std_msgs.Float64](r.Node, "heat", ros.SensorDataQoS)
	measure := func(after time.Duration, v float64) {
		r.Run(after)
		heat.Publish(&std_msgs.Float64{Data: v})
		r.Run(0)
	}
	measure(0, 20)
	tf.NewBroadcaster(r.Node).Send(tf.Stamped(r.Now(), "map", "odom", geom.Pose{X: 10}))
	measure(time.Second, 21)
	measure(2*time.Second, 22) // The localiser has died.
	r.Lost = true
	measure(3*time.Second, 23)
	tf.NewBroadcaster(r.Node).Send(tf.Stamped(r.Now(), "odom", "base_link", geom.Pose{Y: 5}))
	measure(time.Second, 24)
	want := [][]string{
		{"61.000000000", "1.000000", "2.000000", "0.500000", "odom", "/heat", "20"},
		{"62.000000000", "11.000000", "2.000000", "0.500000", "map", "/heat", "21"},
		{"64.000000000", "1.000000", "2.000000", "0.500000", "odom", "/heat", "22"},
		{"67.000000000", "", "", "", "", "/heat", "23"},
		{"68.000000000", "0.000000", "5.000000", "0.000000", "odom", "/heat", "24"},
	}
	if diff := cmp.Diff(want, rows(t, path)); diff != "" {
		t.Error(diff)
	}
}

func TestAnEmbeddedLogIsCompleteAndRepeats(t *testing.T) {
	var logs [2][]byte
	for i := range logs {
		r, path := clienttest.New(t), scratch(t)
		r.Scan = clienttest.Around(1, 0)
		parameters := map[string]any{"file": path, "topics": []string{"odom", "scan", "/diagnostics"}}
		first := r.Add("logbook", Setup, parameters)
		r.Run(2 * time.Second)
		r.Kill(first)
		parameters["period"] = 0.5
		r.Add("logbook", Setup, parameters)
		r.Run(2 * time.Second)
		if odom, scans := rows(t, path, "odom"), rows(t, path, "scan"); len(odom) != 40+4 || len(scans) != 10+4 || r.Err() != nil {
			t.Errorf("it has %d of odometry and %d scans: %v", len(odom), len(scans), r.Err())
		}
		r.Shutdown()
		logs[i], _ = os.ReadFile(path)
	}
	if !bytes.Equal(logs[0], logs[1]) {
		t.Error("two runs gave different logs")
	}
}

func TestTroublesAreReported(t *testing.T) {
	r, path := clienttest.New(t), scratch(t)
	var status diagnostic_msgs.DiagnosticStatus
	ros.Subscribe(r.Node, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { status = m.Status[0] })
	r.Add("logbook", Setup, map[string]any{"file": path, "topics": []string{"odom", "typo"}, "max_size": 0.03})
	for _, want := range []string{"nobody publishes /typo", "has reached max_size"} {
		r.Run(time.Second)
		if !strings.Contains(status.Message, want) {
			t.Errorf("it says %q; want %q", status.Message, want)
		}
	}
	r.Add("second", Setup, map[string]any{"file": path})
	r.Run(0)
	if r.Err() == nil || strings.Count(r.Err().Error(), "another logbook is writing") != 1 {
		t.Errorf("a second writer: %v", r.Err())
	}
}

func TestAStartAloneTouchesNoFile(t *testing.T) {
	path := scratch(t)
	for name, topics := range map[string][]string{"good": {"odom"}, "none": {""}, "bad": {"a b"}} {
		_, err := clienttest.New(t).Start(ros.Options{Name: "logbook", Parameters: map[string]any{"file": path, "topics": topics}}, Setup)
		if (err == nil) != (name == "good") || err != nil && !strings.Contains(err.Error(), "parameter topics") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := os.Stat(filepath.Dir(path)); err == nil {
		t.Error("it has made the log's folder")
	}
}
