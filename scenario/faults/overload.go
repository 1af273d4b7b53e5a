package faults

import (
	"cmp"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// outputs are the topics of the nodes that an overload slows, on the way round from the base and back.
var outputs = []struct {
	node   string
	topics []string
}{
	{spec.Driver, []string{"odom", "interlocks"}},
	{spec.Follower, []string{"cmd_vel_follower"}},
	{spec.Arbiter, []string{"cmd_vel"}},
}

func (in *Injector) overload(f *spec.Fault, v *vehicle) {
	in.tally.Overloads++
	in.tell("the computer of %s is overloaded: %s %v to %v late", v.Name, cmp.Or(f.Only, "its commands are"), f.Link.Delay, f.Link.Delay+f.Link.Jitter)
	v.overloads = append(v.overloads, f)
	in.slow(v)
	in.after(f, func() {
		v.overloads = slices.DeleteFunc(v.overloads, func(other *spec.Fault) bool { return other == f })
		in.tell("that overload of %s is over", v.Name)
		in.slow(v)
	})
}

// slow makes each node of a robot as late as the worst of its overloads. One of the whole
// computer is shared among them.
func (in *Injector) slow(v *vehicle) {
	for _, output := range outputs {
		var worst embedded.Faults
		for _, f := range v.overloads {
			late, shares := f.Link, time.Duration(len(outputs))
			if f.Only == "" {
				late.Delay, late.Jitter = late.Delay/shares, late.Jitter/shares
			}
			if (f.Only == "" || f.Only == output.node) && late.Delay+late.Jitter > worst.Delay+worst.Jitter {
				worst = late
			}
		}
		for _, topic := range output.topics {
			in.fail(in.system.SetFaults("/"+v.Namespace+"/"+topic, worst))
		}
	}
}
