// Package eyes is the part of a node that hands a robot's readings on to a local map.
package eyes

import (
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/local/mapping"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

// Eyes are senses whose scans wait for the odometry of their moment. A heading that is carried
// forward by one message can be 0.01 rad off, which closes a narrow gap a few metres away.
type Eyes struct {
	*senses.Senses
	// Sink must be set before the node runs. It may not keep a sweep.
	Sink func(*sensing.Sweep) error

	log   *slog.Logger // throttled
	early []sensing.Sweep
}

// Open subscribes, as [senses.Listen] does.
func Open(n *ros.Node, radius float64) *Eyes {
	e := &Eyes{Senses: senses.Listen(n, radius), log: n.ThrottledLog(5 * time.Second)}
	e.OnSweep = e.take
	e.OnOdometry(func(fix locator.Fix, _ string) { e.catchUp(n.Elapsed(), fix) })
	n.OnClockJump(func() { e.early = nil })
	return e
}

// take hands a sweep on, unless it is a scan that has come before its odometry.
func (e *Eyes) take(s *sensing.Sweep) error {
	fix, ok := e.Odometry()
	if !ok || fix.At >= s.Taken || len(s.Ranges) == 1 || len(e.early) >= 4*mapping.MaxScanners {
		return e.Sink(s)
	}
	e.early = append(e.early, *s)
	e.early[len(e.early)-1].Ranges = slices.Clone(s.Ranges)
	return nil
}

// catchUp hands on the scans whose odometry has come, or is long in coming.
func (e *Eyes) catchUp(now time.Duration, fix locator.Fix) {
	const patience = 50 * time.Millisecond
	e.early = slices.DeleteFunc(e.early, func(s sensing.Sweep) bool {
		if fix.At < s.Taken && now-s.Taken <= patience {
			return false
		}
		s.Place(e.PoseAt)
		if err := e.Sink(&s); err != nil {
			e.log.Error("dropped a scan", "error", err)
		}
		return true
	})
}
