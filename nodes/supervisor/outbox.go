package supervisor

import (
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
	letters []letter
	replies []reply
}

// reply is the answer to a call, and what to say instead if it cannot be made durable.
type reply struct {
	send   func()
	refuse func(reason string)
}

func (o *office) startOutbox() {
	if o.replica != nil && o.node.Virtual() {
		o.timer = o.node.NewTimer(o.flush)
	}
}

// flushSoon lets the messages that are waiting have their turn first, so that one write
// covers many decisions.
func (o *office) flushSoon() {
	switch {
	case o.replica == nil:
		o.flush()
	case o.due || o.proposed != nil:
	case o.timer != nil:
		o.due = true
		o.timer.Reset(0)
	default:
		// The node's own timers may follow a simulator's clock, in coarse steps.
		o.due = true
		if wait := time.Until(o.rested); wait > 0 {
			time.AfterFunc(wait, func() { o.node.Post(o.flush) })
		} else {
			o.node.Post(o.flush)
		}
	}
}

func (o *office) flush() {
	if o.due = false; !o.free() || o.proposed != nil || !o.node.Active() {
		return
	}
	b := batch{replies: o.replies}
	for order := range o.core.Orders {
		b.letters = append(b.letters, o.write(&order))
	}
	receipts, founding := o.receipts, o.founding
	o.replies, o.receipts, o.founding = nil, nil, false
	if o.replica == nil {
		o.book.file(receipts)
		o.deliver(&b)
		return
	}
	// Even a reply that changes nothing has a record, which proves that this is still the leader.
	record := o.core.Record()
	if len(record) == 0 && len(receipts) == 0 && len(b.replies) == 0 && !founding {
		o.deliver(&b)
		return
	}
	o.proposed = &batch{b.letters, b.replies}
	start := time.Now()
	o.replica.Propose(encodePage(o.fleet, receipts, record))
	o.rested = time.Now().Add(time.Since(start))
	o.review()
}

// release sends what the group has made durable.
func (o *office) release() {
	b := o.proposed
	o.proposed = nil
	o.deliver(b)
	o.flushSoon()
}

func (o *office) deliver(b *batch) {
	for i := range b.letters {
		o.send(&b.letters[i])
	}
	for _, r := range b.replies {
		r.send()
	}
}

// unanswered returns the calls that have been taken up and have no answer yet.
func (o *office) unanswered() (calls []call) {
	replies := o.replies
	if o.proposed != nil {
		replies = slices.Concat(o.proposed.replies, replies)
	}
	for _, r := range replies {
		calls = append(calls, call{refuse: r.refuse})
	}
	for _, t := range o.tickets {
		calls = append(calls, call{refuse: t.refuse})
	}
	return calls
}
