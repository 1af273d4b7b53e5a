package scenario

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// lockTopic is that of the lock which a robot's arbiter has if the scenario uses it.
const lockTopic = "lock"

// controls are the director's ways to one robot. It has only those that the scenario
// uses, and has them from the start, so that on ROS 2 they are connected in time.
type controls struct {
	press, reset *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]
	lock         *ros.Publisher[std_msgs.Bool]
	prioritise   *ros.Client[switchyard_msgs.SetPriorityRequest, switchyard_msgs.SetPriorityResponse]
	priorities   map[string]switchyard_msgs.SetPriorityRequest // the last for each client
	goTo         *goToClient
	followPath   *pathClient
	switches     map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse] // by layer
	orders       *ros.Publisher[switchyard_msgs.Order]
	ordered      uint32 // the ID of the last order
}

func (d *Director) connect(e spec.Event) {
	r := d.byName[e.Robot]
	switch names := "/" + r.Namespace + "/"; {
	case e.Press && r.press == nil:
		r.press = ros.NewClient(d.node, names+"emergency_stop", std_srvs.Trigger)
	case e.Reset && r.reset == nil:
		r.reset = ros.NewClient(d.node, names+"reset_emergency_stop", std_srvs.Trigger)
	case e.Lock && r.lock == nil:
		r.lock = ros.NewPublisher[std_msgs.Bool](d.node, names+lockTopic, ros.LatchedQoS)
	case e.Client != nil && r.prioritise == nil:
		r.prioritise = ros.NewClient(d.node, names+"arbiter/set_priority", switchyard_msgs.SetPriority)
		r.priorities = map[string]switchyard_msgs.SetPriorityRequest{}
	case e.Order != nil && r.orders == nil:
		r.orders = ros.NewPublisher[switchyard_msgs.Order](d.node, names+"orders", ros.DefaultQoS.WithDepth(100))
		ros.SubscribeInPlace(d.node, names+"order_status", ros.DefaultQoS.WithDepth(100), func(m *switchyard_msgs.LayerStatus) { d.answer(r, m) })
	case e.Switch != nil && r.switches[e.Switch.Layer] == nil:
		if r.switches == nil {
			r.switches = map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse]{}
		}
		r.switches[e.Switch.Layer] = ros.NewClient(d.node, names+"behavior/enable_"+e.Switch.Layer, std_srvs.SetBool)
	}
}

// play carries out the events that are due. Missions of one instant are submitted
// together, since they may need each other.
func (d *Director) play() {
	var robots []*robot
	var missions []*spec.Mission
	flush := func() {
		given := missions
		d.give(robots, func(i int) *spec.Mission { return given[i] })
		robots, missions = nil, nil
	}
	for ; len(d.events) > 0 && d.events[0].At <= d.now; d.events = d.events[1:] {
		e := d.events[0]
		r := d.byName[e.Robot]
		if slices.Contains(robots, r) {
			flush()
		}
		// The robot needs time to show what it makes of this.
		r.calm = max(r.calm, d.now+e.Stall)
		if e.Reset || e.Unlock {
			d.released = d.now
		}
		switch {
		case e.Mission != nil && r.Supervised():
			robots, missions = append(robots, r), append(missions, e.Mission)
		case e.Mission != nil:
			d.dispatch(r, e.Mission)
		case e.Cancel && !r.Supervised() && r.errand.order > 0:
			d.order(r, switchyard_msgs.Order{Kind: switchyard_msgs.OrderCancel})
		case e.Cancel && !r.Supervised():
			r.errand.cancel(d.now)
		case e.Cancel && d.operator != nil:
			d.operator.cancel(r)
		case e.Cancel:
			d.calls++
			d.cancel.Call(switchyard_msgs.ForRobotRequest{Robot: r.Name}, callTimeout, func(_ switchyard_msgs.ForRobotResponse, err error) {
				d.answered("the supervisor", err)
			})
		case e.Press:
			d.trigger(r, r.press)
		case e.Reset:
			d.trigger(r, r.reset)
		case (e.Lock || e.Unlock) && r.lock != nil:
			r.locked, r.lockedAt = e.Lock, d.now
			r.lock.Publish(&std_msgs.Bool{Data: e.Lock})
		case e.Client != nil:
			d.change(r, e.Client)
		case e.Switch != nil:
			d.toggle(r, e.Switch)
		case e.Order != nil:
			d.order(r, *e.Order)
		}
	}
	flush()
}

