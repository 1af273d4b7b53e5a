"""The whole stack on robots in Gazebo: ros2 launch switchyard gazebo.launch.py."""

import json
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import TypedDict

from ament_index_python.packages import PackageNotFoundError, get_package_prefix, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.parameters_type import SomeParameters

EXAMPLE = "warehouse"


class Placement(TypedDict):
    """A model of an export's fleet.json, and where it goes."""

    name: str
    x: float
    y: float
    heading: float


def require(package: str, otherwise: str) -> None:
    """Fails unless a package of ros_gz is installed."""
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        distro = os.environ.get("ROS_DISTRO", "jazzy")
        raise RuntimeError(
            f"the ROS package {package} is not installed. Install Gazebo and ros_gz (sudo apt install ros-{distro}-ros-gz), "
            f"or give {otherwise} if that part runs elsewhere. sim.launch.py needs no Gazebo."
        ) from None


def switchyard(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs the command line, and fails with its message if it does."""
    program = Path(get_package_prefix("switchyard"), "lib", "switchyard", "switchyard")
    answer = subprocess.run([str(program), *arguments], capture_output=True, encoding="utf-8", check=False)
    if answer.returncode != 0:
        raise RuntimeError(answer.stderr.strip())
    return answer


def export(scenario: str, *, lidars: bool) -> tuple[Path, list[Action]]:
    """Exports a scenario to a new folder. Returns that, and the actions that tell of warnings and remove it in the end."""
    folder = tempfile.mkdtemp(prefix="switchyard-gazebo-")
    try:
        answer = switchyard("gazebo", "export", f"--lidars={lidars}", "--", scenario, folder)
    except RuntimeError:
        shutil.rmtree(folder)
        raise
    tidy = RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: shutil.rmtree(folder, ignore_errors=True)))
    return Path(folder), [tidy, *(LogInfo(msg=line) for line in answer.stderr.splitlines())]


def include(package: str, file: str, **arguments: str) -> Action:
    source = PythonLaunchDescriptionSource(str(Path(get_package_share_directory(package), "launch", file)))
    return IncludeLaunchDescription(source, launch_arguments=list(arguments.items()))


def model_path(world: Path | None, exported: list[str]) -> str:
    """Returns the folders of Gazebo's models: the user's own, then those of the world, then those of the scenario's."""
    found = switchyard("gazebo", "model-path", "--", str(world)).stdout.rstrip("\n") if world else ""
    folders = os.pathsep.join([os.environ.get("GZ_SIM_RESOURCE_PATH", ""), found, *exported]).split(os.pathsep)
    return os.pathsep.join(dict.fromkeys(filter(None, folders)))


def simulate(world: Path, folder: Path, *, gui: bool) -> list[Action]:
    """Returns what starts Gazebo, running."""
    options = ["-r", str(world)] if gui else ["-r", "-s", "--headless-rendering", str(world)]
    # For a world that names no systems. Gazebo's own default has none for sensors.
    systems = os.environ.get("GZ_SIM_SERVER_CONFIG_PATH") or str(folder / "server.config")
    return [
        SetEnvironmentVariable("GZ_SIM_SERVER_CONFIG_PATH", systems),
        # The options go through a shell.
        include("ros_gz_sim", "gz_sim.launch.py", gz_args=shlex.join(options), on_exit_shutdown="true"),
    ]


def spawn(model: Placement, folder: Path) -> Action:
    """Returns what puts a model into the world, once Gazebo has one."""
    # Without a type, a robot named "no" would be taken for a boolean.
    name = ParameterValue(model["name"], value_type=str)
    pose = {"x": float(model["x"]), "y": float(model["y"]), "Y": float(model["heading"])}
    parameters: SomeParameters = [{"file": str(folder / "models" / model["name"] / "model.sdf"), "name": name, **pose}]
    return Node(package="ros_gz_sim", executable="create", name=f"spawn_{model['name'].replace('-', '_')}", parameters=parameters)


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    def flag(name: str) -> bool:
        return bool(IfCondition(text(name)).evaluate(context))

    def path(name: str) -> Path:
        given = Path(text(name)).expanduser()
        if not given.exists():
            raise RuntimeError(f"{name}:={text(name)}: there is no such file or folder")
        return given.resolve()

    if not text("scenario") and (text("world") or text("export")):
        raise RuntimeError("give scenario:=FILE too: it has the robots, and the map by which they plan")
    if text("world") and not flag("gazebo"):
        raise RuntimeError("world:= is for Gazebo to load, and gazebo:=false starts none; spawn:=true puts the robots into one that runs")
    scenario, world = text("scenario") or EXAMPLE, path("world") if text("world") else None
    spawning = flag("spawn") if text("spawn") else world is not None
    own_files = [str(path("params_file"))] if text("params_file") else []
    if flag("gazebo") or spawning:
        require("ros_gz_sim", "gazebo:=false")
    if flag("bridge"):
        require("ros_gz_bridge", "bridge:=false")

    folder, actions = (path("export"), []) if text("export") else export(scenario, lidars=flag("lidars"))
    if not (folder / "fleet.json").is_file():
        raise RuntimeError(f"{folder} holds no export; make one with: switchyard gazebo export {scenario} {folder}")
    fleet = json.loads((folder / "fleet.json").read_text(encoding="utf-8"))

    def node(names: list[str], namespace: str | None = None, **values: ParameterValue | bool) -> Node:
        parameters: SomeParameters = [str(folder / "params.yaml"), *own_files, *([values] if values else [])]
        return Node(
            package="switchyard",
            executable="switchyard",
            arguments=["node", *names],
            exec_name=f"{names[0] if len(names) == 1 else 'robot'}_node",
            namespace=namespace,
            parameters=parameters,
            output="screen",
            on_exit=Shutdown() if names == ["gazebo"] else None,
        )

    if flag("gazebo"):
        actions.append(SetEnvironmentVariable("GZ_SIM_RESOURCE_PATH", model_path(world, fleet.get("model_path", []))))
        actions += simulate(world or folder / "world.sdf", folder, gui=flag("gui"))
    if spawning:
        actions += [spawn(model, folder) for model in fleet["models"]]
    if flag("bridge"):
        config: SomeParameters = [{"config_file": str(folder / "bridge.yaml")}]
        actions.append(Node(package="ros_gz_bridge", executable="parameter_bridge", parameters=config, output="screen", on_exit=Shutdown()))
    named = ParameterValue(scenario, value_type=str)
    actions += [
        node(["map"], scenario=named),
        node(["supervisor"]),
        node(["gazebo"], scenario=named, play=flag("play"), localize=flag("localize")),
    ]
    for namespace, programs in fleet["programs"].items():
        actions += [node(programs, namespace)] if flag("compose") else [node([program], namespace) for program in programs]
    return [*actions, include("switchyard", "watch.launch.py", use_sim_time="true", scenario=scenario)]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("scenario", "", f"A scenario file, or the name of an example. By default {EXAMPLE}."),
        ("world", "", "Your own SDF world, into which the robots are spawned. The scenario's world is still their map."),
        ("export", "", "A folder that 'switchyard gazebo export' has made of the scenario. By default a temporary one."),
        ("play", "true", "Submit the scenario's missions. If false, the robots stand until given goals."),
        ("gui", "true", "Open Gazebo's window."),
        ("lidars", "true", "Give a lidar also to robots that have no range sensor. With export:=, the export has decided."),
        ("localize", "true", "Place robots that have no localizer on the map by their true poses. Say false if AMCL or SLAM does."),
        ("gazebo", "true", "Start Gazebo. Say false if it runs already."),
        ("spawn", "", "Spawn the robots into Gazebo's world. By default only with world:=."),
        ("bridge", "true", "Start ros_gz_bridge. Say false if something else offers the topics of bridge.yaml."),
        ("compose", "true", "Run each robot's nodes in one process. If false, each node has its own."),
        ("params_file", "", "A parameter file that wins over the scenario."),
        ("rviz", "false", "Open rviz2, with the node that draws the fleet for it."),
        ("record", "", "Record a bag. By default only if bag is given."),
        ("bag", "", "The bag's folder, which must be new. By default a dated one in the working directory."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
