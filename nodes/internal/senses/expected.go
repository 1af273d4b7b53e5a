package senses

import (
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
)

// inlet is a topic of readings.
type inlet struct {
	topic, name string // as it was given, and in full
	// expected tells that the robot is known to have a sensor on it, and heard that a
	// reading of that has been of use.
	expected, heard bool
}

// topics are the names on which a kind of sensor is heard.
type topics struct {
	names []string
	given bool // whether the user has named them, so that the robot must have each
}

// declareTopics declares the topics of transducers and of scanners. By default they are the
// usual ones, of which a robot may have any or none. Parameters that repeat both defaults,
// as a dump of them does, tell no more of the robot.
func declareTopics(n *ros.Node, prefix string) (ranges, scans topics) {
	repeats := 0
	declare := func(name, kind string, usual ...string) topics {
		description := "Topics of sensor_msgs/" + kind + ". Once they are set, the robot waits for each. An empty name is skipped."
		t := topics{given: overridden(n, prefix+name) || overridden(n, name)}
		t.names = named(ros.Declare(n, prefix+name, usual, description, ros.ReadOnly(), shared(prefix, name)).Get())
		if t.given && slices.Equal(t.names, usual) {
			repeats++
		}
		return t
	}
	ranges = declare("range_topics", "Range", "sonar", "infrared")
	scans = declare("scan_topics", "LaserScan", "scan")
	if repeats == 2 {
		ranges.given, scans.given = false, false
	}
	return ranges, scans
}

func overridden(n *ros.Node, name string) bool { return slices.Contains(n.Overrides(name), name) }

// shared has a parameter with a prefix take what all of a robot's nodes are given without one.
func shared(prefix, name string) ros.ParamOption {
	if prefix == "" {
		name = ""
	}
	return ros.Inherit(name)
}

// named drops empty names, which stand in for the empty list that ROS cannot type.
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
			return "waits for a first scan or range reading on " + in.name
		}
	}
	return ""
}
