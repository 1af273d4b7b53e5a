"""One real robot of a fleet: ros2 launch switchyard robot.launch.py namespace:=r1."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

# For each parameter that has an argument: its type, the nodes that have it, and what it is.
# One that is not given is left to params_file, and then to the node's default.
PARAMETERS: dict[str, tuple[type, list[str], str]] = {
    "radius": (float, ["follower"], "Radius in metres of a disc that covers the robot."),
    "margin": (float, ["follower"], "How far in metres it may leave its route, the error of localisation included."),
    "max_speed": (float, ["unicycle", "follower"], "Top speed in m/s."),
    "odom_frame": (str, ["unicycle"], "Frame of the odometry."),
    "base_frame": (str, ["unicycle", "arbiter", "follower"], "Frame of the robot."),
    "publish_tf": (bool, ["unicycle"], "Publish the odometry on /tf. Say false if the base does."),
    "base_stamped": (bool, ["unicycle"], "The base takes TwistStamped in place of Twist."),
    "use_sim_time": (bool, ["unicycle", "arbiter", "follower", "mission"], "Take the time from /clock."),
}
ROBOT_NODES = ["unicycle", "arbiter", "follower", "mission"]


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    def flag(name: str) -> bool:
        return bool(IfCondition(text(name)).evaluate(context))

    files = [str(Path(text("params_file")).resolve(strict=True))] if text("params_file") else []

    def node(program: str) -> Node:
        given = {
            name: flag(name) if kind is bool else kind(text(name))
            for name, (kind, owners, _) in PARAMETERS.items()
            if text(name) and program in [*owners, "robot"]
        }
        parameters: SomeParameters = [*files, given] if given else files
        return Node(
            package="switchyard",
            executable=f"{program}_node",
            namespace=text("namespace"),
            parameters=parameters,
            remappings=[("base/cmd_vel", text("base_cmd_vel")), ("base/odom", text("base_odom"))],
            output="screen",
            on_exit=Shutdown(),
        )

    return [node(program) for program in (["robot"] if flag("compose") else ROBOT_NODES)]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("namespace", "r1", "The robot's namespace, which is its name in the fleet too."),
        ("base_cmd_vel", "base/cmd_vel", "The topic on which the base takes commands."),
        ("base_odom", "base/odom", "The topic on which the base gives odometry."),
        ("compose", "true", "Run the nodes in one process. If false, each has its own."),
        ("params_file", "", "A parameter file. The other arguments win over it."),
        *((name, "", text) for name, (_, _, text) in PARAMETERS.items()),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
