// Package schedule is a queue of alarms for a clock that its owner advances.
package schedule

import "time"

// Queue holds the alarms that are set. The zero value is empty.
type Queue struct {
	heap    []slot // four children a parent, which halves the moves of a binary heap
	created int64
}

// A slot repeats its alarm's key, so that comparing follows no pointer.
type slot struct {
	at    time.Duration
	order int64
	alarm *Alarm
}

func (s slot) before(t slot) bool { return s.at < t.at || s.at == t.at && s.order < t.order }

// Alarm is a callback that can be set for a moment.
type Alarm struct {
	// Order ranks the alarms of one moment, lowest first. It starts as a count of
	// the queue's alarms, and a change takes effect at the next Set.
	Order int64
	Ring  func()

	queue *Queue
	index int // in the heap, or -1
}

// NewAlarm returns an alarm that is not set.
func (q *Queue) NewAlarm(ring func()) *Alarm {
	q.created++
	return &Alarm{Order: q.created, Ring: ring, queue: q, index: -1}
}

// Next returns the moment of the first alarm, if any is set.
func (q *Queue) Next() (at time.Duration, ok bool) {
	if len(q.heap) == 0 {
		return 0, false
	}
	return q.heap[0].at, true
}

// RingDue rings the first alarm if it is due by now, and reports whether it was.
func (q *Queue) RingDue(now time.Duration) bool {
	if len(q.heap) == 0 || q.heap[0].at > now {
		return false
	}
	a := q.heap[0].alarm
	a.Stop()
	a.Ring()
	return true
}

// Set sets or moves the alarm.
func (a *Alarm) Set(at time.Duration) {
	q := a.queue
	if a.index < 0 {
		a.index = len(q.heap)
		q.heap = append(q.heap, slot{})
	}
	q.place(a.index, slot{at, a.Order, a})
}

// Stop takes the alarm out of the queue, if it is set.
func (a *Alarm) Stop() {
	if a.index < 0 {
		return
	}
	q, hole := a.queue, a.index
	end := len(q.heap) - 1
	last := q.heap[end]
	q.heap[end], a.index = slot{}, -1
	q.heap = q.heap[:end]
	if hole < end {
		q.place(hole, last)
	}
}

// place moves a hole up or down to where s belongs, and puts s in it.
func (q *Queue) place(hole int, s slot) {
	h := q.heap
	moveTo := func(i int) {
		h[hole] = h[i]
		h[hole].alarm.index, hole = hole, i
	}
	for hole > 0 && s.before(h[(hole-1)/4]) {
		moveTo((hole - 1) / 4)
	}
	for first := 4*hole + 1; first < len(h); first = 4*hole + 1 {
		least := first
		for i := first + 1; i < min(first+4, len(h)); i++ {
			if h[i].before(h[least]) {
				least = i
			}
		}
		if !h[least].before(s) {
			break
		}
		moveTo(least)
	}
	h[hole], s.alarm.index = s, hole
}
