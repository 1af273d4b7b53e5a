//go:build ros2

package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/rostest"
)

// site is the crossing, with robots that shuttle on one host and each supervisor on another.
type site struct {
	testing.TB
	folder      string
	offices     []*rostest.Host
	supervisors []*rostest.Process
	floor       []*rostest.Process
	operator    *rostest.Process
	leaders     int // that have granted
}

const shuttle = "testdata/shuttle.yaml"

var replicaNames = []string{"a", "b", "c"}

// newSite returns once the robots are on their way.
func newSite(tb testing.TB, supervisors int) *site {
	if testing.Short() {
		tb.Skip("it drives by the wall clock")
	}
	hosts := rostest.NewNetwork(tb, 1+supervisors)
	s := &site{TB: tb, folder: tb.TempDir(), offices: hosts[1:], supervisors: make([]*rostest.Process, supervisors)}
	printer := hosts[0].Start(rostest.Executable(tb, "switchyard"), "params", shuttle)
	printer.Succeed()
	params := filepath.Join(s.folder, "fleet.yaml")
	if err := os.WriteFile(params, []byte(printer.Output()), 0o666); err != nil {
		tb.Fatal(err)
	}
	for i := range supervisors {
		s.start(i)
	}
	start := func(args ...string) {
		s.floor = append(s.floor, hosts[0].Start(rostest.Executable(tb, "switchyard"), append([]string{"node"}, args...)...))
	}
	start("map", "simulator", "--ros-args", "-p", "scenario:="+shuttle, "-p", "play:=false")
	for i := range 4 {
		start("robot", "--ros-args", "-r", fmt.Sprint("__ns:=/r", i+1), "--params-file", params)
	}
	s.operator = hosts[0].Python("testdata/shuttle.py")
	s.resumes(func() {})
	return s
}

func (s *site) start(i int) {
	args := []string{"--ros-args", "-p", "make_way:=false", "-p", "journal:=" + filepath.Join(s.folder, replicaNames[i]+".journal")}
	if len(s.offices) > 1 {
		args = append(args, "-r", "__ns:=/"+replicaNames[i], "-p", "replica:="+replicaNames[i], "-p", "members:=[a,b,c]")
	}
	s.supervisors[i] = s.offices[i].Start(rostest.Executable(s, "supervisor_node"), args...)
}

func (s *site) kill(i int) {
	s.supervisors[i].Signal(syscall.SIGKILL)
	s.supervisors[i].Wait()
}

// resumes returns the time from a fault until a robot has a grant beyond any of the leaders before.
func (s *site) resumes(fault func()) time.Duration {
	start := time.Now()
	fault()
	s.leaders++
	s.operator.WaitFor(fmt.Sprint("leader ", s.leaders, " grants"))
	return time.Since(start)
}

// leader returns the replica that has announced the latest term.
func (s *site) leader() (leader int) {
	latest := 0
	for i, p := range s.supervisors {
		for line := range strings.Lines(p.Output()) {
			_, rest, _ := strings.Cut(line, "leads the fleet term=")
			term := 0
			if rest != "" {
				_, _ = fmt.Sscan(rest, &term)
				if term > latest {
					leader, latest = i, term
				}
			}
		}
	}
	if latest == 0 {
		s.Fatal("no replica has led")
	}
	return leader
}

func (s *site) restartAlone() time.Duration {
	return s.resumes(func() {
		s.kill(0)
		s.start(0)
	})
}

// killAndCut kills the leader, brings it back as a standby, and cuts the next leader off for good.
func (s *site) killAndCut() (afterKill, afterCut time.Duration, cut int) {
	killed := s.leader()
	afterKill = s.resumes(func() { s.kill(killed) })
	s.start(killed)
	s.supervisors[killed].WaitFor("stands by for")
	cut = s.leader()
	afterCut = s.resumes(s.offices[cut].Unplug)
	s.supervisors[cut].WaitFor("leads the fleet no longer")
	return afterKill, afterCut, cut
}

// finish has the operator see the robots to their goals, and judge the run.
func (s *site) finish() {
	s.operator.Signal(syscall.SIGUSR1)
	s.operator.Succeed()
	stopAll(slices.Concat(s.floor, s.supervisors))
}

func TestALoneSupervisorIsKilledAndRestarted(t *testing.T) {
	s := newSite(t, 1)
	t.Log("grants resumed after", s.restartAlone())
	s.finish()
}

func TestReplicasOutlastAKillAndACut(t *testing.T) {
	s := newSite(t, 3)
	afterKill, afterCut, first := s.killAndCut()
	t.Log("grants resumed", afterKill, "after the kill, and", afterCut, "after the cut")

	// With a second one cut off, the leader still reaches every robot, and is a minority.
	leader := s.leader()
	second := 3 - first - leader
	losses := strings.Count(s.supervisors[leader].Output(), "no longer")
	s.offices[second].Unplug()
	for strings.Count(s.supervisors[leader].Output(), "no longer") == losses {
		time.Sleep(100 * time.Millisecond)
	}
	before := s.operator.Output()
	time.Sleep(time.Second)
	if news := strings.TrimPrefix(s.operator.Output(), before); news != "" {
		t.Errorf("without a majority: %s", news)
	}
	t.Log("and", s.resumes(s.offices[first].Plug), "after a majority was back")
	s.offices[second].Plug()
	s.finish()
}

// BenchmarkFailover reports the longest time from each kind of fault until a robot has a new grant.
func BenchmarkFailover(b *testing.B) {
	b.Run("lone", func(b *testing.B) {
		var restart time.Duration
		for b.Loop() {
			s := newSite(b, 1)
			restart = max(restart, s.restartAlone())
			s.finish()
		}
		b.ReportMetric(restart.Seconds(), "s/restart")
	})
	b.Run("replicas", func(b *testing.B) {
		var kill, cut time.Duration
		for b.Loop() {
			s := newSite(b, 3)
			afterKill, afterCut, _ := s.killAndCut()
			kill, cut = max(kill, afterKill), max(cut, afterCut)
			s.finish()
		}
		b.ReportMetric(kill.Seconds(), "s/kill")
		b.ReportMetric(cut.Seconds(), "s/cut")
	})
}
