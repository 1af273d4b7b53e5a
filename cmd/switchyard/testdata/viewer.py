"""Plays rviz: sees the robot r1 at (1, 2), gives a goal, and sees it granted and reached."""

import time
from collections.abc import Callable

import rclpy
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import Marker, MarkerArray

rclpy.init()
node = rclpy.create_node("rviz")
shown: dict[str, Marker] = {}


def take(array: MarkerArray) -> None:
    shown.update({marker.ns: marker for marker in array.markers if marker.action == Marker.ADD})


def until(what: str, done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 40
    while not done():
        assert time.monotonic() < deadline, f"never saw {what}"
        rclpy.spin_once(node, timeout_sec=0.1)


def stands_at(x: float) -> bool:
    return "bodies" in shown and abs(shown["bodies"].pose.position.x - x) + abs(shown["bodies"].pose.position.y - 2) < 0.1


for layer in ("robots", "sectors"):
    node.create_subscription(MarkerArray, f"/markers/{layer}", take, 5)
goals = node.create_publisher(PoseStamped, "/goal_pose", 5)
until("the robot", lambda: stands_at(1) and "held" in shown and goals.get_subscription_count() > 0)
assert shown["names"].text == "r1"
goal = PoseStamped()
goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", 1.6, 2.0
goals.publish(goal)
until("its arrival", lambda: "granted" in shown and stands_at(1.6))
