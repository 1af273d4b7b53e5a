"""Stands in for Gazebo and ros_gz_bridge: standin.py EXPORT [SPEED].

It offers the ROS topics of the export's bridge.yaml, each joined to the plug-in or sensor that has its Gazebo
topic. At SIGINT it prints what PyBullet saw, as JSON after "verdict: ".
"""

import json
import math
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from physics import Pose, Robot, World, number, word
from rclpy.executors import SingleThreadedExecutor
from rclpy.publisher import Publisher
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

# The pairs of types that ros_gz_bridge converts, of those that are needed here.
TYPES = {
    Clock: ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock"),
    Twist: ("geometry_msgs/msg/Twist", "gz.msgs.Twist"),
    Odometry: ("nav_msgs/msg/Odometry", "gz.msgs.Odometry"),
    LaserScan: ("sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan"),
}
QUEUE = 10
# The most wall time for which the clock waits until driving robots have answered their odometry.
PATIENCE = 0.25


class StandIn:
    def __init__(self, folder: Path) -> None:
        self.world = World(folder / "world.sdf")
        self.node = rclpy.create_node("standin")
        self.entries = yaml.safe_load((folder / "bridge.yaml").read_text(encoding="utf-8"))
        self.steps, self.stamp = 0, Time()
        self.awaited: set[str] = set()
        self.scans = dict.fromkeys((robot.name for robot in self.world.robots), 0)
        # What is sent, and every how many steps.
        self.streams: list[tuple[int, Callable[[], None]]] = []
        clock = self.publisher("/clock", Clock)
        self.streams.append((1, lambda: clock.publish(Clock(clock=self.stamp))))
        for robot in self.world.robots:
            self.node.create_subscription(
                Twist, self.take(word(robot.drive, "topic"), Twist, "ROS_TO_GZ"), partial(self.obey, robot), QUEUE
            )
            for plugin, send in ((robot.drive, self.send_odometry), (robot.truth, self.send_truth)):
                self.stream(
                    number(plugin, "odom_publish_frequency"), partial(send, robot, self.publisher(word(plugin, "odom_topic"), Odometry))
                )
            if (sensor := robot.sensor) is not None:
                self.stream(
                    number(sensor, "update_rate"), partial(self.send_scan, robot, sensor, self.publisher(word(sensor, "topic"), LaserScan))
                )
        if self.entries:
            raise LookupError(f"nothing in the world has the topics of {self.entries}")

    def take(self, gz_topic: str, kind: type, direction: str) -> str:
        """Returns the ROS name of a Gazebo topic, which must be bridged once, and rightly."""
        (entry,) = (e for e in self.entries if e["gz_topic_name"] == gz_topic)
        if (entry["ros_type_name"], entry["gz_type_name"], entry["direction"]) != (*TYPES[kind], direction):
            raise TypeError(f"the bridge would not carry {entry}")
        self.entries.remove(entry)
        return str(entry["ros_topic_name"])

    def publisher(self, gz_topic: str, kind: type) -> Publisher:
        return self.node.create_publisher(kind, self.take(gz_topic, kind, "GZ_TO_ROS"), QUEUE)

    def stream(self, rate: float, send: Callable[[], None]) -> None:
        self.streams.append((max(1, round(1 / rate / self.world.step)), send))

    def obey(self, robot: Robot, command: Twist) -> None:
        robot.command = [command.linear.x, command.angular.z]
        self.awaited.discard(robot.name)

    def odometry(self, pose: Pose, frame: str, base_frame: str) -> Odometry:
        message = Odometry(child_frame_id=base_frame)
        message.header.stamp, message.header.frame_id = self.stamp, frame
        position, orientation = message.pose.pose.position, message.pose.pose.orientation
        position.x, position.y = float(pose.x), float(pose.y)
        orientation.z, orientation.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)
        return message

    def send_odometry(self, robot: Robot, publisher: Publisher) -> None:
        message = self.odometry(robot.odometry, word(robot.drive, "frame_id"), word(robot.drive, "child_frame_id"))
        message.twist.twist.linear.x, message.twist.twist.angular.z = robot.twist
        publisher.publish(message)
        if any(robot.command):
            self.awaited.add(robot.name)

    def send_truth(self, robot: Robot, publisher: Publisher) -> None:
        publisher.publish(self.odometry(robot.pose(), word(robot.truth, "odom_frame"), word(robot.truth, "robot_base_frame")))

    def send_scan(self, robot: Robot, sensor: Element, publisher: Publisher) -> None:
        scan = LaserScan(
            ranges=robot.scan(sensor), range_min=number(sensor, "lidar/range/min"), range_max=number(sensor, "lidar/range/max")
        )
        scan.header.stamp, scan.header.frame_id = self.stamp, word(sensor, "gz_frame_id")
        scan.angle_min, scan.angle_max = (number(sensor, f"lidar/scan/horizontal/{end}_angle") for end in ("min", "max"))
        scan.angle_increment = (scan.angle_max - scan.angle_min) / (len(scan.ranges) - 1)
        publisher.publish(scan)
        self.scans[robot.name] += 1

    def run(self, speed: float, stop: threading.Event) -> None:
        """Runs at up to speed times real time. A busy machine slows the clock, and does not make commands late."""
        executor = SingleThreadedExecutor()
        executor.add_node(self.node)
        while not stop.is_set():
            began = time.monotonic()
            self.world.advance()
            self.steps += 1
            seconds, nanoseconds = divmod(self.steps * round(self.world.step * 1e9), 10**9)
            self.stamp = Time(sec=seconds, nanosec=nanoseconds)
            for period, send in self.streams:
                if self.steps % period == 0:
                    send()
            executor.spin_once(timeout_sec=0)
            while (left := began + (PATIENCE if self.awaited else self.world.step / speed) - time.monotonic()) > 0:
                executor.spin_once(timeout_sec=left)
            self.awaited.clear()

    def verdict(self) -> str:
        robots = {
            robot.name: {**robot.pose()._asdict(), "speed": math.hypot(*robot.twist), "scans": self.scans[robot.name]}
            for robot in self.world.robots
        }
        return json.dumps({"time": self.steps * self.world.step, "touches": sorted(self.world.touches), "robots": robots})


def main() -> None:
    stop = threading.Event()
    for sign in (signal.SIGINT, signal.SIGTERM):
        signal.signal(sign, lambda _sign, _frame: stop.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    standin = StandIn(Path(sys.argv[1]))
    print("the world is loaded")
    standin.run(float(sys.argv[2]) if len(sys.argv) > 2 else 1, stop)
    print("verdict:", standin.verdict())
    rclpy.shutdown()


if __name__ == "__main__":
    main()
