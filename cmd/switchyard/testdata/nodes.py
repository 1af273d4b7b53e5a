"""Waits until the named nodes of a namespace are active: nodes.py NAMESPACE NODE..."""

import sys

import rclpy
from lifecycle_msgs.srv import GetState

PATIENCE = 30

rclpy.init(args=[])
node = rclpy.create_node("onlooker")
for name in sys.argv[2:]:
    client = node.create_client(GetState, f"{sys.argv[1]}/{name}/get_state")
    assert client.wait_for_service(PATIENCE), f"{name} is not there"
    answer = client.call_async(GetState.Request())
    rclpy.spin_until_future_complete(node, answer, timeout_sec=PATIENCE)
    assert answer.result().current_state.label == "active", name
rclpy.shutdown()
