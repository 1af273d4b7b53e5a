"""Commands the robots of cross.yaml through rclpy, and judges them by ground truth."""

import itertools
import math
import sys
import time

import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.node import Node
from switchyard_msgs.action import FollowPath, GoToPoses
from switchyard_msgs.msg import GroundTruth, Status
from switchyard_msgs.srv import ListRobots

PATIENCE = 60
RADIUS = 0.3
GOALS = {"r1": (2, 0), "r2": (-2, 0), "r3": (0, 2), "r4": (0, -2)}


def pose(x, y, frame="map"):
    p = PoseStamped()
    p.header.frame_id, p.pose.position.x, p.pose.position.y = frame, float(x), float(y)
    return p


class Operator(Node):
    def __init__(self):
        super().__init__("operator")
        self.spinner = rclpy.executors.SingleThreadedExecutor()
        self.spinner.add_node(self)
        self.truth, self.feedback = [], []
        self.create_subscription(GroundTruth, "/ground_truth", self.truth.append, 1000)
        self.until(lambda: self.truth, "ground truth")

    def until(self, condition, what):
        limit = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < limit, f"gave up waiting for {what}; the last feedback: {self.feedback[-4:]}"
            self.spinner.spin_once(timeout_sec=0.02)

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end, "time to pass")

    def result(self, future, what):
        self.until(future.done, what)
        return future.result()

    def place(self, robot):
        last = self.truth[-1]
        i = last.names.index(robot)
        return last.x[i], last.y[i]

    def await_fleet(self, size):
        client = self.create_client(ListRobots, "/supervisor/list_robots")
        self.until(client.service_is_ready, "the supervisor")
        self.until(lambda: len(self.result(client.call_async(ListRobots.Request()), "the list").robots) == size, "the fleet")

    def connect(self, kind, name):
        client = ActionClient(self, kind, name)
        self.until(client.server_is_ready, name)
        return client

    def send(self, client, goal):
        return self.result(client.send_goal_async(goal, lambda m: self.feedback.append(m.feedback)), "acceptance")

    def expect(self, handle, status, reason=""):
        end = self.result(handle.get_result_async(), "a result")
        assert end.status == status and reason in end.result.reason, end


def cross(op):
    """Each goal is another robot's place, so none can be admitted alone."""
    op.await_fleet(len(GOALS))
    clients = {robot: op.connect(GoToPoses, f"/{robot}/go_to_poses") for robot in GOALS}
    handles = [op.send(clients[robot], GoToPoses.Goal(poses=[pose(*goal)], any_heading=True)) for robot, goal in GOALS.items()]
    for handle in handles:
        op.expect(handle, GoalStatus.STATUS_SUCCEEDED)
    op.pause(0.2)

    for robot, goal in GOALS.items():
        assert math.dist(op.place(robot), goal) < 0.1, f"{robot} is at {op.place(robot)}"
    assert op.truth[-1].contact_count == 0, op.truth[-1].contacts
    gap = min(math.dist(a, b) for t in op.truth for a, b in itertools.combinations(zip(t.x, t.y, strict=True), 2))
    assert gap > 2 * RADIUS, f"two centres came within {gap} m"
    assert any(f.phase == Status.WAITING and f.waits_for in GOALS and f.waits_for in f.reason for f in op.feedback), "nobody waited"


def interrupt(op):
    """Cancels r1 at speed, and sets it off again for the test to interrupt."""
    op.await_fleet(1)
    commands = []
    op.create_subscription(Twist, "/r1/base/cmd_vel", commands.append, 100)
    goals = op.create_publisher(PoseStamped, "/r1/goal_pose", 1)
    client = op.connect(FollowPath, "/r1/follow_path")

    def await_speed():
        op.until(lambda: commands and commands[-1].linear.x > 0.8, "r1 to drive")

    def expect_rest():
        before = op.place("r1")
        op.pause(0.5)
        assert math.dist(before, op.place("r1")) < 0.005, f"r1 went on from {before} to {op.place('r1')}"

    op.expect(op.send(client, FollowPath.Goal(path=Path(poses=[pose(0, 0, "moon")]))), GoalStatus.STATUS_ABORTED, '"moon"')
    handle = op.send(client, FollowPath.Goal(path=Path(poses=[pose(0, 0, "r1/odom"), pose(0, 30, "r1/odom")])))
    await_speed()
    handle.cancel_goal_async()
    op.expect(handle, GoalStatus.STATUS_CANCELED, "cancelled; stopped at")
    expect_rest()

    op.until(goals.get_subscription_count, "a listener to goal_pose")
    goals.publish(pose(-2, 30))
    await_speed()
    print("r1 drives")
    op.until(lambda: op.count_publishers("/r1/base/cmd_vel") == 0, "the driver to go")
    op.pause(1.5)  # to brake
    assert commands[-1] == Twist(), commands[-1]
    expect_rest()


if __name__ == "__main__":
    rclpy.init(args=[])
    operator = Operator()
    try:
        {"cross": cross, "interrupt": interrupt}[sys.argv[1]](operator)
    finally:
        operator.destroy_node()
        rclpy.try_shutdown()
