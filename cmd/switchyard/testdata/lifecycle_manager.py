"""Manages r1 of cross.yaml and its supervisor as Nav2's lifecycle manager does with bond_timeout 0."""

import math

import rclpy
from action_msgs.msg import GoalStatus
from fleet import Operator, pose
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from switchyard_msgs.action import GoToPoses

NODE_NAMES = ["map_server", "supervisor", "r1/driver", "r1/arbiter", "r1/follower", "r1/mission"]

# Each step is a transition, the state that must follow, and the order of the nodes.
CONFIGURE = Transition.TRANSITION_CONFIGURE, State.PRIMARY_STATE_INACTIVE, NODE_NAMES
ACTIVATE = Transition.TRANSITION_ACTIVATE, State.PRIMARY_STATE_ACTIVE, NODE_NAMES
DEACTIVATE = Transition.TRANSITION_DEACTIVATE, State.PRIMARY_STATE_INACTIVE, NODE_NAMES[::-1]
CLEAN_UP = Transition.TRANSITION_CLEANUP, State.PRIMARY_STATE_UNCONFIGURED, NODE_NAMES[::-1]
SHUT_DOWN = Transition.TRANSITION_UNCONFIGURED_SHUTDOWN, State.PRIMARY_STATE_FINALIZED, NODE_NAMES[::-1]


class Manager(Operator):
    def __init__(self):
        super().__init__()
        self.changers = {name: self.create_client(ChangeState, name + "/change_state") for name in NODE_NAMES}
        self.getters = {name: self.create_client(GetState, name + "/get_state") for name in NODE_NAMES}
        for client in [*self.changers.values(), *self.getters.values()]:
            self.until(client.service_is_ready, client.srv_name)

    def take(self, *steps):
        for transition, state, names in steps:
            for name in names:
                request = ChangeState.Request(transition=Transition(id=transition))
                assert self.result(self.changers[name].call_async(request), name).success, (name, transition)
                now = self.result(self.getters[name].call_async(GetState.Request()), name).current_state
                assert now.id == state, (name, transition, now)


def manage(manager):
    client = manager.connect(GoToPoses, "/r1/go_to_poses")

    def send(x, y):
        return manager.send(client, GoToPoses.Goal(poses=[pose(x, y)], any_heading=True))

    def arrive(x, y):
        manager.await_fleet(1)
        manager.expect(send(x, y), GoalStatus.STATUS_SUCCEEDED)
        manager.until(lambda: math.dist(manager.place("r1"), (x, y)) < 0.1, "r1 to be at its goal")

    assert not send(0, 0).accepted, "a node took a goal before it was brought up"
    manager.take(CONFIGURE, ACTIVATE)  # startup
    arrive(-1.5, 0)

    goal = send(1, 0)
    manager.until(lambda: manager.place("r1")[0] > -1.3, "r1 to drive")
    manager.take(DEACTIVATE)  # pause
    manager.expect(goal, GoalStatus.STATUS_ABORTED)
    manager.pause(1.5)  # to brake
    rest = manager.place("r1")
    manager.pause(0.5)
    manager.take(ACTIVATE)  # resume
    manager.pause(1)
    assert math.dist(rest, manager.place("r1")) < 0.005, f"r1 went on from {rest} to {manager.place('r1')} with no goal"

    manager.take(DEACTIVATE, CLEAN_UP, CONFIGURE, ACTIVATE)  # reset, and startup
    arrive(0.5, 0)
    manager.take(DEACTIVATE, CLEAN_UP, SHUT_DOWN)  # shutdown


if __name__ == "__main__":
    rclpy.init(args=[])
    node = Manager()
    try:
        manage(node)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
