//go:build ros2

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

const idle = 10 * time.Second

// compile builds a C program with the flags that cgo has.
func compile(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	script := fmt.Sprintf(`cc -O2 -Wall -o %q testdata/%s.c %s -I%q -L%q -lgeometry_msgs__rosidl_typesupport_c %s`,
		path, name, os.Getenv("CGO_CPPFLAGS"), rostest.Prefix(tb, "geometry_msgs")+"/include/geometry_msgs",
		rostest.Prefix(tb, "geometry_msgs")+"/lib", os.Getenv("CGO_LDFLAGS"))
	if out, err := exec.Command("sh", "-c", script).CombinedOutput(); err != nil {
		tb.Fatalf("compiling %s: %v\n%s", name, err, out)
	}
	return path
}

// race sends commands through the arbiter and two bare relays, interleaved and all
// on one core. It returns the relays, and their sorted round trips in microseconds.
func race(tb testing.TB, rounds int, pause time.Duration) (map[string]*rostest.Process, map[string][]float64) {
	host, relay, ping := rostest.NewHost(tb), compile(tb, "relay"), compile(tb, "ping")
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		tb.Fatal(err)
	}
	lastCore := string(regexp.MustCompile(`Cpus_allowed_list:.*?(\d+)\n`).FindSubmatch(status)[1])
	pinned := func(command ...string) *rostest.Process {
		return host.Start("taskset", append([]string{"-c", lastCore}, command...)...)
	}
	relays := map[string]*rostest.Process{
		"arbiter": pinned(rostest.Executable(tb, "arbiter_node"), "--ros-args", "-r", "__ns:=/arbiter"),
		"c":       pinned(relay),
		"rclpy":   pinned("python3", "testdata/relay.py"),
	}
	pinger := pinned(ping, strconv.Itoa(rounds), fmt.Sprint(pause.Microseconds()), "arbiter", "c", "rclpy")
	pinger.Succeed()

	trips := map[string][]float64{}
	for line := range strings.Lines(pinger.Output()) {
		var (
			name        string
			nanoseconds float64
		)
		if _, err := fmt.Sscanf(line, "trip %s %f", &name, &nanoseconds); err == nil {
			trips[name] = append(trips[name], nanoseconds/1e3)
		}
	}
	for name := range relays {
		slices.Sort(trips[name])
		if len(trips[name]) != rounds {
			tb.Fatalf("%s passed %d commands, want %d", name, len(trips[name]), rounds)
		}
	}
	return relays, trips
}

func TestEveryRelayPassesEveryCommand(t *testing.T) {
	relays, _ := race(t, 10, 0)
	relays["arbiter"].Stop()
}

// BenchmarkRoundTrip has several paces, because caches go cold between commands.
func BenchmarkRoundTrip(b *testing.B) {
	b.Run("back-to-back", func(b *testing.B) { report(b, 10000, 0) })
	b.Run("1ms-apart", func(b *testing.B) { report(b, 3000, time.Millisecond) })
	b.Run("10ms-apart", func(b *testing.B) { report(b, 500, 10*time.Millisecond) })
}

func report(b *testing.B, rounds int, pause time.Duration) {
	relays, trips := race(b, rounds*b.N, pause)
	quantile := func(p float64, name string) float64 { return stat.Quantile(p, stat.Empirical, trips[name], nil) }
	for name, p := range relays {
		b.ReportMetric(quantile(0.5, name), name+"-median-µs")
		b.ReportMetric(quantile(0.99, name), name+"-p99-µs")
		b.ReportMetric(float64(p.RSS())/1e6, name+"-MB")
	}
	b.ReportMetric(quantile(0.5, "arbiter")/quantile(0.5, "c"), "arbiter/c")
	b.ReportMetric(0, "ns/op")
}

func BenchmarkIdle(b *testing.B) {
	arbiter := rostest.NewHost(b).Start(rostest.Executable(b, "arbiter_node"))
	time.Sleep(2 * time.Second) // for it to start
	before, began := arbiter.CPU(), time.Now()
	time.Sleep(idle * time.Duration(b.N))
	b.ReportMetric(100*(arbiter.CPU()-before).Seconds()/time.Since(began).Seconds(), "%core")
	b.ReportMetric(0, "ns/op")
}
