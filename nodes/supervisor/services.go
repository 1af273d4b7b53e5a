package supervisor

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func (s *supervisor) serve() {
	ros.ServeDeferred(s.node, "~/submit", switchyard_msgs.Submit, s.submit)
	ros.Serve(s.node, "~/cancel", switchyard_msgs.ForRobot, s.forRobot(s.cancel))
	ros.Serve(s.node, "~/remove_robot", switchyard_msgs.ForRobot, s.forRobot(s.remove))
	ros.Serve(s.node, "~/list_robots", switchyard_msgs.ListRobots, s.list)
	ros.Serve(s.node, "~/pause", std_srvs.Trigger, s.pause(true))
	ros.Serve(s.node, "~/resume", std_srvs.Trigger, s.pause(false))
}

// inactive is why a node that sends no grants cannot stop a robot either.
const inactive = "the supervisor is not active"

func (s *supervisor) forRobot(do func(name string) error) func(switchyard_msgs.ForRobotRequest) switchyard_msgs.ForRobotResponse {
	return func(m switchyard_msgs.ForRobotRequest) switchyard_msgs.ForRobotResponse {
		if !s.node.Active() {
			return switchyard_msgs.ForRobotResponse{Message: inactive}
		}
		if err := do(m.Robot); err != nil {
			return switchyard_msgs.ForRobotResponse{Message: err.Error()}
		}
		s.decide()
		return switchyard_msgs.ForRobotResponse{Success: true}
	}
}

func (s *supervisor) cancel(name string) error {
	withdrawn := s.withdraw(name, "it was cancelled")
	if err := s.core.Cancel(name); err != nil && !withdrawn {
		return err
	}
	return nil
}

func (s *supervisor) remove(name string) error {
	// A robot that still reports is still there, and would drive on into freed space.
	if l := s.links[name]; l != nil && s.node.Elapsed()-l.heard <= silentAfter {
		return fmt.Errorf("%s still reports; shut down its follower and take it off the floor first", name)
	}
	if err := s.core.Remove(name); err != nil {
		return err
	}
	s.withdraw(name, "its robot was removed")
	l := s.links[name]
	l.routes.Close()
	l.grants.Close()
	l.sightings.Close()
	delete(s.links, name)
	s.node.Log().Warn(name + " was removed from the fleet, and its space is free")
	return nil
}

func (s *supervisor) pause(on bool) func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
	return func(std_srvs.TriggerRequest) std_srvs.TriggerResponse {
		if !s.node.Active() {
			return std_srvs.TriggerResponse{Message: inactive}
		}
		s.paused = on
		s.core.Pause(on)
		s.decide()
		return std_srvs.TriggerResponse{Success: true}
	}
}

func (s *supervisor) list(switchyard_msgs.ListRobotsRequest) switchyard_msgs.ListRobotsResponse {
	m := switchyard_msgs.ListRobotsResponse{Paused: s.paused}
	for _, name := range s.core.Robots() {
		l := s.links[name]
		m.Robots = append(m.Robots, switchyard_msgs.RobotState{
			Name: name, RobotNamespace: l.namespace, X: l.report.X, Y: l.report.Y, Heading: l.report.Heading,
			Silence:  (s.node.Elapsed() - l.heard).Seconds(),
			Released: l.report.Released, Granted: l.grant.Granted, Standing: l.grant.Standing,
		})
	}
	return m
}
