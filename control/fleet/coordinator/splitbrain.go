package coordinator

import (
	"cmp"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
)

// splitBrainMemory is how long another supervisor is reported after its last sign.
const splitBrainMemory = 3 * time.Second

// splitBrain is what the robots tell of other supervisors.
type splitBrain struct {
	lost []*robot // those that obey one
	// yields tells that one of them has more robots than this one.
	yields bool
	// The last that asked a robot of ours to change sides, and for how long that is news.
	otherFleet uint64
	called     string
	fresh      time.Duration
}

// fence takes from a report whom its robot obeys. One that obeys another is left out of all else.
func (c *Coordinator) fence(r *robot, report *protocol.Report) {
	if report.Fleet != c.options.Fleet && report.Fleet != 0 {
		if r.obeys != report.Fleet {
			c.expected = max(c.expected, min(report.FleetSize, protocol.MaxRobots))
		}
		c.side(r, report.Fleet)
		return
	}
	c.side(r, 0)
	r.ours = report.Fleet != 0
	if report.OtherFleet != 0 && report.OtherFleet != c.options.Fleet {
		c.split.otherFleet, c.split.called, c.split.fresh = report.OtherFleet, r.name, splitBrainMemory
	}
}

// side records that a robot obeys another supervisor, or with zero that it does not.
func (c *Coordinator) side(r *robot, fleet uint64) {
	if r.obeys == fleet {
		return
	}
	c.split.lost = without(c.split.lost, r)
	r.obeys, r.ours = fleet, false
	if fleet != 0 {
		c.split.lost = append(c.split.lost, r)
	}
	c.touch(r)
	c.poll()
}

// poll works out whether to stand aside. All supervisors hear the same reports,
// so they agree on the one that has the most robots, or else the lowest identity.
func (c *Coordinator) poll() {
	c.split.yields = false
	if len(c.split.lost) == 0 {
		return
	}
	own, votes := 0, map[uint64]int{}
	for r := range c.all {
		switch {
		case r.silent():
		case r.obeys != 0:
			votes[r.obeys]++
		case r.ours:
			own++
		}
	}
	for fleet, n := range votes {
		if cmp.Or(cmp.Compare(n, own), cmp.Compare(c.options.Fleet, fleet)) > 0 {
			c.split.yields = true
		}
	}
}

// Addresses reports whether a robot may be sent its grants. While another
// supervisor has more of the fleet, this one stands aside: it leaves its own robots
// unanswered, so that they change sides, and takes on no new ones. It still
// addresses the other's robots, who come over only if the other is dead.
func (c *Coordinator) Addresses(name string) bool {
	return !c.split.yields || c.names[name].obeys != 0
}

// SplitBrain describes another supervisor on this fleet, or is empty if there is no
// sign of one.
func (c *Coordinator) SplitBrain() string {
	switch v := &c.split; {
	case len(v.lost) > 0:
		var names []string
		for _, r := range v.lost {
			names = append(names, r.name)
		}
		verb := "obey"
		if len(names) == 1 {
			verb = "obeys"
		}
		return fmt.Sprintf("%s %s another supervisor (fleet %016x), so this one grants and admits nothing", protocol.List(names), verb, v.lost[0].obeys)
	case v.fresh > 0:
		return fmt.Sprintf("a second supervisor (fleet %016x) calls on %s, and is not obeyed; shut it down", v.otherFleet, v.called)
	}
	return ""
}
