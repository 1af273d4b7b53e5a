package follower

import (
	"fmt"
	"time"

	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/interlock"
)

const (
	overloaded = "the computer cannot keep up: "
	// oldest is the age of odometry past which the robot does not drive by it.
	oldest = lateness.Latest
	// standClear is how long after its release a robot does not make way. Whoever has reset it is
	// still beside it, and has sent it nowhere.
	standClear = 10 * time.Second
)

// link is what the follower knows of the way from the base to it and back.
type link struct {
	interlocks interlock.Chain
	stamp      ros.Time      // of the newest odometry
	clear      time.Duration // when standClear ends
	late       string        // why commands or odometry slow or stop the robot, if they do
}

func (f *follower) hearInterlocks() {
	interlock.Listen(f.node, func(c interlock.Chain) {
		if f.gravest() == switchyard_msgs.InterlockLocked {
			f.clear = f.node.Elapsed() + standClear
		}
		f.interlocks = c
		f.applyInterlocks()
	})
	f.node.OnClockJump(func() { f.stamp, f.clear = 0, 0 })
}

// gravest returns the state of the interlock that lets the least through.
func (l *link) gravest() uint8 { return max(l.interlocks.Driver.State, l.interlocks.Arbiter.State) }

func (f *follower) applyInterlocks() {
	f.core.SetLink(core.Link{
		Cut:        f.gravest() >= switchyard_msgs.InterlockLate,
		Overridden: f.gravest() == switchyard_msgs.InterlockOverridden,
		Timeout:    max(f.interlocks.Driver.Timeout, f.interlocks.Arbiter.Timeout),
	})
}

// hold returns what holds the robot, for a report and in words.
func (l *link) hold() (uint8, string) {
	switch {
	case l.interlocks.Driver.State == switchyard_msgs.InterlockLocked:
		return switchyard_msgs.ReportEmergencyStop, "is held by an emergency stop"
	case l.interlocks.Arbiter.State == switchyard_msgs.InterlockLocked:
		return switchyard_msgs.ReportLock, "is held by a lock"
	}
	return switchyard_msgs.ReportFree, ""
}

// reluctant reports whether the robot is to make way, but not yet.
func (f *follower) reluctant() bool { return f.grant.MakesWay && f.node.Elapsed() < f.clear }

// overtaken reports whether newer odometry has come before a fix. A clock that has been set
// back is another matter.
func (l *link) overtaken(fix *locator.Fix) bool {
	if fix.Stamp < l.stamp && l.stamp.Sub(fix.Stamp) < oldest {
		return true
	}
	l.stamp = fix.Stamp
	return false
}

// age tells the core how old a fix is, and returns why it is too old, if it is.
func (f *follower) age(fix *locator.Fix) (trouble string) {
	age := f.node.Elapsed() - fix.At
	if age > oldest {
		return overloaded + fmt.Sprintf("odometry is over %v old, or stamped by another clock", oldest)
	}
	f.core.OdometryAge(age)
	return ""
}

// explainLateness follows each step. The words stay while the cause lasts, so that they are logged once.
func (f *follower) explainLateness() {
	switch late := f.output.Late; {
	case f.driving && f.gravest() == switchyard_msgs.InterlockLate:
		f.sayLate(brokenOff)
	case !f.driving || late < lateness.Notable:
		f.late = ""
	case f.late == "" || f.late == brokenOff:
		f.sayLate(overloaded + fmt.Sprintf("commands or odometry come %.1f s late, or the base stalls, so the robot goes slowly", late.Seconds()))
	}
}

const brokenOff = "commands have broken off, so the robot has stopped: the computer cannot keep up, or a node has died"

func (f *follower) sayLate(words string) {
	if words != f.late {
		f.late = words
		f.log.Warn(words)
	}
}
