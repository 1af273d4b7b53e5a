//go:build ros2

package rostest

import (
	"fmt"
	"os/exec"
	"strconv"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// NewNetwork returns hosts that are like separate machines on one switch: each has
// its own network namespace and /dev/shm, and the switch leads nowhere else. Use it
// too for a process that is to be killed, which leaves files in /dev/shm. It needs
// the right to make namespaces.
func NewNetwork(t testing.TB, size int) []*Host {
	t.Helper()
	if exec.Command("unshare", "--net", "--mount", "ip", "link", "add", "switch", "type", "bridge").Run() != nil {
		testenv.Missing(t, "unshare, ip and the right to make network namespaces")
	}
	hub, _ := newNamespace(t)
	hub.shell("ip link add switch type bridge mcast_snooping 0 && ip link set switch up")
	hosts := make([]*Host, size)
	for i := range hosts {
		host, pid := newNamespace(t)
		hub.shell("ip link add port%d type veth peer name eth0 netns %d && ip link set port%[1]d master switch up", i, pid)
		host.shell("ip address add 10.0.0.%d/24 dev eth0 && ip link set eth0 up && ip route add 224.0.0.0/4 dev eth0", i+1)
		hosts[i], host.hub, host.port = host, hub, i
	}
	return hosts
}

// Unplug cuts a host of a network off. Its own interface stays up, so its packets just vanish.
func (h *Host) Unplug() {
	h.t.Helper()
	h.hub.shell("ip link set port%d nomaster", h.port)
}

// Plug undoes Unplug.
func (h *Host) Plug() {
	h.t.Helper()
	h.hub.shell("ip link set port%d master switch", h.port)
}

// newNamespace returns a host with only loopback, and the process that holds it.
func newNamespace(t testing.TB) (*Host, int) {
	t.Helper()
	h := newHost(t, 0, "SUBNET")
	holder := h.Start("unshare", "--net", "--mount", "sh", "-c",
		"mount -t tmpfs tmpfs /dev/shm && ip link set lo up && echo ready && exec sleep infinity")
	holder.WaitFor("ready")
	h.enter = []string{"nsenter", "--target", strconv.Itoa(holder.PID()), "--net", "--mount", "--wd=."}
	return h, holder.PID()
}

func (h *Host) shell(format string, args ...any) {
	h.t.Helper()
	h.Start("sh", "-c", fmt.Sprintf(format, args...)).Succeed()
}
