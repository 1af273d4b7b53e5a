"""Plays a robot as its maker and Nav2 set it up, sends it to a goal, and presses its emergency stop.

The base is on /r1/cmd_vel and /r1/odom, and its tf is in the namespace. A filter owns odom to
base_link, 10 degrees from the wheels' topic, whose twist is in the odometry frame. The localiser
publishes by the rules of nav2_amcl. With the argument "stamped" the base takes TwistStamped.
"""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Quaternion, TransformStamped, Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from std_srvs.srv import Empty, Trigger
from switchyard_msgs.action import GoToPoses
from tf2_msgs.msg import TFMessage

PATIENCE = 90
ORIGIN = (1.0, 2.0)  # of the odometry frame, on the map
GOAL = (2.0, 3.0)
WHEELS_ANGLE = math.radians(10)
UPDATE_MIN_D, UPDATE_MIN_A, TRANSFORM_TOLERANCE = 0.25, 0.2, 1


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


def yaw(angle: float) -> Quaternion:
    return Quaternion(z=math.sin(angle / 2), w=math.cos(angle / 2))


def link(stamp: Time, parent: str, child: str, pose: Pose) -> TFMessage:
    t = TransformStamped(child_frame_id=child)
    t.header.stamp, t.header.frame_id = stamp.to_msg(), parent
    t.transform.translation, t.transform.rotation = Vector3(x=pose.x, y=pose.y), yaw(pose.heading)
    return TFMessage(transforms=[t])


class Robot(Node):
    def __init__(self, *, stamped: bool) -> None:
        super().__init__("maker", namespace="r1")
        self.pose, self.command, self.moved = Pose(0.0, 0.0, 1.0), Twist(), self.get_clock().now()
        self.variance, self.updated, self.forced = 0.25, self.pose, False
        self.first_moved_at: float | None = None  # the variance
        self.transforms = self.create_publisher(TFMessage, "tf", 100)
        self.odometry = self.create_publisher(Odometry, "odom", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.poses = self.create_publisher(PoseWithCovarianceStamped, "amcl_pose", latched)
        if stamped:
            self.create_subscription(TwistStamped, "cmd_vel", lambda m: self.obey(m.twist), 10)
        else:
            self.create_subscription(Twist, "cmd_vel", self.obey, 10)
        self.create_service(Empty, "request_nomotion_update", self.force)
        self.create_timer(0.05, self.report)
        self.create_timer(0.1, self.scan)
        self.publish_pose()

    def advance(self) -> Time:
        now = self.get_clock().now()
        dt, self.moved = (now - self.moved).nanoseconds / 1e9, now
        way, turn = self.command.linear.x * dt, self.command.angular.z * dt
        x, y, heading = self.pose
        self.pose = Pose(x + way * math.cos(heading + turn / 2), y + way * math.sin(heading + turn / 2), heading + turn)
        return now

    def obey(self, command: Twist) -> None:
        self.advance()
        self.command = command
        if command != Twist() and self.first_moved_at is None:
            self.first_moved_at = self.variance

    def report(self) -> None:
        now = self.advance()
        self.transforms.publish(link(now, "odom", "base_link", self.pose))
        x, y, heading = self.pose
        cos, sin, heading = math.cos(WHEELS_ANGLE), math.sin(WHEELS_ANGLE), heading + WHEELS_ANGLE
        m = Odometry(child_frame_id="base_link")
        m.header.stamp, m.header.frame_id = now.to_msg(), "odom"
        m.pose.pose.position.x, m.pose.pose.position.y, m.pose.pose.orientation = cos * x - sin * y, sin * x + cos * y, yaw(heading)
        speed = self.command.linear.x
        m.twist.twist = Twist(linear=Vector3(x=speed * math.cos(heading), y=speed * math.sin(heading)), angular=self.command.angular)
        self.odometry.publish(m)

    def force(self, _request: Empty.Request, response: Empty.Response) -> Empty.Response:
        self.forced = True
        return response

    def scan(self) -> None:
        dx, dy, turn = (abs(now - then) for now, then in zip(self.pose, self.updated, strict=True))
        if self.forced or max(dx, dy) > UPDATE_MIN_D or turn > UPDATE_MIN_A:
            self.variance, self.updated, self.forced = max(0.01, self.variance / 2), self.pose, False
            self.publish_pose()
        ahead = self.get_clock().now() + Duration(seconds=TRANSFORM_TOLERANCE)
        self.transforms.publish(link(ahead, "map", "odom", Pose(*ORIGIN, 0.0)))

    def publish_pose(self) -> None:
        m = PoseWithCovarianceStamped()
        m.header.stamp, m.header.frame_id = self.get_clock().now().to_msg(), "map"
        m.pose.pose.position.x, m.pose.pose.position.y = self.place()
        m.pose.pose.orientation = yaw(self.pose.heading)
        m.pose.covariance[0] = m.pose.covariance[7] = self.variance
        m.pose.covariance[35] = self.variance / 4
        self.poses.publish(m)

    def place(self) -> tuple[float, float]:
        return ORIGIN[0] + self.pose.x, ORIGIN[1] + self.pose.y


def until(condition: Callable[[], object], what: str) -> None:
    limit = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < limit, f"gave up waiting for {what}, at {robot.place()}"
        executor.spin_once(timeout_sec=0.02)


def result(future: rclpy.Future, what: str) -> Any:
    until(future.done, what)
    return future.result()


def arrive() -> None:
    client = ActionClient(robot, GoToPoses, "go_to_poses")
    until(client.server_is_ready, "the action")
    goal = PoseStamped()
    goal.header.frame_id = "map"
    goal.pose.position.x, goal.pose.position.y = GOAL
    until(lambda: robot.count_subscribers("tf") > 1, "listeners on tf")
    handle = result(client.send_goal_async(GoToPoses.Goal(poses=[goal], any_heading=True)), "acceptance")
    reason = result(handle.get_result_async(), "the arrival").result.reason
    assert not reason, reason
    # By the wheels' topic it would miss by 0.25 m.
    assert math.dist(robot.place(), GOAL) < 0.12, f"it stands at {robot.place()}"
    assert robot.first_moved_at is not None and robot.first_moved_at < 0.02, f"it set off at a variance of {robot.first_moved_at}"


def stop() -> None:
    teleop = robot.create_publisher(Twist, "cmd_vel_teleop", 10)
    robot.create_timer(0.05, lambda: teleop.publish(Twist(angular=Vector3(z=0.5))))
    button = robot.create_client(Trigger, "emergency_stop")
    until(lambda: robot.command.angular.z == 0.5 and button.service_is_ready(), "a turn")
    result(button.call_async(Trigger.Request()), "the emergency stop")
    until(lambda: robot.command == Twist(), "a stop")
    pose, end = robot.pose, time.monotonic() + 1
    until(lambda: time.monotonic() > end, "time to pass")
    assert robot.pose == pose, "it moves despite the emergency stop"


rclpy.init(args=[])
robot = Robot(stamped="stamped" in sys.argv)
executor = SingleThreadedExecutor()
executor.add_node(robot)
print("amcl_pose is latched")
arrive()
stop()
rclpy.shutdown()
