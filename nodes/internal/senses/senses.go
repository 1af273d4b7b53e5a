// Package senses is the part of a node that hears a robot's range sensors and its
// odometry, and keeps them in a [sensing.Field].
//
//	sonar, infrared  in  sensor_msgs/Range, one message a transducer
//	scan             in  sensor_msgs/LaserScan
//	odom             in  nav_msgs/Odometry
//	/tf, /tf_static  in  where the sensors are mounted
package senses

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/ros"
)

// Senses is what a node knows of the robot's surroundings.
type Senses struct {
	*Feed
	// OnSweep, if set, gets each reading too, and may not keep it. Its error is a fault of the sensor.
	OnSweep func(*sensing.Sweep) error
	field   *sensing.Field
}

// Listen declares the parameters of the senses, and subscribes. The radius is as for [Declare].
func Listen(n *ros.Node, radius float64) *Senses {
	s := new(Senses)
	frame := ros.Declare(n, "base_frame", "base_link", "Frame of the robot, at the centre of its disc.", ros.ReadOnly()).Get()
	s.Feed = NewFeed(n, Declare(n, "", radius), frame, s.add)
	s.HearOdometry()
	forget := func() { s.field = sensing.NewField(s.Timeout, s.Memory) }
	forget()
	n.OnClockJump(forget)
	return s
}

func (s *Senses) add(sweep *sensing.Sweep) error {
	if err := s.field.Add(sweep); err != nil || s.OnSweep == nil {
		return err
	}
	return s.OnSweep(sweep)
}

// Motion returns the situation without its view, or why the robot's motion is unknown.
func (s *Senses) Motion() (now steering.Situation, trouble string) {
	now.Now = s.node.Elapsed()
	last, ok := s.Odometry()
	switch {
	case !ok:
		return now, "waits for odometry"
	case now.Now-last.At > s.Timeout:
		return now, "waits for odometry, which has stopped"
	}
	now.Pose, now.Twist = s.PoseAt(now.Now), last.Twist
	return now, ""
}

// Look returns the situation, which is valid until the next call, and why the robot
// should not drive by it, if there is a reason. Every sensor that has been heard once
// must stay fresh: the others may not see what it did.
func (s *Senses) Look() (now steering.Situation, trouble string) {
	now, trouble = s.Motion()
	now.Pose = s.PoseAt(now.Now)
	now.View = s.field.View(now.Now, now.Pose)
	switch silent := s.field.Silent(now.Now); {
	case trouble != "":
	case s.fault != "" && now.Now-s.faultAt <= s.Timeout:
		trouble = s.fault
	case len(silent) == 1:
		trouble = "waits for readings from " + silent[0] + ", which have stopped"
	case len(silent) > 1:
		trouble = fmt.Sprintf("waits for readings from %s and %d more, which have stopped", silent[0], len(silent)-1)
	case s.Awaited() != "":
		trouble = s.Awaited()
	case len(now.View) == 0:
		trouble = "waits for a first scan or range reading"
	}
	return now, trouble
}
