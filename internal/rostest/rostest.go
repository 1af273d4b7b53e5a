//go:build ros2

// Package rostest starts real ROS 2 processes for tests, where no other test and
// nothing beyond this machine can hear them. It is for Linux.
//
//	host := rostest.NewHost(t)
//	arbiter := host.Start(rostest.Executable(t, "arbiter_node"))
//	host.Python("testdata/drive.py").Succeed()
//	arbiter.Stop()
package rostest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/diskfile"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// The ports of higher domains are in Linux's ephemeral range, and people use the
// lowest for their robots.
const firstDomain, lastDomain = 40, 100

// Prefix returns the folder in which a ROS package is installed. Without one the
// test is skipped, or fails in CI.
func Prefix(t testing.TB, pkg string) string {
	t.Helper()
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if _, err := os.Stat(filepath.Join(prefix, "share/ament_index/resource_index/packages", pkg)); err == nil {
			return prefix
		}
	}
	testenv.Missing(t, "the ROS package "+pkg+": run it through scripts/with-ros")
	return ""
}

// Executable returns the path of an installed node, such as "arbiter_node".
func Executable(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Prefix(t, "switchyard"), "lib", "switchyard", name)
}

// Host is a place to start processes, which find each other.
type Host struct {
	// Env is added to the environment of the processes. A test may append to it.
	Env []string

	t     testing.TB
	enter []string // the command that runs another on this host
	hub   *Host    // the switch of its network, if it has one
	port  int
}

// NewHost returns a host with a ROS_DOMAIN_ID of its own, and discovery on loopback.
func NewHost(t testing.TB) *Host {
	t.Helper()
	return newHost(t, claimDomain(t), "LOCALHOST")
}

// Join makes h the host of the test's own process, for a test that runs nodes itself.
func (h *Host) Join() {
	for _, setting := range h.Env {
		name, value, _ := strings.Cut(setting, "=")
		h.t.Setenv(name, value)
	}
}

// Run gives nodes to run, which is rcl.Run, until the test ends or stop is called. Each call is
// one process to DDS. It needs [Host.Join].
func Run[Node any](h *Host, run func(context.Context, []string, ...Node) error, nodes ...Node) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- run(ctx, nil, nodes...) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			h.t.Error(err)
		}
	})
	h.t.Cleanup(stop)
	return stop
}

func newHost(t testing.TB, domain int, discovery string) *Host {
	t.Helper()
	Prefix(t, "rcl")
	return &Host{t: t, Env: []string{
		fmt.Sprint("ROS_DOMAIN_ID=", domain), "ROS_AUTOMATIC_DISCOVERY_RANGE=" + discovery,
		"ROS_STATIC_PEERS=", "ROS_DISCOVERY_SERVER=", "ROS_LOG_DIR=" + t.TempDir(), "ROS_HOME=" + t.TempDir(),
		"PYTHONUNBUFFERED=1", "PYTHONDONTWRITEBYTECODE=1",
	}}
}

// claimDomain holds a domain against the tests of every process until t ends.
func claimDomain(t testing.TB) int {
	t.Helper()
	const count = lastDomain - firstDomain + 1
	offset := rand.IntN(count) // so that a domain rests between tests
	for i := range count {
		domain := firstDomain + (offset+i)%count
		f, err := os.OpenFile(filepath.Join(os.TempDir(), fmt.Sprintf("switchyard-domain-%d.lock", domain)), os.O_CREATE|os.O_RDONLY, 0o644)
		if err != nil {
			continue
		}
		if diskfile.Lock(f) == nil {
			t.Cleanup(func() { _ = f.Close() })
			return domain
		}
		_ = f.Close()
	}
	t.Fatal("every ROS domain for tests is in use")
	return 0
}
