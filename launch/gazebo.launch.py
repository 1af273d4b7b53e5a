"""The whole stack on robots in Gazebo: ros2 launch switchyard gazebo.launch.py."""

import json
import os
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import TypedDict

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import GroupAction, LogInfo, OpaqueFunction, RegisterEventHandler, SetEnvironmentVariable
from launch.event_handlers import OnProcessExit, OnShutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameters_type import SomeParameters

from switchyard_launch import (
    WATCH_ARGUMENTS,
    Arguments,
    ExitHandler,
    description,
    include,
    node,
    optional,
    required,
    robots,
    string,
    switchyard,
)

EXAMPLE = "warehouse"


class Placement(TypedDict):
    """A model of an export, and where it goes."""

    name: str
    x: float
    y: float
    z: float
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


def export(context: LaunchContext, scenario: str, *, lidars: bool) -> tuple[Path, list[Action]]:
    """Exports a scenario to a folder that is removed when the launch ends. Returns that, and what tells of warnings."""
    folder = tempfile.mkdtemp(prefix="switchyard-gazebo-")
    RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: shutil.rmtree(folder, ignore_errors=True))).execute(context)
    answer = switchyard("gazebo", "export", f"--lidars={lidars}", "--", scenario, folder)
    return Path(folder), [LogInfo(msg=line) for line in answer.stderr.splitlines()]


def model_path(world: Path) -> str:
    """Returns the folders of Gazebo's models: the user's own, then those in which the import looks."""
    found = switchyard("gazebo", "model-path", "--", str(world)).stdout.rstrip("\n")
    folders = os.pathsep.join([os.environ.get("GZ_SIM_RESOURCE_PATH", ""), found]).split(os.pathsep)
    return os.pathsep.join(dict.fromkeys(filter(None, folders)))


def gz_sim(options: list[str], on_exit: ExitHandler) -> list[Action]:
    """Returns what runs "gz sim" through ros_gz_sim, which adds the folders that ROS packages export."""
    line = shlex.join(options)
    process = include("ros_gz_sim", "gz_sim.launch.py", gz_args=line, on_exit_shutdown="true")
    return [
        RegisterEventHandler(OnProcessExit(on_exit=lambda event, context: on_exit(event, context) if line in event.cmd else None)),
        # The command goes through a shell. Without exec, launch would stop the shell and leave Gazebo running.
        GroupAction([process], launch_configurations={"launch-prefix": "exec", "launch-prefix-filter": ""}),
    ]


def simulate(world: Path, folder: Path, *, gui: bool) -> list[Action]:
    """Returns what starts Gazebo, running. Its window is a process apart, so that closing that is told from a failure."""

    def fail(_context: LaunchContext) -> None:
        raise RuntimeError(f"Gazebo could not run {world}, so the launch stops; its own messages are above")

    def server_ended(_event: ProcessExited, context: LaunchContext) -> Action | None:
        # Its exit status is 0 even if it cannot load the world.
        return None if context.is_shutdown else OpaqueFunction(function=fail)

    # For a world that names no systems. Gazebo's own default has none for sensors.
    systems = os.environ.get("GZ_SIM_SERVER_CONFIG_PATH") or str(folder / "server.config")
    return [
        SetEnvironmentVariable("GZ_SIM_RESOURCE_PATH", model_path(world)),
        SetEnvironmentVariable("GZ_SIM_SERVER_CONFIG_PATH", systems),
        *gz_sim(["-r", "-s", *([] if gui else ["--headless-rendering"]), str(world)], server_ended),
        *(gz_sim(["-g"], required) if gui else []),
    ]


def spawn(folder: Path, world: Path | None) -> list[Action]:
    """Returns what puts the models on the world's floor, once Gazebo has loaded it."""
    answer = switchyard("gazebo", "placements", "--", str(folder), *([str(world)] if world else []))
    models: list[Placement] = json.loads(answer.stdout)
    actions: list[Action] = [LogInfo(msg=line) for line in answer.stderr.splitlines()]
    for model in models:
        pose = {"x": float(model["x"]), "y": float(model["y"]), "z": float(model["z"]), "Y": float(model["heading"])}
        file = folder / "models" / model["name"] / "model.sdf"
        parameters: SomeParameters = [{"file": string(str(file)), "name": string(model["name"]), **pose}]
        name = f"spawn_{model['name'].replace('-', '_')}"
        actions.append(Node(package="ros_gz_sim", executable="create", name=name, parameters=parameters, on_exit=optional))
    return actions


def start(arguments: Arguments) -> list[Action]:
    text, flag = arguments.text, arguments.flag
    if not text("scenario") and (text("world") or text("export")):
        raise RuntimeError("give scenario:=FILE too: it has the robots, and the map by which they plan")
    scenario, world = text("scenario") or EXAMPLE, arguments.path("world") if text("world") else None
    spawning = flag("spawn") if text("spawn") else world is not None
    if flag("gazebo") or spawning:
        require("ros_gz_sim", "gazebo:=false")
    if flag("bridge"):
        require("ros_gz_bridge", "bridge:=false")

    folder, actions = (arguments.path("export"), []) if text("export") else export(arguments.context, scenario, lidars=flag("lidars"))
    if not (folder / "fleet.json").is_file():
        raise RuntimeError(f"{folder} holds no export; make one with: switchyard gazebo export {scenario} {folder}")
    programs: dict[str, list[str]] = json.loads((folder / "fleet.json").read_text(encoding="utf-8"))["programs"]
    shared: SomeParameters = [str(folder / "params.yaml"), *arguments.params_files()]

    actions.append(include("switchyard", "watch.launch.py", use_sim_time="true", scenario=scenario))
    if flag("gazebo"):
        actions += simulate(world or folder / "world.sdf", folder, gui=flag("gui"))
    if spawning:
        actions += spawn(folder, world)
    if flag("bridge"):
        config: SomeParameters = [{"config_file": str(folder / "bridge.yaml")}]
        actions.append(Node(package="ros_gz_bridge", executable="parameter_bridge", parameters=config, output="screen", on_exit=required))
    playing = {"play": flag("play"), "await_recorder": arguments.records()}
    actions += [
        node(["map"], [*shared, {"scenario": string(scenario)}], on_exit=optional),
        node(["supervisor"], shared, on_exit=optional),
        node(["gazebo"], [*shared, {"scenario": string(scenario), "localize": flag("localize"), **playing}]),
    ]
    return actions + robots(programs, shared, compose=flag("compose"))


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("scenario", "", f"A scenario file, or the name of an example. By default {EXAMPLE}."),
        ("world", "", "Your own SDF world, on whose floor the robots are spawned. The scenario's world is still their map."),
        ("export", "", "A folder that 'switchyard gazebo export' has made of the scenario. By default a temporary one."),
        ("play", "true", "Submit the scenario's missions. If false, the robots stand until given goals."),
        ("gui", "true", "Open Gazebo's window."),
        ("lidars", "true", "Give a lidar also to robots that have no range sensor. With export:=, the export has decided."),
        ("localize", "true", "Place robots that have no localizer on the map by their true poses. Say false if AMCL or SLAM does."),
        ("gazebo", "true", "Start Gazebo. Say false if it runs already."),
        ("spawn", "", "Spawn the robots into Gazebo's world. By default only with world:=."),
        ("bridge", "true", "Start ros_gz_bridge. Say false if something else offers the topics of bridge.yaml."),
        ("compose", "true", "Run each robot's nodes in one process, shared in a large fleet. If false, each node has its own."),
        ("params_file", "", "A parameter file that wins over the scenario."),
        *WATCH_ARGUMENTS,
    ]
    return description(arguments, start)
