//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/schedule"
)

const (
	// longestSleep keeps the end of a wait within range of the C clock.
	longestSleep = time.Hour
	// handover is how long a stop spends passing one node's last messages to the
	// nodes of the process that are still running.
	handover = 50 * time.Millisecond
	// departLimit is how long the middleware may take to let go of nodes that have stopped.
	departLimit = 10 * time.Second
)

// process is one call of Run: an rcl context, its nodes and the loop that serves them.
type process struct {
	context  *C.rcl_context_t
	noRosout bool
	hosts    []*host // those still in the graph, in order of start
	failures []error
	stopping bool // from then on, no node leaves the graph by itself
	watch    graphWatch
	local    localTopics
	pings    clockPings

	born    time.Time
	alarms  schedule.Queue
	scratch ros.Scratch
	inbox   *C.rcl_serialized_message_t // what the running callback was given
	receipt ros.Receipt                 // of that

	queue      *C.sy_queue // nil once freed, under postedLock
	sources    map[C.uint64_t]*source
	lastSource C.uint64_t

	postedLock sync.Mutex
	posted     []func()
	hasPosted  atomic.Bool
}

func run(ctx context.Context, line commandLine, nodes []Node) (err error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.sy_restore_slack()

	overrides, err := readOverrides(line.parameters)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrArguments, err)
	}
	p, err := newProcess(line)
	if err != nil {
		return err
	}
	defer p.depart()
	// Being deferred, the stop leaves a robot at rest after a panic too.
	defer func() {
		p.stop()
		err = errors.Join(p.failures...)
	}()

	for _, n := range nodes {
		if ctx.Err() != nil || !p.start(n, overrides) {
			return nil
		}
	}
	p.warnOfUnused(overrides)
	stopping := false
	defer context.AfterFunc(ctx, func() { p.post(func() { stopping = true }) })()
	for !stopping && len(p.failures) == 0 && len(p.hosts) > 0 {
		p.step(longestSleep)
	}
	return nil
}

func newProcess(line commandLine) (*process, error) {
	for _, o := range line.others {
		if err := withParsed(o, func(*C.rcl_arguments_t) error { return nil }); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrArguments, err)
		}
	}
	var options C.rcl_init_options_t
	if err := check(C.rcl_init_options_init(&options, allocator)); err != nil {
		return nil, fmt.Errorf("starting ROS: %w", err)
	}
	defer func() { discard(C.rcl_init_options_fini(&options)) }()
	argv := commandOf(line.others...)
	defer argv.free()
	rosContext := alloc[C.rcl_context_t]()
	if err := create(func() C.rcl_ret_t { return C.rcl_init(C.int(len(argv)), &argv[0], &options, rosContext) }); err != nil {
		free(rosContext)
		return nil, fmt.Errorf("starting ROS: %w", err)
	}

	p := &process{
		context: rosContext, noRosout: line.noRosout, born: time.Now(), local: localTopics{},
		inbox: alloc[C.rcl_serialized_message_t](), queue: C.sy_queue_new(), sources: map[C.uint64_t]*source{},
	}
	p.inbox.allocator = allocator
	p.watch.init(p)
	startLogging(p.arguments())
	return p, nil
}

func (p *process) arguments() *C.rcl_arguments_t { return &p.context.global_arguments }

// depart waits for the stopped nodes' last messages to arrive, and frees all. That can hang in
// the middleware, and must not keep the program from ending.
func (p *process) depart() {
	done := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(done)
		p.watch.stop()
		for waited := time.Duration(0); waited < lingerLimit && len(p.hosts) > 0; waited += linger {
			time.Sleep(linger)
			if !slices.ContainsFunc(p.hosts, func(h *host) bool { return !h.delivered() }) {
				break
			}
		}
		p.release()
	}()
	select {
	case <-done:
	case <-time.After(departLimit):
		fmt.Fprintf(os.Stderr, "the nodes have stopped, but the middleware has not shut down in %v; it is left as it is\n", departLimit)
	}
}

