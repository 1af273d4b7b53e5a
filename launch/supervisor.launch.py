"""A fleet's supervisor: ros2 launch switchyard supervisor.launch.py map:=depot.yaml."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

WATCH = str(Path(__file__).with_name("watch.launch.py"))


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    files = [str(Path(text("params_file")).resolve(strict=True))] if text("params_file") else []
    clock = {"use_sim_time": IfCondition(text("use_sim_time")).evaluate(context)} if text("use_sim_time") else {}

    def node(name: str, **values: str) -> Node:
        given: dict[str, str | bool] = {**clock, **values}
        parameters: SomeParameters = [*files, given] if given else files
        return Node(package="switchyard", executable=f"{name}_node", parameters=parameters, output="screen", on_exit=Shutdown())

    watch = IncludeLaunchDescription(PythonLaunchDescriptionSource(WATCH), launch_arguments=[("map_file", text("map"))])
    return [watch, node("supervisor"), *([node("map", map=text("map"))] if text("map") else [])]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("map", "", "A map_server YAML file, Moving AI map or SDF world to publish. If empty, someone else publishes /map."),
        ("use_sim_time", "", "Take the time from /clock."),
        ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
        ("record", "", "Record a bag. By default only if bag is given."),
        ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
        ("params_file", "", "A parameter file. The other arguments win over it."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
