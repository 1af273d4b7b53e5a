package arbiter

import (
	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros/interlock"
)

// hearDriver learns when the driver refuses commands. The envelope then sends zeros, so that the
// base starts from rest afterwards, on commands that were judged for that.
func (a *arbiter) hearDriver() {
	interlock.Listen(a.node, func(c interlock.Chain) {
		was := a.driver.State
		a.driver = c.Driver
		if a.driver.State == was {
			return
		}
		if was == switchyard_msgs.InterlockLocked {
			a.wanted = priority.Command{} // Nothing said before a reset may be repeated after it.
		}
		a.envelope.Refused(max(was, a.driver.State) == switchyard_msgs.InterlockLate)
		a.reconsider()
	})
}

// driverHold returns what to say meanwhile. The driver tells of its emergency stop itself.
func (a *arbiter) driverHold() hold {
	if a.driver.State == switchyard_msgs.InterlockLate && a.wanted != (priority.Command{}) {
		return hold{trouble: "the computer cannot keep up, and commands to the driver have broken off"}
	}
	return hold{}
}
