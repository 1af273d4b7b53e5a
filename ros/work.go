package ros

import "time"

// Work runs slow while the node goes on with its callbacks, and then done as one of them. Slow
// may use nothing that the callbacks do. It returns about how long it takes, by its own count.
//
// Where time is [Node.Virtual], slow runs at once and done is called that much later. So the work
// takes time there too, and the run still repeats exactly.
func (n *Node) Work(slow func() time.Duration, done func()) {
	if !n.Virtual() {
		go func() {
			slow()
			n.Post(done)
		}()
		return
	}
	if takes := slow(); takes > 0 {
		n.ownTimer(n.clock, done).Reset(takes)
	} else {
		done()
	}
}

// Interrupted reports whether a run on a virtual clock is to end, which it cannot do during
// [Node.Work]. Any goroutine may call it.
func (n *Node) Interrupted() bool {
	i, ok := n.backend.(Interrupter)
	return ok && i.Interrupted()
}
