//go:build ros2 && cgo

package rcl

// #include <time.h>
// #include "shim.h"
import "C"

import (
	"fmt"
	"runtime"
	"slices"
	"time"
)

const (
	// The time between two rounds of a survey. It doubles from the first to the second while
	// the graph keeps changing, as it does in every process at once when a fleet starts.
	quietPeriod, restlessPeriod = 100 * time.Millisecond, 800 * time.Millisecond
	// restFactor is how much longer a survey rests than it has worked. So it takes at most a
	// tenth of a core, however large and restless the graph.
	restFactor = 9
	// settle is the time from a change of the graph to a sweep. Changes come in bursts, and a
	// peer's name arrives after its topics.
	settle = time.Second
	// sweepSlice is how long a sweep goes on in one round.
	sweepSlice = 10 * time.Millisecond
)

// graphWatch tells nodes of changes to the topics that they watch, and logs mismatches.
type graphWatch struct {
	process    *process
	view       *graphView
	watchers   map[string][]func()   // by topic
	mismatches map[string][]mismatch // by topic, at its last check
	stop       func()
	running    bool
}

func (w *graphWatch) init(p *process) {
	*w = graphWatch{process: p, view: newGraphView(), watchers: map[string][]func(){}, mismatches: map[string][]mismatch{}, stop: func() {}}
}

func (w *graphWatch) add(topic string, changed func()) {
	w.watchers[topic] = append(w.watchers[topic], changed)
	w.view.follow(topic)
}

// notice calls the watchers of the topics that have changed.
func (w *graphWatch) notice() {
	for _, topic := range w.view.takeNews() {
		for _, changed := range w.watchers[topic] {
			changed()
		}
	}
}

// start starts to watch through the first node that is open, unless it is watching.
// The graph has no callback, so this takes a goroutine and a wait set.
func (w *graphWatch) start() error {
	p := w.process
	i := slices.IndexFunc(p.hosts, func(h *host) bool { return !h.closed })
	if w.running || i < 0 {
		return nil
	}
	set, interrupt := alloc[C.rcl_wait_set_t](), alloc[C.rcl_guard_condition_t]()
	release := func() {
		discard(C.rcl_wait_set_fini(set))
		discard(C.rcl_guard_condition_fini(interrupt))
		free(set)
		free(interrupt)
	}
	err := check(C.rcl_wait_set_init(set, 0, 2, 0, 0, 0, 0, p.context, allocator))
	if err == nil {
		err = check(C.rcl_guard_condition_init(interrupt, p.context, C.rcl_guard_condition_get_default_options()))
	}
	if err != nil {
		release()
		return fmt.Errorf("watching the graph: %w", err)
	}

	s := &survey{watch: w, node: p.hosts[i].c, set: set, interrupt: interrupt, quit: make(chan struct{})}
	done := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(done)
		s.run()
	}()
	w.running = true
	w.stop = func() {
		close(s.quit)
		discard(C.rcl_trigger_guard_condition(interrupt))
		<-done
		release()
		w.running, w.stop = false, func() {}
	}
	return nil
}

// survey is the goroutine that keeps a view up to date. rcl does not say what has changed,
// and each query searches the whole graph. So after a change the survey takes an outline, and
// reads only what differs from the last. Then it sweeps slowly through all the topics of the
// process, for mismatches and for what an outline misses.
type survey struct {
	watch     *graphWatch
	node      *C.rcl_node_t
	set       *C.rcl_wait_set_t
	interrupt *C.rcl_guard_condition_t
	quit      chan struct{}

	outline  outline
	unswept  []string  // the topics that the sweep has yet to read
	sweepDue time.Time // when the next may begin; zero if none is needed
}

func (s *survey) run() {
	period := quietPeriod
	for changed := true; !s.ended(); {
		began := threadTime()
		if changed {
			s.catchUp()
		}
		s.sweep()
		s.watch.process.post(s.watch.notice)
		select {
		case <-s.quit:
			return
		case <-time.After(max(period, restFactor*(threadTime()-began))):
		}
		changed = s.wait(0)
		if changed {
			period = min(2*period, restlessPeriod)
		} else {
			period = quietPeriod
			changed = s.wait(s.idleTime())
		}
	}
}

func (s *survey) ended() bool {
	select {
	case <-s.quit:
		return true
	default:
		return false
	}
}

// idleTime returns how long there is nothing to sweep, which is negative for ever.
func (s *survey) idleTime() time.Duration {
	switch {
	case len(s.unswept) > 0:
		return 0
	case s.sweepDue.IsZero():
		return -1
	default:
		return max(0, time.Until(s.sweepDue))
	}
}

// wait sleeps for at most a time, and reports whether the graph has changed or the survey is to end.
func (s *survey) wait(limit time.Duration) bool {
	discard(C.rcl_wait_set_clear(s.set))
	discard(C.rcl_wait_set_add_guard_condition(s.set, C.rcl_node_get_graph_guard_condition(s.node), nil))
	discard(C.rcl_wait_set_add_guard_condition(s.set, s.interrupt, nil))
	ret := C.rcl_wait(s.set, C.int64_t(limit))
	discard(ret)
	return ret != C.RCL_RET_TIMEOUT
}

func (s *survey) catchUp() {
	if s.sweepDue.IsZero() {
		s.sweepDue = time.Now().Add(settle)
	}
	if !s.watch.view.outdate() {
		return
	}
	now, err := readOutline(s.node)
	s.report(err)
	due := s.watch.view.compare(s.outline, now)
	s.outline = now
	for _, side := range due {
		if s.ended() {
			return
		}
		s.report(s.watch.view.refresh(s.node, side))
	}
}

func (s *survey) sweep() {
	w := s.watch
	if len(s.unswept) == 0 && !s.sweepDue.IsZero() && !time.Now().Before(s.sweepDue) {
		s.unswept, s.sweepDue = w.view.known(), time.Time{}
	}
	for limit := threadTime() + sweepSlice; len(s.unswept) > 0 && threadTime() < limit; s.unswept = s.unswept[1:] {
		topic := s.unswept[0]
		for _, side := range sidesOf(topic) {
			s.report(w.view.refresh(s.node, side))
		}
		if ends, changed := w.view.takeUnchecked(topic); changed {
			w.process.post(func() { w.logMismatches(topic, ends) })
		}
	}
}

// report has an error logged by the process's first node.
func (s *survey) report(err error) {
	if err == nil {
		return
	}
	p := s.watch.process
	p.post(func() {
		if len(p.hosts) > 0 {
			p.hosts[0].unreadable(err)
		}
	})
}

// threadTime returns the processor time that the calling thread has used. By the wall
// clock, a busy computer would put the next round off for minutes.
func threadTime() time.Duration {
	var t C.struct_timespec
	C.clock_gettime(C.CLOCK_THREAD_CPUTIME_ID, &t)
	return time.Duration(t.tv_sec)*time.Second + time.Duration(t.tv_nsec)
}
