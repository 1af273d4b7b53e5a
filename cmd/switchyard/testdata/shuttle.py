"""Sends the robots of shuttle.yaml to and fro until SIGUSR1, and tells when a new leader's grants reach them."""

import itertools
import math
import signal

import rclpy
from action_msgs.msg import GoalStatus
from fleet import GOALS, RADIUS, Operator, pose
from rclpy.qos import DurabilityPolicy, QoSProfile
from switchyard_msgs.action import GoToPoses
from switchyard_msgs.msg import Grant, Report, Status


class Watch:
    """Counts the leaders that have let a robot go further than any before them."""

    def __init__(self, op: Operator) -> None:
        self.leaders, self.epoch = 0, 0
        self.granted: dict[tuple[str, int], int] = {}  # the most, by robot and epoch
        self.obeys = dict.fromkeys(GOALS, 0)
        self.holds = dict.fromkeys(GOALS, 0)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        op.create_subscription(Report, "/supervisor/reports", self.take_report, 100)
        for robot in GOALS:
            op.create_subscription(Grant, f"/{robot}/grant", lambda m, r=robot: self.take_grant(r, m), latched)
            op.create_subscription(Status, f"/{robot}/status", lambda m, r=robot: self.take_status(r, m), latched)

    def take_grant(self, robot: str, m: Grant) -> None:
        self.granted[robot, m.epoch] = max(m.granted, self.granted.get((robot, m.epoch), 0))

    def take_report(self, m: Report) -> None:
        self.obeys[m.robot] = m.epoch
        self.review(m.robot)

    def take_status(self, robot: str, m: Status) -> None:
        if m.granted > m.released:
            if m.granted > self.holds[robot]:
                print("granted", robot, m.granted)
            self.holds[robot] = m.granted
            self.review(robot)

    def review(self, robot: str) -> None:
        before = max((most for (r, epoch), most in self.granted.items() if r == robot and epoch <= self.epoch), default=0)
        if self.obeys[robot] > self.epoch and self.holds[robot] > before:
            self.leaders, self.epoch = self.leaders + 1, self.obeys[robot]
            print(f"leader {self.leaders} grants, in term {self.epoch}")


def shuttle(op: Operator) -> None:
    stops: list[int] = []
    signal.signal(signal.SIGUSR1, lambda number, _: stops.append(number))
    Watch(op)
    clients = {robot: op.connect(GoToPoses, f"/{robot}/go_to_poses") for robot in GOALS}
    for side in itertools.cycle((1, -1)):
        goals = {robot: (side * x, side * y) for robot, (x, y) in GOALS.items()}
        handles = [op.send(clients[robot], GoToPoses.Goal(poses=[pose(*goal)], any_heading=True)) for robot, goal in goals.items()]
        for handle in handles:
            op.expect(handle, GoalStatus.STATUS_SUCCEEDED)
        op.pause(0.2)
        for robot, goal in goals.items():
            assert math.dist(op.place(robot), goal) < 0.1, f"{robot} is at {op.place(robot)}"
        if stops:
            break
    assert op.truth[-1].contact_count == 0, op.truth[-1].contacts
    gap = min(math.dist(a, b) for t in op.truth for a, b in itertools.combinations(zip(t.x, t.y, strict=True), 2))
    assert gap > 2 * RADIUS, f"two centres came within {gap} m"


if __name__ == "__main__":
    rclpy.init(args=[])
    operator = Operator()
    try:
        shuttle(operator)
    finally:
        operator.destroy_node()
        rclpy.try_shutdown()
