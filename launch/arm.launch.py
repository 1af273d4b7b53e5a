"""A mission on the simulated PUMA 560: ros2 launch switchyard arm.launch.py mission:=figure6."""

from launch import Action, LaunchDescription
from launch_ros.parameter_descriptions import ParameterValue

from switchyard_launch import Arguments, description, node, read_urdf, state_publisher, string, switchyard, temporary_file


def arm_urdf(tool: str, mount: str) -> str:
    """Returns the arm's URDF, with a tool of some length, and on a base if it has a mount."""
    urdf = read_urdf("puma560").replace('xyz="0 0 0.1"', f'xyz="0 0 {tool}"')
    if mount:
        ends = f'<parent link="base_link"/><child link="arm"/><origin xyz="{mount.strip("[]").replace(",", "")}"/>'
        urdf = urdf.replace("</robot>", f'<link name="base_link"/><joint name="mount" type="fixed">{ends}</joint></robot>')
    return urdf


def start(arguments: Arguments) -> list[Action]:
    mission = arguments.text("mission")
    params = switchyard("arm", "params", "--", mission).stdout
    settings = dict(line.strip().split(": ", 1) for line in params.splitlines() if ": " in line)
    mount = settings.get("mount", "")
    files = [temporary_file(arguments.context, params), *arguments.params_files()]

    def process(*programs: str, **values: ParameterValue | bool) -> Action:
        return node(programs, [*files, values], name=programs[-1])

    # The simulator makes the clock, so that a busy machine slows the arm down and does not shake it.
    actions = [
        process("arm_simulator", mission=string(mission), lockstep=True),
        process("arm_manager", use_sim_time=True),
        state_publisher(arm_urdf(settings["tool"], mount), sim_time=True),
    ]
    if mount:
        actions.append(process("unicycle", "arbiter", use_sim_time=True))
    if arguments.flag("play"):
        actions.append(process("arm_mission", mission=string(mission), use_sim_time=True))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("mission", "figure6", "A mission file of the arm, or the name of an example."),
        ("play", "true", "Feed the mission's goals. If false, the arm holds still until it gets goals on move_arm."),
        ("params_file", "", "A parameter file that wins over the mission."),
    ]
    return description(arguments, start)
