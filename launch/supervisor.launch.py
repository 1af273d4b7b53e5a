"""A fleet's supervisor: ros2 launch switchyard supervisor.launch.py map:=depot.yaml."""

import os
from pathlib import Path

from launch import Action, LaunchDescription
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.parameters_type import SomeParameters

from switchyard_launch import WATCH_ARGUMENTS, Arguments, description, include, node, string

Values = dict[str, str | bool | list[str] | ParameterValue]


def usual_journal(replica: str) -> str:
    """Name a file for each domain, since each has a fleet of its own."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser().resolve()
    return str(home / "switchyard" / f"domain{os.environ.get('ROS_DOMAIN_ID') or 0}" / f"{replica or 'supervisor'}.journal")


def start(arguments: Arguments) -> list[Action]:
    text = arguments.text
    clock = {"use_sim_time": arguments.flag("use_sim_time")} if text("use_sim_time") else {}

    def process(name: str, defaults: Values, values: Values) -> Action:
        given: Values = {**clock, **values}
        parameters: SomeParameters = [*([defaults] if defaults else []), *arguments.params_files(), *([given] if given else [])]
        return node([name], parameters, namespace=text("replica") or None)

    # A simulator starts its robots afresh, so what the last run left is of no use.
    usual: Values = {"journal": usual_journal(text("replica"))} if text("replica") or not clock.get("use_sim_time") else {}
    own: Values = {}
    if text("journal"):
        own["journal"] = "" if text("journal") == "none" else str(Path(text("journal")).expanduser().resolve())
    if text("rebuild_journal"):
        own["rebuild_journal"] = arguments.flag("rebuild_journal")
    if text("replica"):
        own["replica"] = text("replica")
    if text("members"):
        own["members"] = [name.strip() for name in text("members").split(",")]

    watch = include("switchyard", "watch.launch.py", map_file=text("map"))
    return [watch, process("supervisor", usual, own), *([process("map", {}, {"map": string(text("map"))})] if text("map") else [])]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("map", "", "A map_server YAML file, Moving AI map or SDF world to publish. If empty, someone else publishes /map."),
        ("journal", "", "The file that missions outlast a restart in, or none. By default one under ROS_HOME, and none with use_sim_time."),
        ("rebuild_journal", "", "If the journal is damaged, keep it under another name and go on without it."),
        ("members", "", "The names of all replicas, such as a,b,c. By default the supervisor is alone."),
        ("replica", "", "Which of the members this one is. It is also the namespace of its nodes."),
        ("use_sim_time", "", "Take the time from /clock."),
        *WATCH_ARGUMENTS,
        ("params_file", "", "A parameter file. The other arguments win over it."),
    ]
    return description(arguments, start)
