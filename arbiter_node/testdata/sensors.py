"""The rclpy side of the tests of what the arbiter senses. The command line names a case."""

import math
import sys

import rclpy
from cases import LATCHED, Rig
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.publisher import Publisher
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

SPEED = 0.25


class Robot(Rig):
    """A robot that stands at the origin of the map, and a joystick that is held forward."""

    def __init__(self) -> None:
        super().__init__("cmd_vel")
        self.teleop = self.driver(Twist, "cmd_vel_teleop")
        self.holds = self.hear(String, "arbiter/envelope", LATCHED)
        self.odometry = self.create_publisher(Odometry, "odom", 10)
        self.create_timer(0.05, self.report)
        frames = [TransformStamped(header=self.header(a), child_frame_id=b) for a, b in (("map", "odom"), ("base_link", "laser"))]
        self.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=frames))

    def header(self, frame: str) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=frame)

    def report(self) -> None:
        self.odometry.publish(Odometry(header=self.header("odom"), child_frame_id="base_link"))

    def push(self) -> None:
        self.teleop(SPEED)

    def drives(self) -> None:
        self.reach(SPEED, self.push)

    def stands(self, why: str) -> None:
        self.until(why, lambda: self.holds and why in self.holds[-1].data and self.speed() == 0, self.push)
        self.stay(0.0, self.push)


def volatile_map() -> None:
    robot = Robot()
    robot.drives()
    grid = OccupancyGrid(header=robot.header("map"), data=[100 if i % 40 == 23 else 0 for i in range(1600)])
    grid.info.width, grid.info.height, grid.info.resolution = 40, 40, 0.1
    grid.info.origin.position.x = grid.info.origin.position.y = -2.0
    maps = robot.create_publisher(OccupancyGrid, "/map", 1)
    robot.create_timer(1.0, lambda: maps.publish(grid))
    robot.stands("an obstacle on the map")
    grid.data = [0] * 1600
    robot.drives()


def start_lidar(robot: Robot, scans: Publisher) -> None:
    """Checks a lidar that says range_max for no echo, and sees its own cover."""
    scan = LaserScan(angle_min=-math.pi, angle_increment=math.pi / 180, range_max=8.0, ranges=[0.01, 8.0, 8.0] * 120)

    def publish() -> None:
        scan.header = robot.header("laser")
        scans.publish(scan)

    robot.create_timer(0.1, publish)
    robot.drives()
    scan.ranges = [0.01, 0.3, 0.3] * 120
    robot.stands("an obstacle that it senses")


def named_lidar() -> None:
    robot = Robot()
    robot.stands("waits for a first scan or range reading on /scan")
    assert all(m.twist.linear.x == 0 for m in robot.commands), robot.commands
    start_lidar(robot, robot.create_publisher(LaserScan, "scan", qos_profile_sensor_data))


def silent_lidar() -> None:
    robot = Robot()
    scans = robot.create_publisher(LaserScan, "scan", 10)
    robot.stands("waits for a first scan or range reading on /scan")
    start_lidar(robot, scans)


if __name__ == "__main__":
    rclpy.init()
    globals()[sys.argv[1]]()
    rclpy.try_shutdown()
