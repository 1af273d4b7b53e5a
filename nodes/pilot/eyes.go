package pilot

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// eyes hand readings on, and tell whether all sensors are still heard.
type eyes struct {
	*senses.Feed
	node  *ros.Node
	taken map[string]time.Duration // by source
}

func open(n *ros.Node, sink func(*sensing.Sweep) error) *eyes {
	e := &eyes{node: n, taken: map[string]time.Duration{}}
	frame := ros.Declare(n, "base_frame", "base_link", "Frame of the robot, at the centre of its disc.", ros.ReadOnly()).Get()
	e.Feed = senses.NewFeed(n, senses.Declare(n, ""), frame, func(s *sensing.Sweep) error {
		err := sink(s)
		if _, known := e.taken[s.Source]; err == nil && (known || len(e.taken) < sensing.MaxSources) {
			e.taken[s.Source] = max(e.taken[s.Source], s.Taken)
		}
		return err
	})
	e.HearOdometry()
	n.OnClockJump(func() { clear(e.taken) })
	return e
}

// look returns the robot's motion by odometry, and why it should not drive, if there is a reason.
func (e *eyes) look() (now steering.Situation, trouble string) {
	now.Now = e.node.Elapsed()
	fix, ok := e.Odometry()
	if !ok || now.Now-fix.At > e.Timeout {
		return now, "waits for odometry, which has stopped"
	}
	age := (now.Now - fix.At).Seconds()
	half := fix.Twist.TurnRate * age / 2
	now.Pose, now.Twist = fix.Pose.Compose(geom.Pose{Heading: half}).Compose(geom.Pose{X: fix.Twist.Speed * age, Heading: half}), fix.Twist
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
	case len(e.taken) == 0:
		return now, "waits for a first scan or range reading"
	}
	return now, ""
}
