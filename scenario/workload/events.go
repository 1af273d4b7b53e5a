package workload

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
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// robot has the player's ways to command one robot. It has only those that the scenario
// uses, and has them from the start, so that on ROS 2 they are connected in time.
type robot struct {
	*judge.Robot
	job *job // nil if it is routed

	press, reset *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]
	lock         *ros.Publisher[std_msgs.Bool]
	joystick     *joystick
	prioritise   *ros.Client[switchyard_msgs.SetPriorityRequest, switchyard_msgs.SetPriorityResponse]
	priorities   map[string]switchyard_msgs.SetPriorityRequest // the last for each client
	goTo         *goToClient
	followPath   *pathClient
	switches     map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse] // by layer
	orders       *ros.Publisher[switchyard_msgs.Order]
	ordered      uint32 // the ID of the last order
}

func (p *Player) connect(e spec.Event) {
	r := p.byName[e.Robot]
	switch names := "/" + r.Namespace + "/"; {
	case e.Press && r.press == nil:
		r.press = ros.NewClient(p.node, names+"emergency_stop", std_srvs.Trigger)
	case e.Reset && r.reset == nil:
		r.reset = ros.NewClient(p.node, names+"reset_emergency_stop", std_srvs.Trigger)
	case e.Lock && r.lock == nil:
		r.lock = ros.NewPublisher[std_msgs.Bool](p.node, names+assembly.LockTopic, ros.LatchedQoS)
	case e.Teleop != nil && r.joystick == nil:
		r.joystick = p.newJoystick(names + "cmd_vel_teleop")
	case e.Client != nil && r.prioritise == nil:
		r.prioritise = ros.NewClient(p.node, names+"arbiter/set_priority", switchyard_msgs.SetPriority)
		r.priorities = map[string]switchyard_msgs.SetPriorityRequest{}
	case e.Order != nil && r.orders == nil:
		r.orders = ros.NewPublisher[switchyard_msgs.Order](p.node, names+"orders", ros.DefaultQoS.WithDepth(100))
		ros.SubscribeInPlace(p.node, names+"order_status", ros.DefaultQoS.WithDepth(100), func(m *switchyard_msgs.LayerStatus) { p.answer(r, m) })
	case e.Switch != nil && r.switches[e.Switch.Layer] == nil:
		if r.switches == nil {
			r.switches = map[string]*ros.Client[std_srvs.SetBoolRequest, std_srvs.SetBoolResponse]{}
		}
		r.switches[e.Switch.Layer] = ros.NewClient(p.node, names+"behavior/enable_"+e.Switch.Layer, std_srvs.SetBool)
	}
}

// play carries out the events that are due. Missions of one instant are submitted
// together, since they may need each other.
func (p *Player) play() {
	var batch []Mission
	for ; len(p.events) > 0 && p.events[0].At <= p.judge.Now; p.events = p.events[1:] {
		e := p.events[0]
		r := p.byName[e.Robot]
		if slices.ContainsFunc(batch, func(m Mission) bool { return m.Robot == r.Robot }) {
			p.give(batch)
			batch = nil
		}
		r.Disturb(p.judge.Now + e.Stall)
		if e.Reset || e.Unlock {
			p.judge.Release()
		}
		switch {
		case e.Mission != nil && r.Routed():
			batch = append(batch, Mission{r.Robot, e.Mission})
		case e.Mission != nil:
			p.dispatch(r, e.Mission)
		case e.Cancel && !r.Routed() && r.job.order > 0:
			p.order(r, switchyard_msgs.Order{Kind: switchyard_msgs.OrderCancel})
		case e.Cancel && !r.Routed():
			r.job.cancel(p.judge.Now)
		case e.Cancel:
			p.Submitter.Cancel(r.Robot)
		case e.Press:
			p.trigger(r, r.press)
		case e.Reset:
			p.trigger(r, r.reset)
		case (e.Lock || e.Unlock) && r.lock != nil:
			r.Lock(p.judge.Now, e.Lock)
			r.lock.Publish(&std_msgs.Bool{Data: e.Lock})
		case e.Teleop != nil:
			r.Teleoperate(p.judge.Now + e.Teleop.For)
			r.joystick.push(e.Teleop)
		case e.Client != nil:
			p.change(r, e.Client)
		case e.Switch != nil:
			p.toggle(r, e.Switch)
		case e.Order != nil:
			p.order(r, *e.Order)
		}
	}
	p.give(batch)
}

