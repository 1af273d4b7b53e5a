// Package communication is layer 6 of the behaviour layers. It carries out orders from
// users and from other robots, and tells them how the robot fares.
//
//	orders                            in      switchyard_msgs/Order
//	order_status                      out     switchyard_msgs/LayerStatus: answers, events, and the state twice a second
//	behavior/report, behavior/events  in      switchyard_msgs/LayerStatus
//	behavior/enable_*, go_to_poses    called
package communication

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	remembered = 256 // orders, to know a repeat
	maxSender  = 128 // bytes
)

var layers = []string{"drive", "goal", "avoidance"}

type (
	order  = switchyard_msgs.Order
	status = switchyard_msgs.LayerStatus
	goal   = switchyard_msgs.GoToPosesGoal
	result = switchyard_msgs.GoToPosesResult
)

// record is an order and its latest answer.
type record struct {
	sender string
	id     uint32
	event  uint8
	reason string
}

type node struct {
	*ros.Node
	timeout  time.Duration
	statuses *ros.Publisher[status]
	switches map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse]
	goals    *ros.ActionClient[goal, result, switchyard_msgs.GoToPosesFeedback]

	moving  *ros.ClientGoal[goal, result, switchyard_msgs.GoToPosesFeedback] // or nil
	latest  status
	records []*record
}

// Setup makes n the node that takes one robot's orders.
func Setup(n *ros.Node) error {
	c := &node{
		Node: n, timeout: 5 * time.Second,
		statuses: ros.NewPublisher[status](n, "order_status", ros.DefaultQoS.WithDepth(100)),
		switches: map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse]{},
		goals:    ros.NewActionClient(n, "go_to_poses", switchyard_msgs.GoToPoses),
	}
	ros.Bind(n, &c.timeout, "timeout", "How long an order waits for the node behavior before it fails.", ros.Range(0.1, 3600))
	for _, layer := range layers {
		c.switches[layer] = ros.NewClient(n, "behavior/enable_"+layer, std_srvs.SetBool)
	}
	ros.Subscribe(n, "behavior/report", ros.LatchedQoS, func(m status) {
		c.latest = m
		c.statuses.Publish(&m)
	})
	ros.Subscribe(n, "behavior/events", ros.DefaultQoS, func(m status) { c.statuses.Publish(&m) })
	ros.Subscribe(n, "orders", ros.DefaultQoS.WithDepth(100), c.take)
	return nil
}

func (c *node) take(o order) {
	if !c.Active() {
		return
	}
	r := &record{sender: o.Sender, id: o.ID, event: switchyard_msgs.LayerStatusAccepted}
	if len(o.Sender) > maxSender {
		r.sender = ""
		c.answer(r, switchyard_msgs.LayerStatusRefused, fmt.Sprintf("the sender's name has more than %d bytes", maxSender))
		return
	}
	if o.ID != 0 {
		if i := slices.IndexFunc(c.records, func(old *record) bool { return old.id == o.ID && old.sender == o.Sender }); i >= 0 {
			c.answer(c.records[i], c.records[i].event, c.records[i].reason)
			return
		}
		c.records = append(c.records[max(0, len(c.records)+1-remembered):], r)
	}
	switch o.Kind {
	case switchyard_msgs.OrderMoveTo:
		c.move(r, &o)
	case switchyard_msgs.OrderStart, switchyard_msgs.OrderStop:
		c.turn(r, "drive", o.Kind == switchyard_msgs.OrderStart)
	case switchyard_msgs.OrderEnable, switchyard_msgs.OrderDisable:
		c.turn(r, o.Layer, o.Kind == switchyard_msgs.OrderEnable)
	case switchyard_msgs.OrderCancel:
		if c.moving == nil {
			c.answer(r, switchyard_msgs.LayerStatusRefused, "no MOVE_TO is under way")
			return
		}
		c.moving.Cancel()
		c.answer(r, switchyard_msgs.LayerStatusDone, "")
	case switchyard_msgs.OrderReport:
		c.answer(r, switchyard_msgs.LayerStatusDone, "")
	default:
		c.answer(r, switchyard_msgs.LayerStatusRefused, fmt.Sprintf("there is no order of kind %d", o.Kind))
	}
}

func (c *node) move(r *record, o *order) {
	pose := geometry_msgs.PoseStamped{Header: c.Now().Header(o.Frame), Pose: tf.ToPose(geom.Pose{X: o.Goal.X, Y: o.Goal.Y, Heading: o.Goal.Heading})}
	var sent *ros.ClientGoal[goal, result, switchyard_msgs.GoToPosesFeedback]
	taken := false
	sent = c.goals.Send(goal{Poses: []geometry_msgs.PoseStamped{pose}, AnyHeading: !o.Goal.Turn, Dwell: o.Goal.Dwell}, c.timeout, func(end result, err error) {
		if c.moving == sent {
			c.moving = nil
		}
		if err == nil {
			c.answer(r, switchyard_msgs.LayerStatusDone, "")
		} else {
			c.answer(r, switchyard_msgs.LayerStatusFailed, cmp.Or(end.Reason, err.Error()))
		}
	}).OnFeedback(func(switchyard_msgs.GoToPosesFeedback) {
		// A bad goal is accepted too, and then aborted, while the one before it goes on.
		if !taken {
			taken, c.moving = true, sent
		}
	}).OnAccept(func() { c.answer(r, switchyard_msgs.LayerStatusAccepted, "") })
	c.moving = cmp.Or(c.moving, sent)
}

func (c *node) turn(r *record, layer string, on bool) {
	service, known := c.switches[layer]
	if !known {
		c.answer(r, switchyard_msgs.LayerStatusRefused, fmt.Sprintf("there is no layer %.40q; there are %s", layer, strings.Join(layers, ", ")))
		return
	}
	service.Call(std_srvs.SetBoolRequest{Data: on}, c.timeout, func(res std_srvs.SetBoolResponse, err error) {
		switch {
		case err != nil:
			c.answer(r, switchyard_msgs.LayerStatusFailed, err.Error())
		case !res.Success:
			c.answer(r, switchyard_msgs.LayerStatusFailed, res.Message)
		default:
			// The report of the change may come after this reply.
			*map[string]*bool{"drive": &c.latest.DriveEnabled, "goal": &c.latest.GoalEnabled, "avoidance": &c.latest.AvoidanceEnabled}[layer] = on
			c.answer(r, switchyard_msgs.LayerStatusDone, "")
		}
	})
}

func (c *node) answer(r *record, event uint8, reason string) {
	r.event, r.reason = event, reason
	m := c.latest
	m.Robot, m.Sender, m.ID, m.Event, m.Reason = c.Namespace(), r.sender, r.id, event, reason
	c.statuses.Publish(&m)
}
