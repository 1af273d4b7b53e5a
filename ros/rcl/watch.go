//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"
)

// settle is the time from a change of the graph to the look at it. Changes come in
// bursts, and a peer's name arrives after its topics.
const settle = time.Second

// noticePeriod is the least time between two notices of a change.
const noticePeriod = 100 * time.Millisecond

// A look works for lookSlice, and then leaves the loop to the nodes for lookPause.
const lookSlice, lookPause = 2 * time.Millisecond, 18 * time.Millisecond

// graphWatch logs the peers that a node cannot hear or reach, which DDS keeps quiet about,
// and tells nodes of changes.
type graphWatch struct {
	process    *process
	stop       func()
	running    bool
	settling   bool              // a look is to come
	stale      bool              // and the graph has changed again since it was planned
	mismatches map[mismatch]bool // at the last look
}

type mismatch struct{ node, topic, peer, reason string }

func (w *graphWatch) init(p *process) { w.process, w.stop = p, func() {} }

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

	changed := C.rcl_node_get_graph_guard_condition(p.hosts[i].c)
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(done)
		for {
			p.post(w.notice)
			select {
			case <-quit:
			case <-time.After(noticePeriod):
			}
			select { // With both ready the first may take either, and the interrupt has been used up.
			case <-quit:
				return
			default:
			}
			discard(C.rcl_wait_set_clear(set))
			discard(C.rcl_wait_set_add_guard_condition(set, changed, nil))
			discard(C.rcl_wait_set_add_guard_condition(set, interrupt, nil))
			discard(C.rcl_wait(set, -1))
		}
	}()
	w.running = true
	w.stop = func() {
		close(quit)
		discard(C.rcl_trigger_guard_condition(interrupt))
		<-done
		release()
		w.running, w.stop = false, func() {}
	}
	return nil
}

func (w *graphWatch) notice() {
	for _, h := range w.process.hosts {
		for _, changed := range h.watchers {
			changed()
		}
	}
	w.planLook()
}

func (w *graphWatch) planLook() {
	if w.stale = w.settling; !w.settling {
		w.settling = true
		w.process.after(settle, w.look)
	}
}

// look logs the mismatches that are new.
func (w *graphWatch) look() {
	var topics []string
	for _, h := range w.process.hosts {
		topics = slices.AppendSeq(topics, maps.Keys(h.topics))
	}
	slices.Sort(topics)
	w.lookAt(slices.Compact(topics), map[mismatch]bool{})
}

// lookAt goes on with a look, a little at a time. Each query searches the whole graph, so
// a large fleet's topics would keep its supervisor from all else for seconds.
func (w *graphWatch) lookAt(topics []string, found map[mismatch]bool) {
	p := w.process
	for limit := p.elapsed() + lookSlice; len(topics) > 0; topics = topics[1:] {
		if p.elapsed() > limit {
			p.after(lookPause, func() { w.lookAt(topics, found) })
			return
		}
		var ends []end
		for _, h := range p.hosts {
			if h.closed || h.topics[topics[0]] == 0 {
				continue
			}
			if ends == nil {
				ends = append(h.ends(topics[0], true), h.ends(topics[0], false)...)
			}
			for _, m := range mismatchesOf(h.full, ends) {
				if !found[m] && !w.mismatches[m] {
					h.node.Log().Warn(fmt.Sprintf("%s does not match this node on %s: %s", m.peer, m.topic, m.reason))
				}
				found[m] = true
			}
		}
	}
	if w.mismatches, w.settling = found, false; w.stale {
		w.planLook()
	}
}

func mismatchesOf(node string, ends []end) (list []mismatch) {
	for _, own := range ends {
		if own.Node != node {
			continue
		}
		for _, peer := range ends {
			if reason := incompatibility(own, peer); reason != "" && !meetOtherwise(own, peer, ends) {
				list = append(list, mismatch{node, own.Name, peer.Node, reason})
			}
		}
	}
	return list
}

// meetOtherwise reports whether, of a publisher and a subscriber, the subscriber's node
// has a subscription that suits the publisher.
func meetOtherwise(pub, sub end, ends []end) bool {
	if pub.publishes == sub.publishes {
		return false
	}
	if sub.publishes {
		pub, sub = sub, pub
	}
	return slices.ContainsFunc(ends, func(e end) bool { return !e.publishes && e.Node == sub.Node && incompatibility(pub, e) == "" })
}

func incompatibility(own, peer end) string {
	switch {
	case own.Type != peer.Type:
		return fmt.Sprintf("it uses %s, not %s", peer.Type, own.Type)
	case own.hash.version != 0 && own.hash.version == peer.hash.version && own.hash != peer.hash:
		return "it was built with another definition of " + own.Type
	case own.publishes == peer.publishes:
		return ""
	}
	pub, sub := own, peer
	if peer.publishes {
		pub, sub = peer, own
	}
	if reason := pub.QoS.Incompatibility(sub.QoS); reason != "" {
		return reason
	}
	// That leaves the policies that only peers set, such as a deadline.
	var (
		verdict C.rmw_qos_compatibility_type_t
		reason  [512]C.char
	)
	discard(C.rmw_qos_profile_check_compatible(pub.profile, sub.profile, &verdict, &reason[0], C.size_t(len(reason))))
	if verdict != C.RMW_QOS_COMPATIBILITY_ERROR {
		return ""
	}
	return strings.Trim(strings.ReplaceAll(C.GoString(&reason[0]), "ERROR:", ""), " ;")
}
