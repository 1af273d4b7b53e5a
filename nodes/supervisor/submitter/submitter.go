// Package submitter is the client by which missions are submitted to the supervisor, and cancelled.
// A restart or a change of leader can swallow a call, and ROS tells nobody, so it repeats each.
// Calls of two services can overtake each other, so it keeps those for one robot in order.
package submitter

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
)

// ErrWithdrawn ends a request that was no longer wanted before it was answered.
var ErrWithdrawn = errors.New("it was withdrawn before it had a verdict")

// Client calls one supervisor, or one group of replicas.
type Client struct {
	*ros.Client[switchyard_msgs.SubmitRequest, switchyard_msgs.SubmitResponse]
	cancel *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	node   *ros.Node

	calls      uint64            // numbers those of Submit and Cancel
	latest     map[string]latest // by robot
	cancelling map[string]int    // by robot, the cancels with no answer yet
	waiting    []*submission     // for those
}

// latest is the last call that named a robot.
type latest struct {
	number uint64
	cancel bool
}

// Request is missions that are planned together.
type Request struct {
	Missions []protocol.Mission
	// Gather is how long missions that cannot be admitted are tried with those of later requests.
	Gather time.Duration
	// Timeout is how long to wait for the verdicts, or [ros.NoTimeout].
	Timeout time.Duration
	// While, if set, is asked before each repeat, and after a wait for a cancel, whether to go on.
	While func() bool

	id uint64 // the idempotency key
}

// submission is one call of Submit.
type submission struct {
	*Request
	number uint64
	made   time.Duration
	expiry *ros.Timer // while it waits for a cancel
	done   func([]protocol.Verdict, error)
}

// New returns a client of the supervisor that has this full name.
func New(n *ros.Node, supervisor string) *Client {
	return &Client{
		Client: ros.NewClient(n, supervisor+"/submit", switchyard_msgs.Submit),
		cancel: ros.NewClient(n, supervisor+"/cancel", switchyard_msgs.ForRobot),
		node:   n, latest: map[string]latest{}, cancelling: map[string]int{},
	}
}

// Submit later calls done once, with a verdict for each mission or with an error. After an error
// the missions may have been admitted all the same, and submitting r again is a repeat, which changes nothing.
//
// The request is sent once all cancels of its robots are answered. It is given up once each of
// them has been cancelled or given a newer mission, since a repeat would undo that.
func (c *Client) Submit(r *Request, done func([]protocol.Verdict, error)) {
	if r.id == 0 {
		r.id = c.newID()
	}
	c.calls++
	s := &submission{Request: r, number: c.calls, made: c.node.Elapsed(), done: done}
	for _, m := range r.Missions {
		c.latest[m.Robot] = latest{number: s.number}
	}
	if !c.blocked(s) {
		c.send(s)
		return
	}
	c.waiting = append(c.waiting, s)
	if r.Timeout != ros.NoTimeout {
		s.expiry = c.node.After(r.Timeout, func() {
			c.waiting = slices.DeleteFunc(c.waiting, func(other *submission) bool { return other == s })
			done(nil, fmt.Errorf("an earlier cancel has no answer: %w", ros.ErrTimeout))
		})
	}
}

// Cancel stops a robot, and withdraws its missions that have no verdict yet. It calls done,
// unless that is nil, when the supervisor has answered, however long that takes.
func (c *Client) Cancel(robot string, done func(error)) {
	c.calls++
	c.latest[robot] = latest{number: c.calls, cancel: true}
	c.cancelling[robot]++
	Cancel(c.cancel, robot, func(response switchyard_msgs.ForRobotResponse, err error) {
		c.cancelling[robot]--
		c.resume()
		if err == nil && !response.Success {
			err = errors.New(response.Message)
		}
		if done != nil {
			done(err)
		}
	})
}

func (c *Client) blocked(s *submission) bool {
	return slices.ContainsFunc(s.Missions, func(m protocol.Mission) bool { return c.cancelling[m.Robot] > 0 })
}

// resume sends the submissions that no longer wait for a cancel.
func (c *Client) resume() {
	waiting := c.waiting
	c.waiting = nil
	for _, s := range waiting {
		if c.blocked(s) {
			c.waiting = append(c.waiting, s)
			continue
		}
		if s.expiry != nil {
			s.expiry.Stop()
		}
		if c.wanted(s) {
			c.send(s)
		} else {
			s.done(nil, ErrWithdrawn)
		}
	}
}

func (c *Client) wanted(s *submission) bool {
	current := func(m protocol.Mission) bool { return c.latest[m.Robot].number == s.number }
	return slices.ContainsFunc(s.Missions, current) && (s.While == nil || s.While())
}

func (c *Client) send(s *submission) {
	request := switchyard_msgs.SubmitRequest{ID: s.id, Gather: s.Gather.Seconds()}
	for i := range s.Missions {
		request.Missions = append(request.Missions, wire.ToMission(&s.Missions[i]))
	}
	timeout := s.Timeout
	if timeout != ros.NoTimeout {
		timeout = max(1, timeout-(c.node.Elapsed()-s.made))
	}
	c.CallWhile(func() bool { return c.wanted(s) }, request, timeout, func(response switchyard_msgs.SubmitResponse, err error) {
		if lost(err) && !c.wanted(s) {
			err = ErrWithdrawn
		}
		if err == nil && len(response.Verdicts) != len(s.Missions) {
			err = fmt.Errorf("%d verdicts came for %d missions", len(response.Verdicts), len(s.Missions))
		}
		var verdicts []protocol.Verdict
		for i, m := range s.Missions {
			if err == nil {
				verdicts = append(verdicts, wire.FromVerdict(&response.Verdicts[i]))
			}
			if c.latest[m.Robot].cancel && (err != nil || verdicts[i].Admitted()) {
				c.Cancel(m.Robot, nil) // The first cancel may have overtaken the mission.
			}
		}
		s.done(verdicts, err)
	})
}
