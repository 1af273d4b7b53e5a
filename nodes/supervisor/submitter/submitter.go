// Package submitter is a client of the supervisor's submit service that outlasts a
// restart or a change of leader. Either can swallow a request, and ROS tells nobody.
package submitter

import (
	"errors"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// The wait for an answer starts short, and doubles for a slow network.
const firstWait, longestWait = time.Second, 4 * time.Second

// Client repeats each request until it is answered.
type Client struct {
	*ros.Client[switchyard_msgs.SubmitRequest, switchyard_msgs.SubmitResponse]
	node *ros.Node
}

// New returns a client of the supervisor that has this full name.
func New(n *ros.Node, supervisor string) *Client {
	return &Client{ros.NewClient(n, supervisor+"/submit", switchyard_msgs.Submit), n}
}

// Call is like that of [ros.Client]. It gives the request an ID, by which the supervisor
// knows a repeat.
func (c *Client) Call(request switchyard_msgs.SubmitRequest, timeout time.Duration, done func(switchyard_msgs.SubmitResponse, error)) {
	c.CallWhile(func() bool { return true }, request, timeout, done)
}

// CallWhile is like Call, but gives up with the last error once wanted returns false.
// The supervisor may have admitted the missions all the same.
func (c *Client) CallWhile(wanted func() bool, request switchyard_msgs.SubmitRequest, timeout time.Duration,
	done func(switchyard_msgs.SubmitResponse, error),
) {
	request.ID = c.node.Rand().Uint64() | 1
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
