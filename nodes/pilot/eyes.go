package pilot

import (
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/local/mapping"
	core "github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

// eyes hand readings on to the chart.
type eyes struct {
	*senses.Senses
	log  *slog.Logger // throttled
	sink func(*sensing.Sweep) error
	// Scans wait for the odometry of their moment. A heading that is carried forward by one
	// message can be 0.01 rad off, which closes a narrow gap a few metres away.
	early []sensing.Sweep
}

// take hands a sweep on, unless it is a scan that has come before its odometry.
func (e *eyes) take(s *sensing.Sweep) error {
	fix, ok := e.Odometry()
	if !ok || fix.At >= s.Taken || len(s.Ranges) == 1 || len(e.early) >= 4*mapping.MaxScanners {
		return e.sink(s)
	}
	e.early = append(e.early, *s)
	e.early[len(e.early)-1].Ranges = slices.Clone(s.Ranges)
	return nil
}

// catchUp hands on the scans whose odometry has come, or is long in coming.
func (e *eyes) catchUp(now time.Duration, fix locator.Fix) {
	e.early = slices.DeleteFunc(e.early, func(s sensing.Sweep) bool {
		if fix.At < s.Taken && now-s.Taken <= core.Period {
			return false
		}
		s.Place(e.PoseAt)
		if err := e.sink(&s); err != nil {
			e.log.Error("dropped a scan", "error", err)
		}
		return true
	})
}

func open(n *ros.Node, radius float64, sink func(*sensing.Sweep) error) *eyes {
	e := &eyes{Senses: senses.Listen(n, radius), log: n.ThrottledLog(5 * time.Second), sink: sink}
	e.OnSweep = e.take
	n.OnClockJump(func() { e.early = nil })
	return e
}

// look is [senses.Senses.Look], and brings the chart up to date.
func (e *eyes) look() (now steering.Situation, trouble string) {
	now, trouble = e.Look()
	if fix, ok := e.Odometry(); ok {
		e.catchUp(now.Now, fix)
	}
	return now, trouble
}
