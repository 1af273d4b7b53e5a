package coordinator

import "github.com/switchyard-ros/switchyard/control/fleet/protocol"

// A supervisor that starts without a journal knows only the robots that report to it, and would
// send those through one that is switched off. So every grant tells the size of the fleet, and
// robots pass that on to the next supervisor, which moves nobody until it has heard as many.

// rollCall is what is known of the fleet's size.
type rollCall struct {
	expected int // by the robots of another supervisor; zero once as many have reported
	told     int // in the grants
	missing  int // when that was
}

// fleetSize counts the robots on the floor, heard or not.
func (c *Coordinator) fleetSize() int { return max(len(c.names), c.expected) }

// incomplete returns why nobody may set off, or nil.
func (c *Coordinator) incomplete() *protocol.Reason {
	if c.expected <= len(c.names) {
		return nil
	}
	return &protocol.Reason{Code: protocol.Incomplete, Has: float64(len(c.names)), Needs: float64(c.expected)}
}

// callRoll has the robots told of a change in the fleet's size.
func (c *Coordinator) callRoll() {
	missing := c.fleetSize() - len(c.names)
	if missing == 0 {
		c.expected = 0
	}
	if c.told == c.fleetSize() && c.missing == missing {
		return
	}
	c.told, c.missing = c.fleetSize(), missing
	for r := range c.all {
		c.touch(r)
	}
}