func (p *process) release() {
	for _, h := range p.hosts {
		h.abandon()
	}
	stopLogging()
	discard(C.rcl_shutdown(p.context))
	discard(C.rcl_context_fini(p.context))
	free(p.context)
	free(p.inbox.buffer)
	free(p.inbox)

	p.postedLock.Lock()
	defer p.postedLock.Unlock()
	C.sy_queue_free(p.queue)
	p.queue, p.posted = nil, nil
}

// start starts a node, and reports whether it could.
func (p *process) start(n Node, overrides []section) bool {
	o := n.Options
	o.Name, o.Namespace = p.remapNode(o.Name, o.Namespace)
	name := path.Join("/", o.Namespace, o.Name)
	warnings := applyOverrides(&o, name, overrides)
	o.LogLevel = logLevel(p.arguments(), name, o.LogLevel)
	if o.Log == nil {
		o.Log = console{}
	}

	var h *host
	node, err := ros.Start(o, n.Setup, func(name, namespace string) (_ ros.Backend, err error) {
		h, err = p.newHost(name, namespace)
		return h, err
	})
	if err != nil {
		p.failures = append(p.failures, err)
		return false
	}
	h.node, h.faults = node, node.ThrottledLog(faultLogPeriod)
	for _, w := range append(warnings, ignored(&o, node, overrides)...) {
		node.Log().Warn(w)
	}
	return true
}

func (p *process) warnOfUnused(overrides []section) {
	declared := map[string]bool{}
	for _, h := range p.hosts {
		for _, info := range h.node.Parameters() {
			declared[info.Name], declared[info.Inherits] = true, true
		}
	}
	for _, name := range undeclared(overrides, declared) {
		p.hosts[0].node.Log().Warn("ignored a parameter that no node of this process has", "name", name)
	}
}

// stop halts the nodes, and shuts them down. None leaves the graph before all have had their last word.
func (p *process) stop() {
	p.stopping = true
	for _, h := range p.hosts {
		if h.node != nil {
			h.node.Halt()
		}
	}
	for _, h := range slices.Backward(slices.Clone(p.hosts)) {
		if h.node != nil {
			h.node.Shutdown()
		}
		h.Close()
		for end := p.elapsed() + handover; p.step(0) && p.elapsed() < end; {
		}
	}
}

func (p *process) elapsed() time.Duration { return time.Since(p.born) }

// step sleeps until there is work, for at most limit, and does a round of it. It
// reports whether the middleware had any.
func (p *process) step(limit time.Duration) bool {
	if at, ok := p.alarms.Next(); ok {
		limit = min(limit, at-p.elapsed())
	}
	if p.pings.owed {
		limit = 0
		p.pings.sayBusy()
	}
	s := p.sources[C.sy_queue_wait(p.queue, C.int64_t(limit))]
	switch {
	case s == nil && p.pings.owed && !p.hasPosted.Load():
		p.pings.answer()
	case s != nil && !s.host.closed:
		s.serve()
	}
	if p.hasPosted.Load() {
		p.postedLock.Lock()
		posted := p.posted
		p.posted = nil
		p.hasPosted.Store(false)
		p.postedLock.Unlock()
		for _, f := range posted {
			f()
		}
	}
	for now := p.elapsed(); p.alarms.RingDue(now); {
	}
	return s != nil
}

// post has the loop call f. Any goroutine may call it, even after Run has returned.
func (p *process) post(f func()) {
	p.postedLock.Lock()
	defer p.postedLock.Unlock()
	if p.queue != nil {
		p.posted = append(p.posted, f)
		p.hasPosted.Store(true)
		C.sy_queue_wake(p.queue)
	}
}

// after has the loop call f once, d from now.
func (p *process) after(d time.Duration, f func()) { p.alarms.NewAlarm(f).Set(p.elapsed() + d) }
