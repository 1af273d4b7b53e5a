"""A mission on the simulated PUMA 560: ros2 launch switchyard arm.launch.py mission:=figure6."""

import subprocess
import tempfile
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.parameters_type import SomeParameters


def manager_params(mission: str) -> str:
    """Returns what "switchyard arm params" makes of a mission."""
    program = Path(get_package_prefix("switchyard"), "lib", "switchyard", "switchyard")
    answer = subprocess.run([program, "arm", "params", "--", mission], capture_output=True, encoding="utf-8", check=False)
    if answer.returncode != 0:
        raise RuntimeError(answer.stderr.strip())
    return answer.stdout


def describe(tool: str, mount: str) -> Action:
    """Returns what publishes the arm's URDF, with a tool of some length, and on a base if it has a mount."""
    try:
        get_package_prefix("robot_state_publisher")
    except PackageNotFoundError:
        return LogInfo(msg="robot_state_publisher is not installed, so the URDF is not published")
    urdf = Path(get_package_prefix("switchyard"), "share", "switchyard", "urdf", "puma560.urdf").read_text(encoding="utf-8")
    urdf = urdf.replace('xyz="0 0 0.1"', f'xyz="0 0 {tool}"')
    if mount:
        ends = f'<parent link="base_link"/><child link="arm"/><origin xyz="{mount.strip("[]").replace(",", "")}"/>'
        urdf = urdf.replace("</robot>", f'<link name="base_link"/><joint name="mount" type="fixed">{ends}</joint></robot>')
    parameters: SomeParameters = [{"robot_description": ParameterValue(urdf, value_type=str), "use_sim_time": True}]
    return Node(package="robot_state_publisher", executable="robot_state_publisher", parameters=parameters)


def start(context: LaunchContext) -> list[Action]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    mission = text("mission")
    params = manager_params(mission)
    settings = dict(line.strip().split(": ", 1) for line in params.splitlines() if ": " in line)
    mount = settings.get("mount", "")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="switchyard-", suffix=".yaml", delete=False) as file:
        file.write(params)
    # The nodes read it as they start, which is after this function has returned.
    tidy = RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: Path(file.name).unlink(missing_ok=True)))
    files = [file.name]
    if text("params_file"):
        files.append(str(Path(text("params_file")).resolve(strict=True)))

    def node(*names: str, **values: str | bool) -> Node:
        parameters: SomeParameters = [*files, values]
        return Node(
            package="switchyard",
            executable="switchyard",
            arguments=["node", *names],
            exec_name=f"{names[-1]}_node",
            parameters=parameters,
            output="screen",
            on_exit=Shutdown(),
        )

    # The simulator makes the clock, so that a busy machine slows the arm down and does not shake it.
    actions = [tidy, node("arm_simulator", mission=mission, lockstep=True), node("arm_manager", use_sim_time=True)]
    actions.append(describe(settings["tool"], mount))
    if mount:
        actions.append(node("unicycle", "arbiter", use_sim_time=True))
    if IfCondition(text("play")).evaluate(context):
        actions.append(node("arm_mission", mission=mission, use_sim_time=True))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("mission", "figure6", "A mission file of the arm, or the name of an example."),
        ("play", "true", "Feed the mission's goals. If false, the arm holds still until it gets goals on move_arm."),
        ("params_file", "", "A parameter file that wins over the mission."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
