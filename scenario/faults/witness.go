package faults

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// informed reports whether every fault so far is long over.
func (in *Injector) informed(grace time.Duration) bool {
	const recovery = 3 * time.Second // an election, and a report to the new leader
	return !slices.ContainsFunc(in.scenario.Faults, func(f spec.Fault) bool {
		return f.At <= in.now() && (f.For == 0 || in.now() < f.At+f.For+grace+recovery)
	})
}

// listen lets the witness hear the reports, routes and grants.
func (in *Injector) listen() {
	if !in.scenario.Supervisor.Enabled {
		return // It promises nothing.
	}
	// A replica may act on the votes that were on their way when it was cut off.
	grace := 200 * time.Millisecond
	for _, f := range in.scenario.Faults {
		grace += f.Link.Delay + f.Link.Jitter
	}
	origin := func(sender string) witness.Origin {
		o := witness.Origin{Time: in.now(), Sender: sender[1:], Informed: in.informed(grace)}
		for _, s := range in.servers {
			o.CutOff = o.CutOff || s.alone && s.Options.Name == o.Sender && o.Time-s.since > grace
		}
		return o
	}
	var decoder cdr.Decoder
	read := func(sender string, data []byte, m cdr.Message) bool {
		err := decoder.Decode(data, m)
		if err != nil {
			in.fail(fmt.Errorf("%s sent a message that cannot be read: %w", sender, err))
		}
		return err == nil
	}
	var report switchyard_msgs.Report
	var grant switchyard_msgs.Grant
	in.system.Wiretap("/"+assembly.Supervisor+"/reports", func(sender string, data []byte) {
		if read(sender, data, &report) && in.vehicles[report.Robot] != nil {
			in.vehicles[report.Robot].witnessed.Report(&report)
		}
	})
	for _, r := range in.judge.Robots {
		v := in.vehicles[r.Name]
		in.system.Wiretap("/"+r.Namespace+"/grant", func(sender string, data []byte) {
			if read(sender, data, &grant) {
				v.witnessed.Grant(origin(sender), &grant)
			}
		})
		in.system.Wiretap("/"+r.Namespace+"/route", func(sender string, data []byte) {
			if route := new(switchyard_msgs.Route); read(sender, data, route) {
				v.witnessed.Route(origin(sender), route)
			}
		})
	}
}
