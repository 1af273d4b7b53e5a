"""Stops a driver that starts after it, and then again with each other QoS."""

import time

import rclpy
from geometry_msgs.msg import Twist, Vector3
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

PATIENCE = 30

rclpy.init(args=[])
node = rclpy.create_node("operator")
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
heard = {}
node.create_subscription(Bool, "emergency_stopped", lambda m: heard.update(stopped=m.data), latched)
node.create_subscription(Twist, "base/cmd_vel", lambda m: heard.update(speed=m.linear.x), 10)
commands = node.create_publisher(Twist, "cmd_vel", 10)
node.create_timer(0.05, lambda: commands.publish(Twist(linear=Vector3(x=0.5))))
reset = node.create_client(Trigger, "reset_emergency_stop")


def until(stopped, speed, again=None):
    end = time.monotonic() + PATIENCE
    while heard != {"stopped": stopped, "speed": speed}:
        assert time.monotonic() < end, f"waited for {stopped} and {speed}, and have {heard}"
        if again:
            again.publish(Bool(data=True))
        rest = time.monotonic() + 0.2
        while time.monotonic() < rest:
            rclpy.spin_once(node, timeout_sec=0.05)


node.create_publisher(Bool, "emergency_stop", latched).publish(Bool(data=True))
print("published")
until(True, 0.0)
assert reset.wait_for_service(PATIENCE)
for qos in (10, qos_profile_sensor_data):
    stop = node.create_publisher(Bool, "emergency_stop", qos)
    reset.call_async(Trigger.Request())
    until(False, 0.5)
    until(True, 0.0, again=stop)
rclpy.shutdown()
