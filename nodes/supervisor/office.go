package supervisor

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/dispatch"
)

// briefWork is how long a callback waits for the core before it lets others run.
const briefWork = 10 * time.Millisecond

// office is one term as leader. Its core runs ahead of what is durable, so all of it is
// thrown away when the term ends.
type office struct {
	*supervisor
	core *dispatch.Dispatcher
	// fleet and epoch are on all that robots are sent, and sequence counts the grants.
	fleet, epoch, sequence uint64
	desk
	outbox

	// busy tells that another goroutine has the core, and stalled for how long in all.
	busy     bool
	stalled  time.Duration
	remapped bool // whether the core has yet to hear of the map
	// What the core last said, for diagnostics while it is busy.
	paused  bool
	rivalry string
	// superseded is until when a robot is believed to obey a later term.
	superseded time.Duration
}

func (s *supervisor) takeOffice(term uint64) {
	o := &office{supervisor: s, fleet: s.book.fleet, epoch: term, remapped: s.charted}
	o.requests = map[uint64]*request{}
	s.office = o
	if o.fleet == 0 {
		o.fleet, o.founding = s.node.Rand().Uint64()|1, true
	}
	o.startOutbox()
	restore := s.book.restorer(o.fleet)
	var err error
	o.work(func() { o.core, err = restore() }, func() {
		if err != nil {
			s.node.Fail(fmt.Errorf("the state that the replicas agree on cannot be restored: %w. "+
				"Stop them all and move their journals away, to rebuild from the robots' reports", err))
			return
		}
		o.paused = o.core.Paused()
		o.relink()
		if s.replica != nil {
			s.node.Log().Info("leads the fleet", "term", term, "robots", len(o.core.Robots()))
		}
		if s.Leads != nil {
			s.Leads(true)
		}
		o.catchUp()
	})
}

// leave ends the term. What has not been answered is for the next leader, if there can be one.
func (o *office) leave() {
	o.office = nil
	if trouble := o.replica.Status().Trouble; !o.shared && trouble != nil {
		for _, c := range slices.Concat(o.calls, o.unanswered()) {
			c.refuse(trouble.Error())
		}
	}
	o.calls = nil
	for _, l := range o.roster {
		l.orders = orders{}
	}
	o.node.Log().Warn("leads the fleet no longer", "term", o.epoch)
	if o.Leads != nil {
		o.Leads(false)
	}
}

// work runs long, which may use the core and nothing else, and then next. If that takes
// time, the node goes on meanwhile: a leader that fell silent whenever it planned would be
// replaced, and so would the next, for ever.
func (o *office) work(long, next func()) {
	if o.inline {
		long()
		next()
		return
	}
	done, start := make(chan struct{}), o.node.Elapsed()
	go func() {
		long()
		close(done)
	}()
	select {
	case <-done:
		next()
		return
	case <-time.After(briefWork):
	}
	o.busy = true
	go func() {
		<-done
		o.node.Post(func() {
			if o.office == o {
				o.busy, o.stalled = false, o.stalled+o.node.Elapsed()-start
				next()
				o.catchUp()
			}
		})
	}()
}

// free reports whether the term goes on, and the core can be used.
func (o *office) free() bool { return o.office == o && !o.busy && o.core != nil }

// catchUp tells the core all that has come while there was none, or it was busy.
func (o *office) catchUp() {
	if !o.free() {
		return
	}
	if o.remapped {
		w := o.world
		o.core.SetWorld(&w)
		o.remapped = false
	}
	for _, l := range slices.Clone(o.roster) {
		o.read(l)
	}
	for len(o.calls) > 0 && o.free() {
		c := o.calls[0]
		o.calls = o.calls[1:]
		c.run(o)
	}
	o.attend()
	o.decide()
}

func (o *office) tick() {
	// The core's clock stands while it works, or it would take every robot for silent.
	now := o.node.Elapsed() - o.stalled
	o.work(func() { o.core.Tick(now) }, func() {
		if o.paused, o.rivalry = o.core.Paused(), o.core.Rivalry(); o.rivalry != "" {
			o.log.Error(o.rivalry)
		}
		o.attend()
		o.decide()
	})
}

// decide makes the decisions that are due, and has the robots told.
func (o *office) decide() {
	if !o.free() || !o.node.Active() {
		return
	}
	if o.Timed == nil {
		for o.core.Decide() {
		}
	} else {
		for start := time.Now(); o.core.Decide(); start = time.Now() {
			o.Timed(time.Since(start))
		}
	}
	o.flushSoon()
}
