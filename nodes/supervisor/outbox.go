package supervisor

import (
	"maps"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

// outbox holds all that a leader has to say until it is durable. One record is on its way at
// a time, and what is decided meanwhile goes into the next.
type outbox struct {
	// For the next record:
	founding bool // the fleet's identity is new
	receipts []receipt
	replies  []reply

	proposed *batch // nil unless a record is on its way
	due      bool   // whether a flush is to come
	timer    *ros.Timer
	// rested is when the node has had as long for other work as the last write took.
	rested time.Time
}

// batch is what one record covers.
type batch struct {
	messages []message
	replies  []reply
}

// reply is the answer to a call, and what to say instead if it cannot be made durable.
type reply struct {
	send   func()
	refuse func(reason string)
}

func (ld *leader) startOutbox() {
	if ld.replica != nil && ld.node.Virtual() {
		ld.timer = ld.node.NewTimer(ld.flush)
	}
}

// flushSoon lets the messages that are waiting have their turn first, so that one write
// covers many decisions.
func (ld *leader) flushSoon() {
	switch {
	case ld.replica == nil:
		ld.flush()
	case ld.due || ld.proposed != nil:
	case ld.timer != nil:
		ld.due = true
		ld.timer.Reset(0)
	default:
		// The node's own timers may follow a simulator's clock, in coarse steps.
		ld.due = true
		if wait := time.Until(ld.rested); wait > 0 {
			time.AfterFunc(wait, func() { ld.node.Post(ld.flush) })
		} else {
			ld.node.Post(ld.flush)
		}
	}
}

func (ld *leader) flush() {
	ld.due = false
	if !ld.ready() || ld.proposed != nil || !ld.node.Active() {
		return
	}
	defer ld.step("record")()
	ready := ld.core.Ready(ld.replica != nil)
	for _, answer := range ready.Answers {
		ld.hear(answer)
	}
	b := batch{replies: ld.replies}
	for i := range ready.Grants {
		b.messages = append(b.messages, ld.write(&ready.Grants[i]))
	}
	receipts, founding := ld.receipts, ld.founding
	ld.replies, ld.receipts, ld.founding = nil, nil, false
	if ld.replica == nil {
		ld.state.file(receipts)
		ld.deliver(&b)
		return
	}
	// Even a reply that changes nothing has a record, which proves that this is still the leader.
	if len(ready.Record) == 0 && len(receipts) == 0 && len(b.replies) == 0 && !founding {
		ld.deliver(&b)
		return
	}
	ld.proposed = &batch{b.messages, b.replies}
	start := time.Now()
	ld.replica.Propose(encodeEntry(ld.fleet, receipts, ready.Record))
	ld.rested = time.Now().Add(time.Since(start))
	ld.review()
}

// release sends what the group has made durable.
func (ld *leader) release() {
	b := ld.proposed
	ld.proposed = nil
	ld.deliver(b)
	ld.flushSoon()
}

func (ld *leader) deliver(b *batch) {
	for i := range b.messages {
		ld.send(&b.messages[i])
	}
	for _, r := range b.replies {
		r.send()
	}
}

// unanswered returns the calls that have been taken up and have no answer yet.
func (ld *leader) unanswered() (calls []call) {
	replies := ld.replies
	if ld.proposed != nil {
		replies = slices.Concat(ld.proposed.replies, replies)
	}
	for _, r := range replies {
		calls = append(calls, call{refuse: r.refuse})
	}
	var last *request
	for _, number := range slices.Sorted(maps.Keys(ld.slots)) {
		if r := ld.slots[number].request; r != last {
			calls, last = append(calls, call{refuse: r.refuse}), r
		}
	}
	return calls
}
