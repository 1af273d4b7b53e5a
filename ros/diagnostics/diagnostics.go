// Package diagnostics lets a node report its health on /diagnostics, where
// rqt_runtime_monitor and diagnostic_aggregator look for it.
//
//	diagnostics.Report(n, "Battery", func(s *diagnostics.Status) {
//		s.Add("volts", volts)
//		if s.Message = "charged"; volts < 11 {
//			s.Raise(diagnostics.Warn, "low")
//		}
//	})
package diagnostics

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// Period is the time between reports.
const Period = time.Second

// Level says how bad things are.
type Level uint8

// The levels, from best to worst.
const (
	OK    = Level(diagnostic_msgs.DiagnosticStatusOK)
	Warn  = Level(diagnostic_msgs.DiagnosticStatusWarn)
	Error = Level(diagnostic_msgs.DiagnosticStatusError)
)

// Status is one report. It starts at OK, with no message and no values.
type Status struct {
	Level   Level
	Message string
	values  []diagnostic_msgs.KeyValue
}

// Raise records a finding. The worst level wins, and the messages of that level
// are joined.
func (s *Status) Raise(level Level, message string) {
	switch {
	case level > s.Level || level == s.Level && s.Message == "":
		s.Level, s.Message = level, message
	case level == s.Level:
		s.Message += "; " + message
	}
}

// Add adds a value, as fmt prints it.
func (s *Status) Add(key string, value any) {
	s.values = append(s.values, diagnostic_msgs.KeyValue{Key: key, Value: fmt.Sprint(value)})
}

// Report has check fill in a status once a [Period], while the node is active and
// somebody listens. So check must change nothing that the node's work depends on.
// The status is named "/FULL/NODE/NAME: task", and its hardware is the namespace.
func Report(n *ros.Node, task string, check func(*Status)) {
	pub := ros.NewPublisher[diagnostic_msgs.DiagnosticArray](n, "/diagnostics", ros.DefaultQoS)
	n.Every(Period, func() {
		if pub.Subscribers() == 0 {
			return
		}
		var s Status
		check(&s)
		pub.Publish(&diagnostic_msgs.DiagnosticArray{
			Header: n.Now().Header(""),
			Status: []diagnostic_msgs.DiagnosticStatus{{
				Level: uint8(s.Level), Name: n.FullName() + ": " + task, Message: s.Message,
				HardwareID: n.Namespace(), Values: s.values,
			}},
		})
	})
}
