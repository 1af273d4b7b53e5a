package pilot

import (
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/mapping"
	"github.com/switchyard-ros/switchyard/control/piloting"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

// eyes hand readings on, and tell whether all sensors are still heard.
type eyes struct {
	*senses.Feed
	node  *ros.Node
	log   *slog.Logger // throttled
	sink  func(*sensing.Sweep) error
	taken map[string]time.Duration // by source
	// Scans wait for the odometry of their moment. A heading that is carried forward by one
	// message can be 0.01 rad off, which closes a narrow gap a few metres away.
	early []sensing.Sweep
}

// take hands a sweep on, unless it is a scan that has come before its odometry.
func (e *eyes) take(s *sensing.Sweep) error {
	fix, ok := e.Odometry()
	if !ok || fix.At >= s.Taken || len(s.Ranges) == 1 || len(e.early) >= 4*mapping.MaxScanners || s.Check() != nil {
		return e.sink(s)
	}
	e.early = append(e.early, *s)
	e.early[len(e.early)-1].Ranges = slices.Clone(s.Ranges)
	return nil
}

// catchUp hands on the scans whose odometry has come, or is long in coming.
func (e *eyes) catchUp(now time.Duration, fix locator.Fix) {
	e.early = slices.DeleteFunc(e.early, func(s sensing.Sweep) bool {
		if fix.At < s.Taken && now-s.Taken <= piloting.Period {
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
	e := &eyes{node: n, log: n.ThrottledLog(5 * time.Second), sink: sink, taken: map[string]time.Duration{}}
	frame := ros.Declare(n, "base_frame", "base_link", "Frame of the robot, at the centre of its disc.", ros.ReadOnly()).Get()
	e.Feed = senses.NewFeed(n, senses.Declare(n, "", radius), frame, func(s *sensing.Sweep) error {
		err := e.take(s)
		if _, known := e.taken[s.Source]; err == nil && (known || len(e.taken) < sensing.MaxSources) {
			e.taken[s.Source] = max(e.taken[s.Source], s.Taken)
		}
		return err
	})
	e.HearOdometry()
	n.OnClockJump(func() {
		clear(e.taken)
		e.early = nil
	})
	return e
}

// look returns the robot's motion by odometry, and why it should not drive, if there is a reason.
func (e *eyes) look() (now steering.Situation, trouble string) {
	now.Now = e.node.Elapsed()
	fix, ok := e.Odometry()
	if !ok || now.Now-fix.At > e.Timeout {
		return now, "waits for odometry, which has stopped"
	}
	e.catchUp(now.Now, fix)
	now.Pose, now.Twist = fix.Carry(now.Now), fix.Twist
	silent := ""
	for source, taken := range e.taken {
		if now.Now-taken > e.Timeout && (silent == "" || source < silent) {
			silent = source
		}
	}
	switch {
	case e.Fault() != "":
		return now, e.Fault()
	case silent != "":
		return now, "waits for readings from " + silent + ", which have stopped"
	case e.Awaited() != "":
		return now, e.Awaited()
	case len(e.taken) == 0:
		return now, "waits for a first scan or range reading"
	}
	return now, ""
}
