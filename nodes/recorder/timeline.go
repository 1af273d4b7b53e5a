package recorder

import (
	"cmp"
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

// entry is a message on its way to the bag, or with no stream a tick of /clock.
type entry struct {
	*stream
	receipt ros.Receipt
	joined  ros.Time // when its tap last met a publisher
	at      ros.Time // in the bag; of a tick, what it says
	message []byte
}

// timeline puts messages in the order of their reception, and stamps them. A busy process
// takes them in another order: one of each topic in turn, however long each has waited.
//
// On simulated time a message gets the time of the last tick that was received before it.
type timeline struct {
	simulated    bool
	stampedBlind bool // something has been stamped before the first tick

	waiting []entry
	ticked  bool
	clock   ros.Time // of the last tick that has been released, or else of the first
	until   ros.Time // of the last release

	last, lead ros.Time // the bag's time, and how far that is ahead since the clock stepped back
}

func (t *timeline) add(e entry) { t.waiting = append(t.waiting, e) }

func (t *timeline) tick(receipt ros.Receipt, now ros.Time) {
	if !t.ticked {
		t.ticked, t.clock = true, now
	}
	t.add(entry{receipt: receipt, at: now})
}

func (t *timeline) hasClock() bool { return !t.simulated || t.ticked }

// forward returns the bag's time for a clock's, which a simulator's reset does not take back.
func (t *timeline) forward(now ros.Time) ros.Time {
	t.lead = max(t.lead, t.last-now)
	t.last = now + t.lead
	return t.last
}

// release writes what was received up to a time, all of which must have been added.
func (t *timeline) release(until ros.Time, write func(entry)) {
	if until < t.until { // The wall clock has been set back.
		t.releaseAll(write)
		if !t.simulated {
			t.forward(until)
		}
	} else {
		t.sort()
		due, _ := slices.BinarySearchFunc(t.waiting, until+1, func(e entry, at ros.Time) int { return cmp.Compare(e.receipt.At, at) })
		t.stamp(due, write)
	}
	t.until = until
}

func (t *timeline) releaseAll(write func(entry)) {
	t.sort()
	t.stamp(len(t.waiting), write)
}

// sort keeps each publisher's order, though a message that was sent again is received
// after those that follow it.
func (t *timeline) sort() {
	latest := map[[16]byte]ros.Time{}
	for i := range t.waiting {
		r := &t.waiting[i].receipt
		r.At = max(r.At, latest[r.Publisher])
		latest[r.Publisher] = r.At
	}
	slices.SortStableFunc(t.waiting, func(a, b entry) int { return cmp.Compare(a.receipt.At, b.receipt.At) })
}

// stamp writes the first so many entries.
func (t *timeline) stamp(count int, write func(entry)) {
	for _, e := range t.waiting[:count] {
		switch {
		case e.stream == nil:
			t.clock = e.at
			t.forward(t.clock)
			continue
		case t.simulated:
			t.stampedBlind = t.stampedBlind || !t.ticked
			e.at = t.forward(t.clock)
		default:
			t.last = max(t.last, e.receipt.At+t.lead)
			e.at = t.last
		}
		write(e)
	}
	t.waiting = slices.Delete(t.waiting, 0, count)
}
