package scenario

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// controls are the director's ways to one robot. It has only those that events use,
// and has them from the start, so that on ROS 2 they are connected in time.
type controls struct {
	press, reset *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]
	prioritise   *ros.Client[switchyard_msgs.SetPriorityRequest, switchyard_msgs.SetPriorityResponse]
	priorities   map[string]switchyard_msgs.SetPriorityRequest // the last for each client
	goalPose     *ros.Publisher[geometry_msgs.PoseStamped]
}

func (d *Director) connect(e spec.Event) {
	r := d.byName[e.Robot]
	switch names := "/" + r.Namespace + "/"; {
	case e.Press && r.press == nil:
		r.press = ros.NewClient(d.node, names+"emergency_stop", std_srvs.Trigger)
	case e.Reset && r.reset == nil:
		r.reset = ros.NewClient(d.node, names+"reset_emergency_stop", std_srvs.Trigger)
	case e.Client != nil && r.prioritise == nil:
		r.prioritise = ros.NewClient(d.node, names+"arbiter/set_priority", switchyard_msgs.SetPriority)
		r.priorities = map[string]switchyard_msgs.SetPriorityRequest{}
	case e.Mission != nil && !r.Supervised() && r.goalPose == nil:
		r.goalPose = ros.NewPublisher[geometry_msgs.PoseStamped](d.node, names+"goal_pose", ros.DefaultQoS)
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
		switch {
		case e.Mission != nil && r.Supervised():
			robots, missions = append(robots, r), append(missions, e.Mission)
		case e.Mission != nil:
			d.redirect(r, e.Mission)
		case e.Cancel:
			d.calls++
			d.cancel.Call(switchyard_msgs.ForRobotRequest{Robot: r.Name}, callTimeout, func(_ switchyard_msgs.ForRobotResponse, err error) {
				d.answered("the supervisor", err)
			})
		case e.Press:
			d.trigger(r, r.press)
		case e.Reset:
			d.trigger(r, r.reset)
		case e.Client != nil:
			d.change(r, e.Client)
		}
	}
	flush()
}

// redirect gives a robot with clients a new goal.
func (d *Director) redirect(r *robot, m *spec.Mission) {
	at := m.Goals[0].Point
	r.contest.goals, r.contest.arrived, r.contest.anchored = m.Goals, false, d.now
	r.record.aim(m)
	r.goalPose.Publish(&geometry_msgs.PoseStamped{Header: d.node.Now().Header("map"), Pose: tf.ToPose(geom.Pose{X: at.X, Y: at.Y})})
}

func (d *Director) trigger(r *robot, service *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]) {
	d.calls++
	service.Call(std_srvs.TriggerRequest{}, callTimeout, func(response std_srvs.TriggerResponse, err error) {
		if d.answered("the driver of "+r.Name, err); err == nil && !response.Success {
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
	if d.calls--; err != nil {
		d.finish(fmt.Errorf("calling %s: %w", by, err))
	}
}
