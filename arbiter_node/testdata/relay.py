"""Passes commands on with the arbiter's topics and QoS, and does nothing else."""

import contextlib

import rclpy
from geometry_msgs.msg import Twist
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data

rclpy.init()
node = rclpy.create_node("rclpy", namespace="/rclpy")
pub = node.create_publisher(Twist, "cmd_vel", 10)
node.create_subscription(Twist, "cmd_vel_teleop", pub.publish, qos_profile_sensor_data)
with contextlib.suppress(ExternalShutdownException):
    rclpy.spin(node)
