"""A fleet's supervisor: ros2 launch switchyard supervisor.launch.py map:=depot.yaml."""

import os
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

WATCH = str(Path(__file__).with_name("watch.launch.py"))

Values = dict[str, str | bool | list[str]]


def usual_journal(replica: str) -> str:
    """Name a file for each domain, since each has a fleet of its own."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser().resolve()
    return str(home / "switchyard" / f"domain{os.environ.get('ROS_DOMAIN_ID') or 0}" / f"{replica or 'supervisor'}.journal")


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    files = [str(Path(text("params_file")).resolve(strict=True))] if text("params_file") else []
    clock = {"use_sim_time": IfCondition(text("use_sim_time")).evaluate(context)} if text("use_sim_time") else {}

    def node(name: str, defaults: Values, values: Values) -> Node:
        given: Values = {**clock, **values}
        parameters: SomeParameters = [*([defaults] if defaults else []), *files, *([given] if given else [])]
        return Node(
            package="switchyard",
            executable=f"{name}_node",
            namespace=text("replica") or None,
            parameters=parameters,
            output="screen",
            on_exit=Shutdown(),
        )

    # A simulator starts its robots afresh, so what the last run left is of no use.
    usual: Values = {"journal": usual_journal(text("replica"))} if text("replica") or not clock.get("use_sim_time") else {}
    own: Values = {}
    if text("journal"):
        own["journal"] = "" if text("journal") == "none" else str(Path(text("journal")).expanduser().resolve())
    if text("rebuild_journal"):
        own["rebuild_journal"] = IfCondition(text("rebuild_journal")).evaluate(context)
    if text("replica"):
        own["replica"] = text("replica")
    if text("members"):
        own["members"] = [name.strip() for name in text("members").split(",")]

    watch = IncludeLaunchDescription(PythonLaunchDescriptionSource(WATCH), launch_arguments=[("map_file", text("map"))])
    return [watch, node("supervisor", usual, own), *([node("map", {}, {"map": text("map")})] if text("map") else [])]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("map", "", "A map_server YAML file, Moving AI map or SDF world to publish. If empty, someone else publishes /map."),
        ("journal", "", "The file that missions outlast a restart in, or none. By default one under ROS_HOME, and none with use_sim_time."),
        ("rebuild_journal", "", "If the journal is damaged, keep it under another name and go on without it."),
        ("members", "", "The names of all replicas, such as a,b,c. By default the supervisor is alone."),
        ("replica", "", "Which of the members this one is. It is also the namespace of its nodes."),
        ("use_sim_time", "", "Take the time from /clock."),
        ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
        ("record", "", "Record a bag. By default only if bag is given."),
        ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
        ("params_file", "", "A parameter file. The other arguments win over it."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
