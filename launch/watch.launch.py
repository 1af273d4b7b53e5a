"""rviz and a bag of a running fleet: ros2 launch switchyard watch.launch.py rviz:=true record:=true.

The other launch files include this one.
"""

import time
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo
from launch.events.process import ProcessExited
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.parameters_type import SomeParameters

from switchyard_launch import WATCH_ARGUMENTS, Arguments, ExitHandler, description, failure, string, switchyard, temporary_file

# How often the markers node draws, in Hz of the wall clock.
RATE = 10.0
# Seconds within which a process that gives up is taken not to have started.
STARTING_TIME = 60.0
# Seconds that the recorder may take to write its indexes, before launch stops it by force.
CLOSING_TIME = "60"


def onlooker(consequence: str) -> ExitHandler:
    """Returns an on_exit that fails the launch if a process cannot start. Its later end is no reason to stop a fleet."""
    deadline = time.monotonic() + STARTING_TIME

    def on_exit(event: ProcessExited, context: LaunchContext) -> Action | None:
        if context.is_shutdown or event.returncode == 0:
            return None
        if event.returncode > 0 and time.monotonic() < deadline:
            return failure(event)
        get_logger("switchyard").error(f"{event.process_name} has died, so {consequence}; all else goes on")
        return None

    return on_exit


def viewer(arguments: Arguments) -> Action:
    """Returns what starts rviz2, with a view that fits the floor."""
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        advice = "install ros-$ROS_DISTRO-rviz2, or run watch.launch.py with rviz:=true on a computer that has it"
        return LogInfo(msg=f"rviz:=true, but rviz2 is not installed, so no window opens: {advice}")
    floor = ["--", arguments.text("scenario")] if arguments.text("scenario") else [f"--map={arguments.text('map_file')}"]
    view = temporary_file(arguments.context, switchyard("rviz", *floor).stdout, ".rviz")
    parameters: SomeParameters = [{"use_sim_time": arguments.flag("use_sim_time")}]
    return Node(package="rviz2", executable="rviz2", arguments=["-d", view], parameters=parameters, on_exit=onlooker("there is no window"))


def start(arguments: Arguments) -> list[Action]:
    # speed and params_file are those of the file that includes this one, if it has them.
    record, bag = arguments.records(), arguments.text("bag")
    if not record and not arguments.flag("rviz"):
        return []
    files = arguments.params_files()
    clock = {"use_sim_time": arguments.flag("use_sim_time")} if arguments.text("use_sim_time") else {}

    def node(name: str, values: dict[str, ParameterValue | float], consequence: str) -> Node:
        given: dict[str, ParameterValue | float | bool] = {**clock, **values}
        parameters: SomeParameters = [*files, given] if given else files
        return Node(
            package="switchyard",
            executable=f"{name}_node",
            parameters=parameters,
            output="screen",
            sigterm_timeout=CLOSING_TIME,
            on_exit=onlooker(consequence),
        )

    speed = arguments.number("speed") if arguments.text("speed") else 0
    actions: list[Action] = [node("markers", {"rate": RATE / speed} if speed > 1 and not record else {}, "the fleet is no longer drawn")]
    if record:
        folder = Path(bag).expanduser().absolute()
        if bag and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise RuntimeError(f"bag:={bag} exists already, and is never overwritten; name a new folder")
        actions.append(node("recorder", {"bag": string(str(folder))} if bag else {}, "the bag ends here"))
    if arguments.flag("rviz"):
        actions.append(viewer(arguments))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        *WATCH_ARGUMENTS,
        ("use_sim_time", "", "Take the time from /clock."),
        ("scenario", "", "A scenario for rviz's view to fit."),
        ("map_file", "", "Or a map for it to fit."),
    ]
    return description(arguments, start)
