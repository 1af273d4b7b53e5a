package senses

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/ros"
)

// inlet is a topic of readings.
type inlet struct {
	topic, name string // as it was given, and in full
	wait        string // what the robot says until it is heard
	// expected tells that the robot is known to have a sensor on it, and heard that a
	// reading of that has been of use.
	expected, heard bool
}

// topics are the names on which a kind of sensor is heard.
type topics struct {
	names []string
	// parameter is the one that lists them, so that the robot must have each. It is empty
	// for the usual ones, of which a robot may have any or none.
	parameter string
}

func declareTopics(n *ros.Node, prefix, name, kind string, usual ...string) topics {
	description := fmt.Sprintf(`Topics of sensor_msgs/%s, for each of which the robot waits. [] listens on %s without requiring any, and [""] on none.`,
		kind, strings.Join(usual, " and "))
	listed := ros.Declare(n, prefix+name, []string{}, description, ros.ReadOnly(), shared(prefix, name)).Get()
	if len(listed) == 0 {
		return topics{names: usual}
	}
	if overridden(n, prefix+name) {
		name = prefix + name
	}
	return topics{names: named(listed), parameter: name}
}

// inlet returns the inlet of one of the topics, whose full name is given too.
func (t topics) inlet(topic, full string) inlet {
	in := inlet{topic: topic, name: full, expected: t.parameter != "", wait: "waits for a first scan or range reading on " + full}
	if in.expected {
		in.wait += fmt.Sprintf("; if the robot has no such sensor, remove the line %s from its parameters, or %q from that line", t.parameter, topic)
	}
	return in
}

func overridden(n *ros.Node, name string) bool { return slices.Contains(n.Overrides(name), name) }

// shared has a parameter with a prefix take what all of a robot's nodes are given without one.
func shared(prefix, name string) ros.ParamOption {
	if prefix == "" {
		name = ""
	}
	return ros.Inherit(name)
}

// named drops empty names, so that [""] stands for no topics.
func named(topics []string) []string {
	return slices.DeleteFunc(slices.Clone(topics), func(topic string) bool { return topic == "" })
}

// expectAdvertised expects a scanner once its driver has shown itself, even if it then
// dies. Transducers are not told by that, since a base advertises them fitted or not.
func (f *Feed) expectAdvertised(in *inlet) {
	look := func() { in.expected = in.expected || len(f.node.Publishers(in.name)) > 0 }
	look()
	if !in.expected {
		f.node.OnTopicChange(in.name, 0, look)
	}
}

// Awaited says which sensor the robot is known to have and has yet to hear, or is empty.
func (f *Feed) Awaited() string {
	for i := range f.inlets {
		if in := &f.inlets[i]; in.expected && !in.heard {
			return in.wait
		}
	}
	return ""
}
