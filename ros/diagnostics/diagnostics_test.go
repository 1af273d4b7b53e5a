package diagnostics_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestReportsOnlyToAListener(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	checks := 0
	n, err := sys.Start(ros.Options{Name: "base", Namespace: "r1"}, func(n *ros.Node) error {
		diagnostics.Report(n, "Battery", func(s *diagnostics.Status) {
			checks++
			s.Message = "charged"
			s.Raise(diagnostics.Warn, "low")
			s.Raise(diagnostics.OK, "cool")
			s.Raise(diagnostics.Warn, "old")
			s.Add("volts", 10.5)
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	sys.Run(10 * diagnostics.Period)
	if checks != 0 {
		t.Errorf("checked %d times with nobody listening", checks)
	}

	var got []diagnostic_msgs.DiagnosticStatus
	ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { got = append(got, m.Status...) })
	sys.Run(2 * diagnostics.Period)
	want := diagnostic_msgs.DiagnosticStatus{
		Level: diagnostic_msgs.DiagnosticStatusWarn, Name: "/r1/base: Battery", Message: "low; old", HardwareID: "/r1",
		Values: []diagnostic_msgs.KeyValue{{Key: "volts", Value: "10.5"}},
	}
	if diff := cmp.Diff([]diagnostic_msgs.DiagnosticStatus{want, want}, got); diff != "" {
		t.Error(diff)
	}
}
