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
	if !s.mapped {
		d.Raise(diagnostics.Warn, "no map yet")
	}
	if s.office != nil {
		s.office.diagnoseFleet(d)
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
	d.Add("fleet", fmt.Sprintf("%016x", s.book.fleet))
	d.Add("journal", s.replica.Disk.Name())
	d.Add("journal (bytes)", status.Size)
	switch {
	case status.Trouble != nil:
		d.Raise(diagnostics.Error, status.Trouble.Error())
	case len(status.Missing) > 0:
		d.Raise(diagnostics.Warn, "replicas are silent: "+strings.Join(status.Missing, ", "))
	case s.office == nil:
		d.Message = "standing by"
	}
}

func (o *office) diagnoseFleet(d *diagnostics.Status) {
	if o.rivalry != "" {
		d.Raise(diagnostics.Error, o.rivalry)
	}
	if o.node.Elapsed() < o.superseded {
		d.Raise(diagnostics.Error, oldCopy)
	}
	if o.paused {
		d.Raise(diagnostics.Warn, "paused")
	}
	for _, l := range o.roster {
		if reason := l.grant.Standing.Reason; reason != "" {
			d.Add(l.name, reason)
		}
		if o.silent(l) {
			d.Raise(diagnostics.Error, l.name+" is silent, and keeps the space that it holds")
		} else if l.grant.Standing.Progress == switchyard_msgs.StandingStranded {
			d.Raise(diagnostics.Warn, l.name+" is stranded")
		}
	}
}
