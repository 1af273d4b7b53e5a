//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"maps"
	"slices"
	"sync"
)

// graphView is what a process remembers of the graph, so that its nodes may ask as often as
// they like. The loop asks it, and the goroutine of a [graphWatch] keeps it up to date.
type graphView struct {
	lock      sync.Mutex
	sides     map[side]*sighting
	names     []string        // of the topics, or nil if they are to be read again
	news      map[string]bool // topics that have changed since their watchers were told
	unchecked map[string]bool // and since they were checked for mismatches
}

// sighting is the last reading of one side of a topic.
type sighting struct {
	ends  []end
	fresh bool // it has been read, and the process has not changed it since
	// A side that a node has asked about is read again when it changes. Of one that is only
	// watched it is enough to tell. The rest are checked for mismatches, which can wait.
	asked, watched bool
}

func newGraphView() *graphView {
	return &graphView{sides: map[side]*sighting{}, news: map[string]bool{}, unchecked: map[string]bool{}}
}

func (v *graphView) sighting(s side) *sighting {
	if v.sides[s] == nil {
		v.sides[s] = new(sighting)
	}
	return v.sides[s]
}

// touch tells of a change that the process itself has made, which its nodes see at once.
func (v *graphView) touch(s side) {
	v.lock.Lock()
	defer v.lock.Unlock()
	v.names = nil
	v.sighting(s).fresh = false
}

// follow has changes to either side of a topic come out as news.
func (v *graphView) follow(topic string) {
	v.lock.Lock()
	defer v.lock.Unlock()
	for _, s := range sidesOf(topic) {
		v.sighting(s).watched = true
	}
}

func (v *graphView) topics(node *C.rcl_node_t) (_ []string, err error) {
	v.lock.Lock()
	defer v.lock.Unlock()
	if v.names == nil {
		v.names, err = readTopics(node)
	}
	return v.names, err
}

// ends answers a node. From then on that side is kept up to date.
func (v *graphView) ends(node *C.rcl_node_t, s side) (_ []end, err error) {
	v.lock.Lock()
	defer v.lock.Unlock()
	seen := v.sighting(s)
	if !seen.fresh || !seen.asked {
		err = v.read(node, s)
	}
	seen.asked = true
	return seen.ends, err
}

func (v *graphView) refresh(node *C.rcl_node_t, s side) error {
	v.lock.Lock()
	defer v.lock.Unlock()
	return v.read(node, s)
}

// read is called under the lock, so that an older reading never replaces a newer one.
func (v *graphView) read(node *C.rcl_node_t, s side) error {
	ends, err := readEnds(node, s)
	if err != nil {
		return err
	}
	seen := v.sighting(s)
	if !slices.Equal(ends, seen.ends) {
		v.news[s.topic], v.unchecked[s.topic] = true, true
	}
	seen.ends, seen.fresh = ends, true
	return nil
}

// outdate tells that the graph has changed somewhere, and reports whether any node cares where.
func (v *graphView) outdate() bool {
	v.lock.Lock()
	defer v.lock.Unlock()
	v.names = nil
	for _, seen := range v.sides {
		if seen.asked || seen.watched {
			return true
		}
	}
	return false
}

// compare takes in how the graph has changed, and returns the sides that must be read again.
func (v *graphView) compare(before, now outline) (due []side) {
	v.lock.Lock()
	defer v.lock.Unlock()
	for s, seen := range v.sides {
		switch changed := before[s] != now[s]; {
		case seen.asked && (changed || !seen.fresh):
			due = append(due, s)
		case seen.watched && changed:
			v.news[s.topic] = true
		}
	}
	return due
}

// known returns the topics that the view has.
func (v *graphView) known() []string {
	v.lock.Lock()
	defer v.lock.Unlock()
	topics := map[string]bool{}
	for s := range v.sides {
		topics[s.topic] = true
	}
	return slices.Collect(maps.Keys(topics))
}

// takeNews returns the topics that have changed since the last call.
func (v *graphView) takeNews() []string {
	v.lock.Lock()
	defer v.lock.Unlock()
	defer clear(v.news)
	return slices.Sorted(maps.Keys(v.news))
}

// takeUnchecked returns all ends of a topic, if they have changed since the last call.
func (v *graphView) takeUnchecked(topic string) (ends []end, changed bool) {
	v.lock.Lock()
	defer v.lock.Unlock()
	if !v.unchecked[topic] {
		return nil, false
	}
	delete(v.unchecked, topic)
	for _, s := range sidesOf(topic) {
		ends = append(ends, v.sighting(s).ends...)
	}
	return ends, true
}
