"""Publishes a type that Switchyard does not have, best effort, until it is stopped."""

import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Temperature

rclpy.init()
node = rclpy.create_node("thermometer")
publisher = node.create_publisher(Temperature, "temperature", qos_profile_sensor_data)
reading = Temperature(temperature=21.5, variance=0.25)
reading.header.frame_id = 'probe, "left"'
node.create_timer(0.05, lambda: publisher.publish(reading))
rclpy.spin(node)
