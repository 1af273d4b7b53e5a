package ros1

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// echoLife is how long the bridge waits to hear a message of its own.
const echoLife = 10 * time.Second

// echoes keeps a topic that is carried both ways from sending ROS 1 its own messages. ROS 2
// does not say who has sent a message, so they are known by their content. If another
// node sends the very same, one of the two is dropped, and it does not matter which.
type echoes struct {
	listeners int  // the bridge's subscriptions, each of which hears each message
	fed       bool // whether the bridge publishes on the topic
	pending   []echo
	encoder   cdr.Encoder
}

type echo struct {
	hash uint64
	at   time.Time
}

var echoSeed = maphash.MakeSeed()

// hash encodes afresh, since the middleware pads what it carries.
func (e *echoes) hash(m cdr.Message) uint64 {
	data, _ := e.encoder.Encode(m) // These types have no bounds to exceed.
	return maphash.Bytes(echoSeed, data)
}

// sent notes a message that the bridge publishes.
func (e *echoes) sent(m cdr.Message) {
	for range e.listeners {
		e.expire()
		e.pending = append(e.pending, echo{e.hash(m), time.Now()})
	}
}

// expire forgets what a full queue must have lost.
func (e *echoes) expire() {
	for len(e.pending) > 0 && (len(e.pending) > 10*maxQueue || time.Since(e.pending[0].at) > echoLife) {
		e.pending = e.pending[1:]
	}
}

func (e *echoes) expected() bool { return len(e.pending) > 0 }

// heard reports whether m is one of the bridge's own, which then counts no more.
func (e *echoes) heard(m cdr.Message) bool {
	if !e.expected() {
		return false
	}
	hash := e.hash(m)
	i := slices.IndexFunc(e.pending, func(p echo) bool { return p.hash == hash })
	if i == 0 {
		e.pending = e.pending[1:]
	} else if i > 0 {
		e.pending = slices.Delete(e.pending, i, i+1)
	}
	e.expire()
	return i >= 0
}
