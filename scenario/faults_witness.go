package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/internal/witness"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// informed reports whether every fault so far is long over.
func (t *site) informed(grace time.Duration) bool {
	const recovery = 3 * time.Second // an election, and a report to the new leader
	return !slices.ContainsFunc(t.scenario.Faults, func(f spec.Fault) bool {
		return f.At <= t.now() && (f.For == 0 || t.now() < f.At+f.For+grace+recovery)
	})
}

// listen lets the witness hear the reports, routes and grants.
func (t *site) listen() {
	if !t.scenario.Supervisor.Enabled {
		return // It promises nothing.
	}
	// A replica may act on the votes that were on their way when it was cut off.
	grace := 200 * time.Millisecond
	for _, f := range t.scenario.Faults {
		grace += f.Link.Delay + f.Link.Jitter
	}
	origin := func(sender string) witness.Origin {
		o := witness.Origin{Time: t.now(), Sender: sender[1:], Informed: t.informed(grace)}
		for _, s := range t.servers {
			o.CutOff = o.CutOff || s.alone && s.Options.Name == o.Sender && o.Time-s.since > grace
		}
		return o
	}
	var decoder cdr.Decoder
	read := func(sender string, data []byte, m cdr.Message) bool {
		err := decoder.Decode(data, m)
		if err != nil {
			t.fail(fmt.Errorf("%s sent a message that cannot be read: %w", sender, err))
		}
		return err == nil
	}
	var report switchyard_msgs.Report
	var grant switchyard_msgs.Grant
	t.system.Wiretap("/"+supervisorName+"/reports", func(sender string, data []byte) {
		if read(sender, data, &report) && t.vehicles[report.Robot] != nil {
			t.vehicles[report.Robot].witnessed.Report(&report)
		}
	})
	for _, r := range t.director.robots {
		v := t.vehicles[r.Name]
		t.system.Wiretap("/"+r.Namespace+"/grant", func(sender string, data []byte) {
			if read(sender, data, &grant) {
				v.witnessed.Grant(origin(sender), &grant)
			}
		})
		t.system.Wiretap("/"+r.Namespace+"/route", func(sender string, data []byte) {
			if route := new(switchyard_msgs.Route); read(sender, data, route) {
				v.witnessed.Route(origin(sender), route)
			}
		})
	}
}
