"""The whole stack on simulated robots: ros2 launch switchyard sim.launch.py."""

import json
import subprocess
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

WATCH = str(Path(__file__).with_name("watch.launch.py"))


def scenario_params(scenario: str, *options: str) -> str:
    """Returns what "switchyard params" makes of a scenario."""
    program = Path(get_package_prefix("switchyard"), "lib", "switchyard", "switchyard")
    answer = subprocess.run([program, "params", *options, "--", scenario], capture_output=True, encoding="utf-8", check=False)
    if answer.returncode != 0:
        raise RuntimeError(answer.stderr.strip())
    return answer.stdout


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    def flag(name: str) -> bool:
        return bool(IfCondition(text(name)).evaluate(context))

    scenario, speed = text("scenario"), float(text("speed"))
    params = scenario_params(scenario)
    robots: dict[str, list[str]] = json.loads(scenario_params(scenario, "--programs"))
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="switchyard-", suffix=".yaml", delete=False) as file:
        file.write(params)
    # The nodes read it as they start, which is after this function has returned.
    tidy = RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: Path(file.name).unlink(missing_ok=True)))

    files = [file.name]
    if text("params_file"):
        files.append(str(Path(text("params_file")).resolve(strict=True)))

    def node(names: list[str], namespace: str | None = None, **values: str | float | bool) -> Node:
        parameters: SomeParameters = [*files, {"use_sim_time": speed > 0, **values}]
        # Robots may come and go, but nothing works without the simulator.
        on_exit = Shutdown() if names == ["simulator"] else None
        return Node(
            package="switchyard",
            executable="switchyard",
            arguments=["node", *names],
            exec_name=f"{names[0] if len(names) == 1 else 'robot'}_node",
            namespace=namespace,
            parameters=parameters,
            output="screen",
            on_exit=on_exit,
        )

    def processes(programs: list[str]) -> list[list[str]]:
        return [programs] if flag("compose") else [[program] for program in programs]

    return [
        tidy,
        IncludeLaunchDescription(PythonLaunchDescriptionSource(WATCH), launch_arguments=[("use_sim_time", str(speed > 0))]),
        node(["map"], scenario=scenario),
        node(["supervisor"]),
        node(["simulator"], scenario=scenario, play=flag("play"), speed=speed),
        *(node(names, namespace) for namespace, programs in robots.items() for names in processes(programs)),
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("scenario", "warehouse", "A scenario file, or the name of an example."),
        ("play", "true", "Submit the scenario's missions. If false, the robots stand until given goals."),
        ("compose", "true", "Run each robot's nodes in one process. If false, each node has its own."),
        ("speed", "0", "If above 0, publish /clock and run at up to this many times real time."),
        ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
        ("record", "", "Record a bag. By default only if bag is given."),
        ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
        ("params_file", "", "A parameter file that wins over the scenario."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
