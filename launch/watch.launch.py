"""rviz and a bag of a running fleet: ros2 launch switchyard watch.launch.py rviz:=true record:=true.

The other launch files include this one.
"""

import subprocess
import tempfile
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, RegisterEventHandler
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

# How often the markers node draws, in Hz of the wall clock.
RATE = 10.0
# Seconds that the recorder may take to write its indexes, before launch stops it by force.
CLOSING_TIME = "60"


def viewer(view: list[str], *, sim_time: bool) -> list[Action]:
    """Returns what starts rviz2. The view is the arguments of "switchyard rviz"."""
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        advice = "install ros-$ROS_DISTRO-rviz2, or run watch.launch.py with rviz:=true on a computer that has it"
        return [LogInfo(msg=f"rviz:=true, but rviz2 is not installed, so no window opens: {advice}")]
    program = Path(get_package_prefix("switchyard"), "lib", "switchyard", "switchyard")
    answer = subprocess.run([program, "rviz", *view], capture_output=True, encoding="utf-8", check=False)
    if answer.returncode != 0:
        raise RuntimeError(answer.stderr.strip())
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="switchyard-", suffix=".rviz", delete=False) as file:
        file.write(answer.stdout)
    tidy = RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: Path(file.name).unlink(missing_ok=True)))
    return [tidy, Node(package="rviz2", executable="rviz2", arguments=["-d", file.name], parameters=[{"use_sim_time": sim_time}])]


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        # speed and params_file are those of the file that includes this one, if it has them.
        return str(LaunchConfiguration(name, default="").perform(context))

    def flag(name: str) -> bool:
        return bool(text(name)) and bool(IfCondition(text(name)).evaluate(context))

    record = flag("record") if text("record") else bool(text("bag"))
    if not record and not flag("rviz"):
        return []
    files = [str(Path(text("params_file")).resolve(strict=True))] if text("params_file") else []
    clock = {"use_sim_time": flag("use_sim_time")} if text("use_sim_time") else {}

    def node(name: str, values: dict[str, str | float]) -> Node:
        given: dict[str, str | float | bool] = {**clock, **values}
        parameters: SomeParameters = [*files, given] if given else files
        # Neither ends the launch if it fails: a full disk is no reason to stop a fleet.
        return Node(package="switchyard", executable=f"{name}_node", parameters=parameters, output="screen", sigterm_timeout=CLOSING_TIME)

    speed = float(text("speed") or 0)
    actions: list[Action] = [node("markers", {"rate": RATE / speed} if speed > 1 and not record else {})]
    if record:
        bag = Path(text("bag")).expanduser().absolute()
        if text("bag") and bag.exists() and (not bag.is_dir() or any(bag.iterdir())):
            raise RuntimeError(f"bag:={text('bag')} exists already, and is never overwritten; name a new folder")
        actions.append(node("recorder", {"bag": str(bag)} if text("bag") else {}))
    if flag("rviz"):
        view = ["--", text("scenario")] if text("scenario") else [f"--map={text('map_file')}"]
        actions += viewer(view, sim_time=flag("use_sim_time"))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
        ("record", "", "Record a bag, with those drawings. By default only if bag is given."),
        ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
        ("use_sim_time", "", "Take the time from /clock."),
        ("scenario", "", "A scenario for rviz's view to fit."),
        ("map_file", "", "Or a map for it to fit."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
