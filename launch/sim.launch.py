"""The whole stack on simulated robots: ros2 launch switchyard sim.launch.py."""

import json

from launch import Action, LaunchDescription
from launch_ros.parameters_type import SomeParameters

from switchyard_launch import WATCH_ARGUMENTS, Arguments, description, include, node, optional, robots, string, switchyard, temporary_file


def start(arguments: Arguments) -> list[Action]:
    scenario, speed = arguments.text("scenario"), arguments.number("speed")
    programs: dict[str, list[str]] = json.loads(switchyard("params", "--programs", "--", scenario).stdout)
    params = temporary_file(arguments.context, switchyard("params", "--", scenario).stdout)
    shared: SomeParameters = [params, *arguments.params_files(), {"use_sim_time": speed > 0}]
    playing = {"play": arguments.flag("play"), "await_recorder": arguments.records()}

    # The others may come and go, but nothing works without the simulator.
    actions = [
        include("switchyard", "watch.launch.py", use_sim_time=str(speed > 0)),
        node(["map"], [*shared, {"scenario": string(scenario)}], on_exit=optional),
        node(["supervisor"], shared, on_exit=optional),
        node(["simulator"], [*shared, {"scenario": string(scenario), "speed": speed}, playing]),
    ]
    return actions + robots(programs, shared, compose=arguments.flag("compose"))


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("scenario", "warehouse", "A scenario file, or the name of an example."),
        ("play", "true", "Submit the scenario's missions. If false, the robots stand until given goals."),
        ("compose", "true", "Run each robot's nodes in one process, shared in a large fleet. If false, each node has its own."),
        ("speed", "0", "If above 0, publish /clock and run at up to this many times real time."),
        *WATCH_ARGUMENTS,
        ("params_file", "", "A parameter file that wins over the scenario."),
    ]
    return description(arguments, start)
