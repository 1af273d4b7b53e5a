"""What Switchyard's launch files share."""

import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.events.process import ProcessExited
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.parameters_type import SomeParameters

# A launch argument: its name, its default and its description.
Argument = tuple[str, str, str]
ExitHandler = Callable[[ProcessExited, LaunchContext], Action | None]

# DDS tells every process of every endpoint, so on one computer the cost of starting and stopping grows with the square
# of the fleet if each robot has a process. Past a small fleet, simulated robots share a few.
SMALL_FLEET = 8
SHARED_PROCESSES = 4

WATCH_ARGUMENTS: list[Argument] = [
    ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
    ("record", "", "Record a bag. By default only if bag is given."),
    ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
]


@dataclass(frozen=True)
class Arguments:
    """The values of a launch's arguments. One that is not declared is empty."""

    context: LaunchContext

    def text(self, name: str) -> str:
        return str(LaunchConfiguration(name, default="").perform(self.context))

    def flag(self, name: str) -> bool:
        return bool(self.text(name)) and bool(IfCondition(self.text(name)).evaluate(self.context))

    def number(self, name: str) -> float:
        try:
            return float(self.text(name))
        except ValueError:
            raise RuntimeError(f"{name}:={self.text(name)}: it must be a number") from None

    def path(self, name: str) -> Path:
        given = Path(self.text(name)).expanduser()
        if not given.exists():
            raise RuntimeError(f"{name}:={self.text(name)}: there is no such file or folder")
        return given.resolve()

    def records(self) -> bool:
        """Tells whether the launch starts a recorder."""
        return self.flag("record") if self.text("record") else bool(self.text("bag"))

    def params_files(self) -> list[str]:
        """Returns the file of params_file, if one is given."""
        return [str(self.path("params_file"))] if self.text("params_file") else []


def description(arguments: Iterable[Argument], start: Callable[[Arguments], list[Action]]) -> LaunchDescription:
    """Returns a launch that declares its arguments, and then does what start makes of their values."""
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=lambda context: start(Arguments(context)))])


def switchyard(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs the command line, and fails with its message if it does."""
    program = Path(get_package_prefix("switchyard"), "lib", "switchyard", "switchyard")
    answer = subprocess.run([str(program), *arguments], capture_output=True, encoding="utf-8", check=False)
    if answer.returncode != 0:
        raise RuntimeError(answer.stderr.strip())
    return answer


def temporary_file(context: LaunchContext, text: str, suffix: str = ".yaml") -> str:
    """Writes a file that is removed when the launch ends, and returns its name."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="switchyard-", suffix=suffix, delete=False) as file:
        file.write(text)
    RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: Path(file.name).unlink(missing_ok=True))).execute(context)
    return file.name


def required(event: ProcessExited, context: LaunchContext) -> Action | None:
    """An on_exit for a process that the launch cannot do without. Unless it ends cleanly, the launch fails."""
    if context.is_shutdown:
        return None
    if event.returncode != 0:
        return failure(event)
    return Shutdown(reason=f"{event.process_name} has ended")


def optional(event: ProcessExited, context: LaunchContext) -> Action | None:
    """An on_exit for a process that may be stopped or killed. If it gives up by itself, the launch fails."""
    return failure(event) if event.returncode > 0 and not context.is_shutdown else None


def failure(event: ProcessExited) -> Action:
    """Returns what stops all processes and makes launch's exit status 1, which only an exception does."""
    ending = f"failed with exit status {event.returncode}" if event.returncode > 0 else f"was killed by signal {-event.returncode}"

    def fail(_context: LaunchContext) -> None:
        raise RuntimeError(f"{event.process_name} {ending}, so the launch stops; its own messages are above")

    return OpaqueFunction(function=fail)


def node(
    programs: Sequence[str],
    parameters: SomeParameters,
    *,
    namespace: str | None = None,
    name: str | None = None,
    remappings: Sequence[tuple[str, str]] = (),
    on_exit: ExitHandler = required,
) -> Node:
    """Returns one process with the nodes that "switchyard node" knows by these names. The log calls it NAME_node."""
    return Node(
        package="switchyard",
        executable="switchyard",
        arguments=["node", *programs],
        exec_name=f"{name or (programs[0] if len(programs) == 1 else 'robot')}_node",
        namespace=namespace,
        parameters=parameters,
        remappings=list(remappings),
        output="screen",
        on_exit=on_exit,
    )


def robots(programs: dict[str, list[str]], parameters: SomeParameters, *, compose: bool) -> list[Action]:
    """Returns the processes of simulated robots, from the programs of each namespace."""
    if not compose:
        return [node([name], parameters, namespace=robot, on_exit=optional) for robot, names in programs.items() for name in names]
    if len(programs) <= SMALL_FLEET:
        return [node(names, parameters, namespace=robot, on_exit=optional) for robot, names in programs.items()]
    groups = [list(programs)[first::SHARED_PROCESSES] for first in range(SHARED_PROCESSES)]
    return [
        node([f"{robot}/{name}" for robot in group for name in programs[robot]], parameters, name="robots", on_exit=optional)
        for group in groups
    ]


def string(text: str) -> ParameterValue:
    """Returns a parameter that stays a string, even if it reads as a number or a boolean."""
    return ParameterValue(text, value_type=str)


def include(package: str, file: str, **arguments: str) -> Action:
    source = PythonLaunchDescriptionSource(str(Path(get_package_share_directory(package), "launch", file)))
    return IncludeLaunchDescription(source, launch_arguments=list(arguments.items()))


def read_urdf(name: str) -> str:
    return Path(get_package_share_directory("switchyard"), "urdf", f"{name}.urdf").read_text(encoding="utf-8")


def state_publisher(urdf: str, *, sim_time: bool, namespace: str | None = None, frame_prefix: str = "") -> Action:
    """Returns what publishes a URDF, if robot_state_publisher is installed. Its end is no reason to stop a robot."""
    try:
        get_package_prefix("robot_state_publisher")
    except PackageNotFoundError:
        return LogInfo(msg="robot_state_publisher is not installed, so the URDF is not published")
    parameters: SomeParameters = [{"robot_description": string(urdf), "frame_prefix": frame_prefix, "use_sim_time": sim_time}]
    program = "robot_state_publisher"
    return Node(package=program, executable=program, namespace=namespace, parameters=parameters)
