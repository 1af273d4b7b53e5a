"""The rclpy side of the arbiter's tests. The command line names a case."""

import os
import signal
import sys
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from switchyard_msgs.msg import Command, Decision
from switchyard_msgs.srv import GetArbitration, SetPriority

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PATIENCE = 30


class Rig(Node):
    """A base that keeps its last command for ever, and those who command it."""

    def __init__(self, topic):
        super().__init__("py")
        self.spinner = rclpy.executors.SingleThreadedExecutor()
        self.spinner.add_node(self)
        self.commands = self.hear(TwistStamped, topic)

    def hear(self, kind, topic, qos=100):
        heard = []
        self.create_subscription(kind, topic, heard.append, qos)
        return heard

    def speed(self):
        return self.commands[-1].twist.linear.x if self.commands else None

    def driver(self, kind, topic, qos=10):
        """Returns a function that sends a speed."""
        publisher = self.create_publisher(kind, topic, qos)

        def send(speed):
            message = kind()
            getattr(message, "twist", message).linear.x = speed
            publisher.publish(message)

        return send

    def until(self, what, condition, meanwhile=lambda: None):
        """Spins until the condition holds, and calls meanwhile at 50 Hz."""
        limit, due = time.monotonic() + PATIENCE, 0.0
        while not condition():
            assert time.monotonic() < limit, f"gave up waiting for {what}; the speed is {self.speed()}"
            if time.monotonic() >= due:
                meanwhile()
                due = time.monotonic() + 0.02
            self.spinner.spin_once(timeout_sec=0.01)

    def reach(self, speed, meanwhile=lambda: None):
        self.until(f"the speed {speed}", lambda: self.speed() == speed, meanwhile)

    def stay(self, speed, meanwhile):
        first, end = len(self.commands), time.monotonic() + 0.2
        self.until("time to pass", lambda: time.monotonic() > end, meanwhile)
        assert all(m.twist.linear.x == speed for m in self.commands[first:]), self.commands[first:]

    def call(self, kind, name, **fields):
        client = self.create_client(kind, name)
        self.until(name, client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(name, future.done)
        return future.result()


def sample_files():
    rig = Rig("cmd_vel_out")
    nav, joy = rig.driver(TwistStamped, "nav_vel"), rig.driver(Twist, "joy_vel", qos_profile_sensor_data)
    pause = rig.create_publisher(Bool, "pause_navigation", 1)
    reasons = rig.hear(String, "arbiter/reason", LATCHED)

    def because(text, meanwhile=lambda: None):
        rig.until(text, lambda: reasons and reasons[-1].data == text, meanwhile)

    rig.reach(0.25, lambda: nav(0.25))
    rig.reach(0.0, lambda: (nav(0.25), pause.publish(Bool(data=True))))
    because("lock pause holds the robot: it is on", lambda: pause.publish(Bool(data=True)))
    rig.stay(0.0, lambda: nav(0.25))
    rig.reach(0.5, lambda: (nav(0.25), joy(0.5)))
    pause.publish(Bool(data=False))
    rig.reach(0.25, lambda: nav(0.25))

    commands, decisions = rig.create_publisher(Command, "commands", 10), rig.hear(Decision, "decisions")
    go = Command(client="py", priority=10, kind=Command.GO, rate=0.75)
    rig.until("a decision", lambda: decisions and decisions[-1].winner == "navigation", lambda: (nav(0.25), commands.publish(go)))
    assert decisions[-1].verdict == Decision.REJECTED, decisions[-1]
    assert rig.call(SetPriority, "arbiter/set_priority", client="py", priority=1).success
    rig.reach(0.75, lambda: (nav(0.25), commands.publish(go)))
    rig.reach(0.0)
    state = rig.call(GetArbitration, "arbiter/get_arbitration")
    assert state.reason.endswith("timed out") and state.history[-1].verdict == Decision.ACCEPTED, state

    # A lock that was latched before the arbiter heard of its publisher.
    rig.create_publisher(Bool, "stop_closing_loop", LATCHED).publish(Bool(data=True))
    because("lock loop_closure holds the robot: it is on")


def dead_arbiter(pid, timeout):
    rig = Rig("base/cmd_vel")
    teleop, stop = rig.driver(Twist, "cmd_vel_teleop"), rig.create_publisher(Bool, "emergency_stop", 10)
    stopped = rig.hear(Bool, "emergency_stopped", LATCHED)
    rig.reach(0.25, lambda: teleop(0.25))
    os.kill(int(pid), signal.SIGKILL)
    killed = time.time()
    rig.reach(0.0, lambda: teleop(0.25))
    last = max(i for i, m in enumerate(rig.commands) if m.twist.linear.x != 0)
    stamp = rig.commands[last + 1].header.stamp
    took = stamp.sec + stamp.nanosec / 1e9 - killed
    print(f"the base was stopped {took:.3f} s after the kill")
    # The margin is for a busy machine's scheduler.
    assert took < float(timeout) + 0.2

    # Whatever commands the driver now, the latch stops it.
    rogue = rig.driver(Twist, "cmd_vel")
    rig.reach(0.5, lambda: rogue(0.5))
    rig.until("the latch", lambda: stopped and stopped[-1].data, lambda: (rogue(0.5), stop.publish(Bool(data=True))))
    rig.reach(0.0, lambda: rogue(0.5))
    rig.stay(0.0, lambda: rogue(0.5))
    assert rig.call(Trigger, "reset_emergency_stop").success
    rig.reach(0.5, lambda: rogue(0.5))


if __name__ == "__main__":
    rclpy.init()
    globals()[sys.argv[1]](*rclpy.utilities.remove_ros_args()[2:])
    rclpy.try_shutdown()
