"""A differential base with a lidar, in a round room. Like many, it keeps its last command for ever.

It gives itself the goal X Y, as an operator would, and says where it has come to rest.
After that it drives by teleop, and says so again when something has stopped it.
"""

import math
import sys
import time

import rospy
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

WALL = 6.0  # m from the start
BEAMS = 90


class Base:
    def __init__(self) -> None:
        self.x = self.y = self.heading = 0.0
        self.command = Twist()
        self.planned = False
        self.stepped = time.monotonic()
        self.odom = rospy.Publisher("odom", Odometry, queue_size=1)
        self.scan = rospy.Publisher("scan", LaserScan, queue_size=1)
        rospy.Subscriber("cmd_vel", Twist, lambda m: setattr(self, "command", m), tcp_nodelay=True)
        rospy.Subscriber("plan", Path, lambda m: setattr(self, "planned", self.planned or bool(m.poses)))
        self.tf = rospy.Publisher("tf", TFMessage, queue_size=1)
        self.bridged: set[str] = set()  # the frames that have come from the bridge
        rospy.Subscriber("tf", TFMessage, self.hear_frames)

    def hear_frames(self, m: TFMessage) -> None:
        if m._connection_header["callerid"] != rospy.get_name():
            self.bridged |= {t.child_frame_id for t in m.transforms}

    def step(self) -> None:
        time.sleep(0.05)
        now, command = time.monotonic(), self.command
        dt, self.stepped = now - self.stepped, now
        self.x += command.linear.x * math.cos(self.heading + command.angular.z * dt / 2) * dt
        self.y += command.linear.x * math.sin(self.heading + command.angular.z * dt / 2) * dt
        self.heading += command.angular.z * dt

        odom = Odometry(child_frame_id="/base_link")
        odom.header.stamp, odom.header.frame_id = rospy.Time.now(), "/odom"
        pose = odom.pose.pose
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z, pose.orientation.w = math.sin(self.heading / 2), math.cos(self.heading / 2)
        odom.twist.twist = command
        self.odom.publish(odom)

        mount = TransformStamped(child_frame_id="/laser")
        mount.header.stamp, mount.header.frame_id = odom.header.stamp, "/base_link"
        mount.transform.rotation.w = 1.0
        self.tf.publish([mount])

        scan = LaserScan(angle_increment=math.tau / BEAMS, range_min=0.1, range_max=20.0)
        scan.header.stamp, scan.header.frame_id = odom.header.stamp, "/laser"
        scan.angle_max = scan.angle_increment * (BEAMS - 1)
        scan.ranges = [self.to_wall(self.heading + i * scan.angle_increment) for i in range(BEAMS)]
        self.scan.publish(scan)

    def to_wall(self, angle: float) -> float:
        along = self.x * math.cos(angle) + self.y * math.sin(angle)
        return math.sqrt(along**2 + WALL**2 - self.x**2 - self.y**2) - along


rospy.init_node("base", disable_rosout=True)
base, goal = Base(), PoseStamped()
goal.header.frame_id, goal.pose.orientation.w = "/map", 1.0
goal.pose.position.x, goal.pose.position.y = float(sys.argv[1]), float(sys.argv[2])
goals = rospy.Publisher("move_base_simple/goal", PoseStamped, queue_size=1)
teleop = rospy.Publisher("cmd_vel_teleop", Twist, queue_size=1)
while not base.planned:
    goals.publish(goal)
    for _ in range(20):
        base.step()

# On an overloaded computer the robot pauses on its way, so short of its goal only a long rest counts.
still, miss = 0, math.inf
while still < (10 if miss <= 0.1 else 600):
    base.step()
    miss = math.hypot(base.x - goal.pose.position.x, base.y - goal.pose.position.y)
    still = still + 1 if base.command == Twist() and miss < 0.5 else 0
print(f"at rest {miss:.3f}")
print("frames", *sorted(base.bridged))

turn = Twist()
turn.angular.z = 0.5
while base.command == Twist():
    teleop.publish(turn)
    base.step()
print("turning")
while base.command != Twist() or base.odom.get_num_connections():
    teleop.publish(turn)
    base.step()
print("stopped")
