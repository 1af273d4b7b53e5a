package supervisor

import (
	"fmt"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

func (s *supervisor) diagnose(d *diagnostics.Status) {
	d.Message = "running"
	d.Add("robots", len(s.links))
	if s.replica != nil {
		s.diagnoseGroup(d)
	}
	if s.state.options.RequireMap && s.floor == nil {
		d.Raise(diagnostics.Warn, "no map yet")
	}
	if s.leading != nil && s.leading.ready() {
		s.leading.diagnoseFleet(d)
	}
}

func (s *supervisor) diagnoseGroup(d *diagnostics.Status) {
	status := s.replica.Status()
	d.Add("role", status.Role)
	if s.shared {
		d.Add("replica", s.replica.Name)
		d.Add("leader", status.Leader)
	}
	d.Add("term", status.Term)
	d.Add("fleet", fmt.Sprintf("%016x", s.state.fleet))
	d.Add("journal", s.replica.Disk.Name())
	d.Add("journal (bytes)", status.Size)
	switch {
	case status.Trouble != nil:
		d.Raise(diagnostics.Error, status.Trouble.Error())
	case len(status.Missing) > 0:
		d.Raise(diagnostics.Warn, "replicas are silent: "+strings.Join(status.Missing, ", "))
	case s.leading == nil:
		d.Message = "standing by"
	}
}

func (ld *leader) diagnoseFleet(d *diagnostics.Status) {
	if splitBrain := ld.core.SplitBrain(); splitBrain != "" {
		d.Raise(diagnostics.Error, splitBrain)
	}
	if ld.node.Elapsed() < ld.superseded {
		d.Raise(diagnostics.Error, oldCopy)
	}
	if ld.core.Paused() {
		d.Raise(diagnostics.Warn, "paused")
	}
	for _, l := range ld.roster {
		if reason := l.grant.Standing.Reason; reason != "" {
			d.Add(l.name, reason)
		}
		if ld.silent(l) {
			d.Raise(diagnostics.Error, l.name+" is silent, and keeps the space that it holds")
		} else if l.grant.Standing.Progress == switchyard_msgs.StandingStranded {
			d.Raise(diagnostics.Warn, l.name+" is stranded")
		}
	}
}
