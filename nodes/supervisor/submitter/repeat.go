package submitter

import (
	"errors"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// The wait for an answer starts short, and doubles for a slow network.
const firstWait, longestWait = time.Second, 4 * time.Second

// Call is like that of [ros.Client], but repeats the request until it is answered. If that has
// no ID it gets one, by which the supervisor knows a repeat.
func (c *Client) Call(request switchyard_msgs.SubmitRequest, timeout time.Duration, done func(switchyard_msgs.SubmitResponse, error)) {
	c.CallWhile(func() bool { return true }, request, timeout, done)
}

// CallWhile is like Call, but gives up with the last error once wanted returns false.
// The supervisor may have admitted the missions all the same.
func (c *Client) CallWhile(wanted func() bool, request switchyard_msgs.SubmitRequest, timeout time.Duration,
	done func(switchyard_msgs.SubmitResponse, error),
) {
	if request.ID == 0 {
		request.ID = c.newID()
	}
	start := c.node.Elapsed()
	left := func() time.Duration {
		if timeout == ros.NoTimeout {
			return longestWait
		}
		return timeout - (c.node.Elapsed() - start)
	}
	var try func(wait time.Duration)
	try = func(wait time.Duration) {
		c.Client.Call(request, max(1, min(wait, left())), func(response switchyard_msgs.SubmitResponse, err error) {
			if lost(err) && left() > 0 && wanted() {
				try(min(2*wait, longestWait))
			} else {
				done(response, err)
			}
		})
	}
	try(firstWait)
}

func (c *Client) newID() uint64 { return c.node.Rand().Uint64() | 1 }

// Cancel calls a supervisor's cancel service until it is answered, however long that
// takes: a supervisor that comes back goes on with the missions in its journal.
func Cancel(client *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse], robot string,
	done func(switchyard_msgs.ForRobotResponse, error),
) {
	var try func(wait time.Duration)
	try = func(wait time.Duration) {
		client.Call(switchyard_msgs.ForRobotRequest{Robot: robot}, wait, func(response switchyard_msgs.ForRobotResponse, err error) {
			if lost(err) {
				try(min(2*wait, longestWait))
			} else {
				done(response, err)
			}
		})
	}
	try(firstWait)
}

func lost(err error) bool {
	return errors.Is(err, ros.ErrTimeout) || errors.Is(err, ros.ErrServerLost) || errors.Is(err, ros.ErrNoServer)
}
