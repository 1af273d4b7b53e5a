package ros

// Receipt is what the middleware knows of a message that it has delivered.
type Receipt struct {
	// At is when the message reached the process, by the back end's clock whatever
	// use_sim_time says. Its callback runs later if the process is busy.
	At Time
	// Publisher tells the publishers of a topic apart.
	Publisher [16]byte
	// Sequence numbers a publisher's messages from 1 on, so a gap is a loss. It is 0 if the
	// middleware does not say.
	Sequence uint64
}

// Receiver is a Backend in which messages may wait for their callbacks.
type Receiver interface {
	// Receipt is that of the message whose callback is running.
	Receipt() Receipt
	// Drain runs the callbacks of the messages that wait for the node. No other method of a
	// back end runs callbacks.
	Drain()
}

// Receipt tells of the message whose callback is running.
func (n *Node) Receipt() Receipt {
	if r, ok := n.backend.(Receiver); ok {
		return r.Receipt()
	}
	return Receipt{At: n.backend.Now()}
}

// Drain runs the callbacks of all messages that the middleware holds for the node. It
// returns a time, on the scale of [Receipt.At], such that none from before it is left. It
// must not be called from a subscription's callback.
func (n *Node) Drain() Time {
	began := n.backend.Now()
	if r, ok := n.backend.(Receiver); ok {
		r.Drain()
	}
	return began
}