// order acts as a user or another robot would.
func (d *Director) order(r *robot, o switchyard_msgs.Order) {
	r.ordered++
	o.Sender, o.ID = d.node.Name(), r.ordered
	switch g := o.Goal; {
	case o.Kind == switchyard_msgs.OrderMoveTo:
		goal := spec.Goal{Point: r2.Vec{X: g.X, Y: g.Y}, Turn: g.Turn, Heading: g.Heading, Dwell: time.Duration(g.Dwell * float64(time.Second))}
		d.assign(r, []spec.Goal{goal}).order = o.ID
	case o.Kind == switchyard_msgs.OrderCancel && r.errand.order > 0: // It has no power over other goals.
		r.errand.cancel(d.now)
	}
	r.orders.Publish(&o)
}

// answer takes what a robot says of an order.
func (d *Director) answer(r *robot, m *switchyard_msgs.LayerStatus) {
	failed := m.Event == switchyard_msgs.LayerStatusFailed || m.Event == switchyard_msgs.LayerStatusRefused
	switch e := r.errand; {
	case d.done || m.Sender != d.node.Name() || m.ID == e.order && e.verdict != "":
	case m.ID == e.order && failed:
		e.conclude(d.now, Refused, m.Reason)
	case m.ID == e.order && m.Event == switchyard_msgs.LayerStatusDone:
		e.conclude(d.now, Arrived, "")
	case failed:
		d.node.Log().Warn(fmt.Sprintf("%s did not carry out an order: %s", r.Name, m.Reason))
	}
}

func (d *Director) toggle(r *robot, s *spec.Switch) {
	d.calls++
	r.switches[s.Layer].Call(std_srvs.SetBoolRequest{Data: s.On}, callTimeout, func(response std_srvs.SetBoolResponse, err error) {
		if err == nil && !response.Success {
			err = errors.New(response.Message)
		}
		d.answered("the behaviour layers of "+r.Name, err)
	})
}

func (d *Director) trigger(r *robot, service *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]) {
	if d.operator.switchedOff(r) {
		return
	}
	d.calls++
	service.Call(std_srvs.TriggerRequest{}, callTimeout, func(response std_srvs.TriggerResponse, err error) {
		d.answered("the driver of "+r.Name, err)
		if err == nil && !response.Success {
			d.node.Log().Warn(fmt.Sprintf("the driver of %s refused: %s", r.Name, response.Message))
		}
	})
}

// change acts as a higher-level client would.
func (d *Director) change(r *robot, c *spec.ClientChange) {
	request := r.priorities[c.Name]
	request.Client, request.Suspended = c.Name, c.Suspend || request.Suspended && !c.Resume
	if c.Priority > 0 {
		request.Priority = c.Priority
	}
	r.priorities[c.Name] = request
	d.calls++
	r.prioritise.Call(request, callTimeout, func(response switchyard_msgs.SetPriorityResponse, err error) {
		if err == nil && !response.Success {
			err = errors.New(response.Message)
		}
		d.answered("the arbiter of "+r.Name, err)
	})
}

// callTimeout is long because planning for a large fleet takes real time on ROS 2.
const callTimeout = 5 * time.Minute

func (d *Director) answered(by string, err error) {
	d.calls--
	if err != nil {
		d.finish(fmt.Errorf("calling %s: %w", by, err))
	}
}
