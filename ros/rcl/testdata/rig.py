"""What the rclpy sides of the tests share."""

import sys
import time

import rclpy
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

PATIENCE = 30


def latched(depth):
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def equal(got, want, what=""):
    assert got == want, f"{what}\n got: {got}\nwant: {want}"


class Rig(Node):
    def __init__(self):
        super().__init__("py")
        self.spinner = rclpy.executors.SingleThreadedExecutor()
        self.spinner.add_node(self)
        self.callers = {}

    def until(self, condition, what=""):
        """Spins until the condition gives something true, and returns that."""
        limit = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < limit, f"gave up waiting {what}"
            self.spinner.spin_once(timeout_sec=0.02)
        return result

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def result(self, future, what=""):
        self.until(future.done, what)
        return future.result()

    def call(self, kind, name, request=None, **fields):
        return self.result(self.send(kind, name, request, **fields), name)

    def send(self, kind, name, request=None, **fields):
        if name not in self.callers:
            self.callers[name] = self.create_client(kind, name)
        self.until(self.callers[name].service_is_ready, name)
        return self.callers[name].call_async(request or kind.Request(**fields))

    def trigger(self, name):
        return self.call(Trigger, name).message

    def hear(self, kind, topic, qos=100):
        """Returns a list that fills with the topic's messages."""
        heard = []
        self.create_subscription(kind, topic, heard.append, qos)
        return heard


def main(cases):
    """Runs the case that the command line names."""
    rclpy.init(args=[])
    rig = Rig()
    try:
        cases[sys.argv[1]](rig, *sys.argv[2:])
    finally:
        rig.destroy_node()
        rclpy.try_shutdown()
