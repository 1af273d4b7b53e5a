// Package bagtest has other people's readers judge our bags: the official one of the
// Python package mcap, and rosbags. Both decode every message.
package bagtest

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

//go:embed read.py
var script string

//go:embed odometry.py
var odometryScript string

// Reading is what the readers have found in a bag.
type Reading struct {
	Error string
	// Counts of messages by topic, from each reader and from metadata.yaml.
	MCAP, Rosbags, Listed map[string]int
	// Indexed tells whether every file has its summary, and Compressions are those that the summaries name.
	Indexed      bool
	Compressions []string
	// QoS has each topic's profiles, such as "RELIABLE VOLATILE".
	QoS     map[string][]string
	Seconds float64
	// Hashes has each topic's type hash from its MCAP channel, and ListedHashes from metadata.yaml.
	Hashes, ListedHashes map[string]string
	// Notes is the custom_data of metadata.yaml.
	Notes map[string]string
	// Lags has the least and the most seconds by which a topic's times in the bag are later than its headers.
	Lags map[string][2]float64
	// Frames has the last transform to each frame, and Truth the last place of each robot on /ground_truth.
	Frames map[string]struct {
		Parent string
		Pose   [3]float64
	}
	Truth map[string][2]float64
}

// run returns what a script prints. SWITCHYARD_READERS names a Python that has the readers;
// scripts/test sets one up.
func run(t testing.TB, script string, args ...string) []byte {
	t.Helper()
	python := cmp.Or(os.Getenv("SWITCHYARD_READERS"), "python3")
	const probe = "import importlib.util as u; assert all(map(u.find_spec, ['mcap', 'mcap_ros2', 'rosbags']))"
	if exec.Command(python, "-I", "-c", probe).Run() != nil {
		testenv.Missing(t, "the Python packages mcap, mcap-ros2-support and rosbags")
	}
	var complaints bytes.Buffer
	cmd := exec.Command(python, append([]string{"-I", "-c", script}, args...)...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("reading bags: %v\n%s", err, &complaints)
	}
	return out
}

// Odometry returns how many robots a bag has from before any moved, and the least percentage
// that it has of a robot's odometry from then on.
func Odometry(t testing.TB, dir string) (robots int, percent float64) {
	t.Helper()
	out := string(run(t, odometryScript, dir))
	const format = "%d robots, %d of them recorded before any moved; they drive for %f s\nthe least share of odometry is %f"
	if _, err := fmt.Sscanf(out, format, new(int), &robots, new(float64), &percent); err != nil {
		t.Fatalf("%q: %v", out, err)
	}
	return robots, percent
}

// Try reads bags, and leaves it to the caller to judge an error.
func Try(t testing.TB, dirs ...string) []Reading {
	t.Helper()
	out := run(t, script, dirs...)
	readings, lines := make([]Reading, len(dirs)), json.NewDecoder(bytes.NewReader(out))
	for i := range readings {
		if err := lines.Decode(&readings[i]); err != nil {
			t.Fatal(err)
		}
	}
	return readings
}

// Read is Try for bags that both readers must take, and agree on.
func Read(t testing.TB, dirs ...string) []Reading {
	t.Helper()
	readings := Try(t, dirs...)
	for i, r := range readings {
		if r.Error != "" || !maps.Equal(r.MCAP, r.Rosbags) {
			t.Fatalf("%s: error %q; mcap finds %v, and rosbags %v", dirs[i], r.Error, r.MCAP, r.Rosbags)
		}
	}
	return readings
}

// Whole reports whether the bag was closed: indexed, and with the right counts and hashes in its metadata.
func (r *Reading) Whole() bool {
	return r.Indexed && r.Notes["state"] == "closed" && maps.Equal(r.MCAP, r.Listed) && maps.Equal(r.Hashes, r.ListedHashes)
}
