package dispatch

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// rivalMemory is how long another supervisor is reported after its last sign.
const rivalMemory = 3 * time.Second

// rivals is what the robots tell of other supervisors.
type rivals struct {
	robots []*robot // those that obey one
	// yields tells that one of them has more robots than this one.
	yields bool
	// The last that asked a robot of ours to change sides, and for how long that is news.
	suitor  uint64
	courted string
	fresh   time.Duration
}

// hear takes from a report whom its robot obeys.
func (d *Dispatcher) hear(r *robot, report *Report) {
	if report.Fleet != d.options.Fleet && report.Fleet != 0 {
		d.side(r, report.Fleet)
		return
	}
	d.side(r, 0)
	if r.loyal = report.Fleet != 0; report.Rival != 0 && report.Rival != d.options.Fleet {
		d.rivals.suitor, d.rivals.courted, d.rivals.fresh = report.Rival, r.name, rivalMemory
	}
}

// side records that a robot obeys another supervisor, or with zero that it does not.
func (d *Dispatcher) side(r *robot, fleet uint64) {
	if r.obeys == fleet {
		return
	}
	d.rivals.robots = slices.DeleteFunc(d.rivals.robots, func(other *robot) bool { return other == r })
	if r.obeys, r.loyal = fleet, false; fleet != 0 {
		d.rivals.robots = append(d.rivals.robots, r)
	}
	d.touch(r)
	d.poll()
}

// poll works out whether to stand aside. All supervisors hear the same reports,
// so they agree on the one that has the most robots, or else the lowest identity.
func (d *Dispatcher) poll() {
	d.rivals.yields = false
	if len(d.rivals.robots) == 0 {
		return
	}
	own, votes := 0, map[uint64]int{}
	for r := range d.all {
		switch {
		case d.silent(r):
		case r.obeys != 0:
			votes[r.obeys]++
		case r.loyal:
			own++
		}
	}
	for fleet, n := range votes {
		if cmp.Or(cmp.Compare(n, own), cmp.Compare(d.options.Fleet, fleet)) > 0 {
			d.rivals.yields = true
		}
	}
}

// Addresses reports whether a robot may be sent its orders. While another
// supervisor has more of the fleet, this one stands aside: it leaves its own robots
// unanswered, so that they change sides, and takes on no new ones. It still
// addresses the other's robots, who come over only if the other is dead.
func (d *Dispatcher) Addresses(name string) bool {
	return !d.rivals.yields || d.names[name].obeys != 0
}

// Rivalry describes another supervisor on this fleet, or is empty if there is no
// sign of one.
func (d *Dispatcher) Rivalry() string {
	switch v := &d.rivals; {
	case len(v.robots) > 0:
		var names []string
		for _, r := range v.robots {
			names = append(names, r.name)
		}
		verb := "obey"
		if len(names) == 1 {
			verb = "obeys"
		}
		return fmt.Sprintf("%s %s another supervisor (fleet %016x), so this one grants and admits nothing", list(names), verb, v.robots[0].obeys)
	case v.fresh > 0:
		return fmt.Sprintf("a second supervisor (fleet %016x) calls on %s, and is not obeyed; shut it down", v.suitor, v.courted)
	}
	return ""
}
