package supervisor

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/replica"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
)

// maxCalls bounds those that wait: each robot may repeat one a few times.
const maxCalls = 4 * protocol.MaxRobots

// inactive is why a node that sends no grants cannot stop a robot either.
const inactive = "the supervisor is not active"

// call is a request to one of the services.
type call struct {
	run     func(*leader)
	refuse  func(reason string)
	arrived time.Duration
}

func (s *supervisor) serve() {
	offer(s, "submit", switchyard_msgs.Submit, s.submit)
	offer(s, "cancel", switchyard_msgs.ForRobot, s.forRobot((*leader).cancel))
	offer(s, "remove_robot", switchyard_msgs.ForRobot, s.forRobot((*leader).remove))
	offer(s, "list_robots", switchyard_msgs.ListRobots, s.list)
	offer(s, "pause", std_srvs.Trigger, s.pause(true))
	offer(s, "resume", std_srvs.Trigger, s.pause(false))
	offer(s, "forget_obstacles", std_srvs.Trigger, s.forgetObstacles)
}

func offer[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](s *supervisor, name string, service msgs.Service[Req, Res], handle func(Req, func(Res))) {
	if s.shared {
		ros.ServeShared[Req, Res, PReq, PRes](s.node, s.name+"/"+name, service, handle)
	} else {
		ros.ServeDeferred[Req, Res, PReq, PRes](s.node, s.name+"/"+name, service, handle)
	}
}

// take runs a call as soon as this node has a core for it. A replica that does not lead
// answers nothing, since the first answer counts. It keeps the call until it next hears
// its leader, so that one made during an election is not lost.
func (s *supervisor) take(c call) {
	c.arrived = s.node.Elapsed()
	switch ld := s.leading; {
	case !s.node.Active():
		if !s.shared {
			c.refuse(inactive)
		}
	case ld != nil && ld.ready():
		c.run(ld)
	case ld == nil && !s.shared:
		c.refuse(fmt.Sprint(s.replica.Status().Trouble))
	case len(s.calls) == maxCalls:
		s.log.Warn("dropped a call, since too many wait")
	default:
		s.calls = append(s.calls, c)
		if ld == nil && s.replica.Status().Role == replica.Candidate {
			s.log.Warn("a call has no answer, since this replica knows of no leader")
		}
	}
}

// forgetCalls drops those that have waited for more than a few elections.
func (s *supervisor) forgetCalls() {
	s.calls = slices.DeleteFunc(s.calls, func(c call) bool { return s.node.Elapsed()-c.arrived > 6*s.electionTimeout })
}

// command runs do, and answers once its effect is durable.
func (s *supervisor) command(do func(*leader) error, answer func(success bool, message string)) {
	refuse := func(reason string) { answer(false, reason) }
	s.take(call{refuse: refuse, run: func(ld *leader) {
		send := func() { answer(true, "") }
		if err := do(ld); err != nil {
			send = func() { refuse(err.Error()) }
		}
		ld.replies = append(ld.replies, reply{send, refuse})
		ld.decide()
	}})
}

func (s *supervisor) forRobot(do func(ld *leader, name string) error) func(switchyard_msgs.ForRobotRequest, func(switchyard_msgs.ForRobotResponse)) {
	return func(m switchyard_msgs.ForRobotRequest, respond func(switchyard_msgs.ForRobotResponse)) {
		s.command(func(ld *leader) error {
			if err := wire.CheckName(m.Robot); err != nil {
				return err
			}
			return do(ld, m.Robot)
		}, func(success bool, message string) {
			respond(switchyard_msgs.ForRobotResponse{Success: success, Message: brief(message)})
		})
	}
}

func (ld *leader) cancel(name string) error { return ld.core.Cancel(name) }

func (ld *leader) remove(name string) error {
	// A robot that still reports is still there, and would drive on into freed space.
	l := ld.links[name]
	if l != nil && !ld.silent(l) {
		return fmt.Errorf("%s still reports; shut down its follower and take it off the floor first", name)
	}
	if err := ld.core.Remove(name); err != nil {
		return err
	}
	ld.disconnect(l)
	ld.node.Log().Warn(name + " was removed from the fleet, and its space is free")
	return nil
}

func (s *supervisor) pause(on bool) func(std_srvs.TriggerRequest, func(std_srvs.TriggerResponse)) {
	return func(_ std_srvs.TriggerRequest, respond func(std_srvs.TriggerResponse)) {
		s.command(func(ld *leader) error {
			ld.core.Pause(on)
			return nil
		}, func(success bool, message string) {
			respond(std_srvs.TriggerResponse{Success: success, Message: message})
		})
	}
}

func (s *supervisor) list(_ switchyard_msgs.ListRobotsRequest, respond func(switchyard_msgs.ListRobotsResponse)) {
	// The links are enough for it, so a supervisor that cannot lead still answers.
	list := func() {
		m := switchyard_msgs.ListRobotsResponse{Paused: s.leading != nil && s.leading.ready() && s.leading.core.Paused()}
		for _, l := range s.roster {
			m.Robots = append(m.Robots, switchyard_msgs.RobotState{
				Name: l.name, RobotNamespace: l.namespace, X: l.report.X, Y: l.report.Y, Heading: l.report.Heading,
				Silence:  (s.node.Elapsed() - l.heard).Seconds(),
				Released: l.report.Released, Granted: l.grant.Granted, Standing: l.grant.Standing,
			})
		}
		respond(m)
	}
	if !s.shared && s.leading == nil {
		list()
	} else {
		s.take(call{run: func(*leader) { list() }})
	}
}
