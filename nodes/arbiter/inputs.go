package arbiter

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/priority"
	"github.com/switchyard-ros/switchyard/ros"
)

const (
	inputPrefix    = "topics."
	defaultTimeout = 500 * time.Millisecond
)

type input struct {
	priority.Input
	topic   string
	stamped bool
}

var usualInputs = map[string]input{
	"follower": {Input: priority.Input{Priority: 10}, topic: "cmd_vel_follower"},
	"teleop":   {Input: priority.Input{Priority: 100}, topic: "cmd_vel_teleop"},
}

// inputNames returns the inputs that the parameters speak of, sorted. The usual
// ones stay unless a topic is given, so that tuning one does not drop the other.
func inputNames(n *ros.Node) []string {
	var names []string
	listed := false
	for _, key := range n.Overrides(inputPrefix) {
		key = strings.TrimPrefix(key, inputPrefix)
		if dot := strings.LastIndexByte(key, '.'); dot > 0 {
			names = append(names, key[:dot])
			listed = listed || key[dot:] == ".topic"
		}
	}
	if !listed {
		names = slices.AppendSeq(names, maps.Keys(usualInputs))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func declareInputs(n *ros.Node, stamped bool) ([]input, error) {
	names := inputNames(n)
	if len(names) > priority.MaxInputs {
		return nil, fmt.Errorf("the parameters name %d inputs; the most is %d", len(names), priority.MaxInputs)
	}
	output, err := n.Resolve(outputTopic)
	if err != nil {
		return nil, err
	}
	checkTopic := func(topic string) error {
		if topic == "" {
			return errors.New("every input needs a topic")
		}
		full, err := n.Resolve(topic)
		if err == nil && full == output {
			return fmt.Errorf("%s is the arbiter's own output", full)
		}
		return err
	}
	var inputs []input
	for _, name := range names {
		in, prefix := usualInputs[name], inputPrefix+name+"."
		in.Name, in.Timeout, in.stamped = name, defaultTimeout, stamped
		ros.Bind(n, &in.topic, prefix+"topic", "Topic of the input's commands.", ros.ReadOnly()).Check(checkTopic)
		ros.Bind(n, &in.Priority, prefix+"priority", "The largest wins, and among equals the name that sorts first.", ros.Range(0, 255), ros.ReadOnly())
		ros.Bind(n, &in.Timeout, prefix+"timeout", "How long a command counts after it arrives; 0 is for ever.", ros.ReadOnly())
		ros.Bind(n, &in.stamped, prefix+"stamped", "Expect TwistStamped in place of Twist.", ros.ReadOnly())
		inputs = append(inputs, in)
	}
	return inputs, nil
}
