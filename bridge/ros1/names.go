package ros1

import (
	"fmt"
	"path"
	"strings"
)

// names keeps the entries of a bridge from contradicting each other.
type names struct {
	ros2, ros1 map[string]*entry // one on each topic; of ROS 1, one that writes it if any does
	ends       map[end]*entry
}

// end is a topic of ROS 1 that is read, or a pair of topics that is written.
type end struct{ topic, ros1 string }

func newNames() *names {
	return &names{map[string]*entry{}, map[string]*entry{}, map[end]*entry{}}
}

func (e *entry) end() end {
	if e.toROS1 {
		return end{e.topic, e.ros1}
	}
	return end{ros1: e.ros1}
}

func (ns *names) add(e *entry) error {
	if other := ns.ends[e.end()]; other != nil {
		return fmt.Errorf("%s is carried that way already, by %s", e.ros1, other.where)
	}
	if other := ns.ros1[e.ros1]; other != nil {
		switch {
		case other.kind != e.kind:
			return fmt.Errorf("%s cannot be a %s, since %s has it as a %s", e.ros1, e.Name, other.where, other.Name)
		case other.latched != e.latched:
			return fmt.Errorf("%s must be latched both here and at %s, or in neither", e.ros1, other.where)
		case e.isCommand() && e.toROS1 && other.toROS1:
			return fmt.Errorf("%s gets commands from %s already; let the arbiter choose between them", e.ros1, other.where)
		}
	}
	if other := ns.ros2[e.topic]; other != nil && other.kind != e.kind && (!e.isCommand() || !other.isCommand()) {
		return fmt.Errorf("%s cannot be a %s, since %s has it as a %s", e.topic, e.Name, other.where, other.Name)
	}
	if ns.ros1[e.ros1] == nil || e.toROS1 {
		ns.ros1[e.ros1] = e
	}
	ns.ends[e.end()], ns.ros2[e.topic] = e, e
	return nil
}

// in returns e with its names made full in a namespace.
func (e entry) in(namespace string) entry {
	for _, name := range []*string{&e.topic, &e.ros1} {
		if !strings.HasPrefix(*name, "/") {
			*name = path.Join(namespace, *name)
		}
	}
	return e
}

// match returns e for one topic, if its * stands for a part of that.
func (e entry) match(topic string) (entry, bool) {
	before, after, _ := strings.Cut(e.topic, "*")
	part, starts := strings.CutPrefix(topic, before)
	part, ends := strings.CutSuffix(part, after)
	if !starts || !ends || part == "" || strings.Contains(part, "/") {
		return e, false
	}
	e.topic, e.ros1 = topic, strings.Replace(e.ros1, "*", part, 1)
	return e, true
}
