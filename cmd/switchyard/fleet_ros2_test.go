//go:build ros2

package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
)

// crossingFleet writes a scenario in which half of the robots drive north and half east, so
// that each crosses the paths of all of the other half.
func crossingFleet(t testing.TB, robots int) string {
	const gap = 1.5 // m
	text, far := "timeout: 120\nrobots:\n", gap*float64(robots/2+1)
	for i := 1; i <= robots/2; i++ {
		at := gap * float64(i)
		text += fmt.Sprintf("  - {name: r%d, start: [%g, 0, 1.5708], goals: [[%[2]g, %g]]}\n", 2*i-1, at, far)
		text += fmt.Sprintf("  - {name: r%d, start: [0, %g, 0], goals: [[%g, %[2]g]]}\n", 2*i, at, far)
	}
	file := filepath.Join(t.TempDir(), "crossing.yaml")
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return file
}

// BenchmarkFleetOverROS drives fleets in real time, and records them. It needs the whole machine.
func BenchmarkFleetOverROS(b *testing.B) {
	for _, robots := range []int{8, 24, 50} {
		b.Run(fmt.Sprint("run/", robots), func(b *testing.B) {
			for b.Loop() {
				bag, began := filepath.Join(b.TempDir(), "bag"), time.Now()
				p := rostest.NewHost(b).Start(rostest.Executable(b, "switchyard"), "run", "--ros2", "-v", "--bag", bag, crossingFleet(b, robots))
				measureFleet(b, p, began)
				p.WaitFor(fmt.Sprintf("%d of %[1]d robots arrived, nothing touched", robots))
				p.Succeed()
				measureBag(b, bag, robots)
			}
		})
		b.Run(fmt.Sprint("launch/", robots), func(b *testing.B) {
			if robots == 50 && runtime.NumCPU() <= 2 {
				b.Skip("so many launched robots need more than two cores")
			}
			for b.Loop() {
				bag, began := filepath.Join(b.TempDir(), "bag"), time.Now()
				p := launch(b, rostest.NewHost(b), "sim.launch.py", "bag:="+bag, "scenario:="+crossingFleet(b, robots))
				measureFleet(b, p, began)
				p.WaitFor("collisions")
				if !strings.Contains(p.Output(), fmt.Sprintf("%d of %[1]d arrived, with 0 collisions", robots)) {
					b.Error("the scenario failed")
				}
				b.ReportMetric(interrupt(b, p).Seconds(), "stop-s")
				measureBag(b, bag, robots)
			}
		})
	}
}

// measureFleet reports the time until the first mission, and what all processes use in the first seconds of driving.
func measureFleet(b *testing.B, p *rostest.Process, began time.Time) {
	const window = 8 * time.Second // which the smallest fleet drives for
	p.WaitFor("admitted a mission")
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(time.Since(began).Seconds(), "start-s")
	var (
		family = p.Family()
		used   time.Duration
		memory int64
	)
	for _, member := range family {
		used -= member.CPU()
	}
	time.Sleep(window)
	for _, member := range family {
		used += member.CPU()
		memory += member.PSS()
	}
	b.ReportMetric(float64(used)/float64(window), "cores")
	b.ReportMetric(float64(memory)/1e6, "MB")
}

func measureBag(b *testing.B, bag string, robots int) {
	recorded, percent := bagtest.Odometry(b, bag)
	b.ReportMetric(percent, "odometry-%")
	if recorded != robots || percent < 99 {
		b.Errorf("the bag has %d robots from the start, and %.1f%% of one's odometry", recorded, percent)
	}
}

// interrupt presses Ctrl-C on a launch, which must end cleanly, and returns how long that takes.
func interrupt(b *testing.B, p *rostest.Process) time.Duration {
	began := time.Now()
	p.Interrupt()
	p.Succeed()
	took, log := time.Since(began), p.Output()
	if strings.Count(log, "process has finished cleanly") != strings.Count(log, "process started") ||
		strings.Contains(log, "escalating") || len(p.Family()) > 0 {
		b.Error("not all processes have ended cleanly")
	}
	return took
}

// BenchmarkCtrlC interrupts 24 recorded robots as they drive, and reports the worst of all tries.
func BenchmarkCtrlC(b *testing.B) {
	const robots, stopLimit = 24, 5 * time.Second
	var slowestZero, slowestStop time.Duration
	for b.Loop() {
		host, bag := rostest.NewHost(b), filepath.Join(b.TempDir(), "bag")
		host.Join()
		bases := &bases{moved: make([]bool, robots), zeroSince: make([]time.Time, robots)}
		stopWatching := rostest.Run(host, rcl.Run, rcl.Node{Options: ros.Options{Name: "witness"}, Setup: bases.watch})
		p := launch(b, host, "sim.launch.py", "bag:="+bag, "scenario:="+crossingFleet(b, robots))
		p.WaitFor("admitted a mission")
		for limit := time.Now().Add(time.Minute); !bases.allHaveMoved(); time.Sleep(100 * time.Millisecond) {
			if time.Now().After(limit) {
				b.Fatal("not all robots have set off")
			}
		}
		pressed := time.Now()
		slowestStop = max(slowestStop, interrupt(b, p))
		stopWatching()
		for i, since := range bases.zeroSince {
			if since.IsZero() {
				b.Errorf("the last command to r%d was not zero", i+1)
			}
			slowestZero = max(slowestZero, since.Sub(pressed))
		}
		if !bagtest.Read(b, bag)[0].Whole() {
			b.Error("the bag is not whole")
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slowestZero.Seconds(), "zero-s")
	b.ReportMetric(slowestStop.Seconds(), "stop-s")
	if slowestStop > stopLimit {
		b.Errorf("the slowest stop took %v, and the limit is %v", slowestStop, stopLimit)
	}
}

// bases hears what the robots' bases are told.
type bases struct {
	lock      sync.Mutex
	moved     []bool
	zeroSince []time.Time // or zero, while it is told to move
}

func (b *bases) watch(n *ros.Node) error {
	for i := range b.moved {
		ros.Subscribe(n, fmt.Sprintf("/r%d/base/cmd_vel", i+1), ros.DefaultQoS, func(m geometry_msgs.Twist) {
			b.lock.Lock()
			defer b.lock.Unlock()
			if m != (geometry_msgs.Twist{}) {
				b.moved[i], b.zeroSince[i] = true, time.Time{}
			} else if b.zeroSince[i].IsZero() {
				b.zeroSince[i] = time.Now()
			}
		})
	}
	return nil
}

func (b *bases) allHaveMoved() bool {
	b.lock.Lock()
	defer b.lock.Unlock()
	return !slices.Contains(b.moved, false)
}