// order acts as a user or another robot would.
func (p *Player) order(r *robot, o switchyard_msgs.Order) {
	r.ordered++
	o.Sender, o.ID = p.node.Name(), r.ordered
	switch g := o.Goal; {
	case o.Kind == switchyard_msgs.OrderMoveTo:
		goal := spec.Goal{Point: r2.Vec{X: g.X, Y: g.Y}, Turn: g.Turn, Heading: g.Heading, Dwell: time.Duration(g.Dwell * float64(time.Second))}
		p.assign(r, []spec.Goal{goal}).order = o.ID
	case o.Kind == switchyard_msgs.OrderCancel && r.job.order > 0: // It has no power over other goals.
		r.job.cancel(p.judge.Now)
	}
	r.orders.Publish(&o)
}

// answer takes what a robot says of an order.
func (p *Player) answer(r *robot, m *switchyard_msgs.LayerStatus) {
	failed := m.Event == switchyard_msgs.LayerStatusFailed || m.Event == switchyard_msgs.LayerStatusRefused
	switch e := r.job; {
	case p.judge.Done() || m.Sender != p.node.Name() || m.ID == e.order && e.Concluded():
	case m.ID == e.order && failed:
		e.Conclude(p.judge.Now, judge.Refused, m.Reason)
	case m.ID == e.order && m.Event == switchyard_msgs.LayerStatusDone:
		e.Conclude(p.judge.Now, judge.Arrived, "")
	case failed:
		p.node.Log().Warn(fmt.Sprintf("%s did not carry out an order: %s", r.Name, m.Reason))
	}
}

func (p *Player) toggle(r *robot, s *spec.Switch) {
	p.calls++
	r.switches[s.Layer].Call(std_srvs.SetBoolRequest{Data: s.On}, callTimeout, func(response std_srvs.SetBoolResponse, err error) {
		if err == nil && !response.Success {
			err = errors.New(response.Message)
		}
		p.answered("the behaviour layers of "+r.Name, err)
	})
}

func (p *Player) trigger(r *robot, service *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]) {
	if r.Unpowered {
		return
	}
	p.calls++
	service.Call(std_srvs.TriggerRequest{}, callTimeout, func(response std_srvs.TriggerResponse, err error) {
		p.answered("the driver of "+r.Name, err)
		if err == nil && !response.Success {
			p.node.Log().Warn(fmt.Sprintf("the driver of %s refused: %s", r.Name, response.Message))
		}
	})
}

// change acts as a higher-level client would.
func (p *Player) change(r *robot, c *spec.ClientChange) {
	request := r.priorities[c.Name]
	request.Client, request.Suspended = c.Name, c.Suspend || request.Suspended && !c.Resume
	if c.Priority > 0 {
		request.Priority = c.Priority
	}
	r.priorities[c.Name] = request
	p.calls++
	r.prioritise.Call(request, callTimeout, func(response switchyard_msgs.SetPriorityResponse, err error) {
		if err == nil && !response.Success {
			err = errors.New(response.Message)
		}
		p.answered("the arbiter of "+r.Name, err)
	})
}

// callTimeout is long because planning for a large fleet takes real time on ROS 2.
const callTimeout = 5 * time.Minute

func (p *Player) answered(by string, err error) {
	p.calls--
	if err != nil {
		p.judge.Finish(fmt.Errorf("calling %s: %w", by, err))
	}
}
