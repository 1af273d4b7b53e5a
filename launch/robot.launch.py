"""One real robot of a fleet: ros2 launch switchyard robot.launch.py namespace:=r1."""

import json
from pathlib import Path

from launch import Action, LaunchDescription

from switchyard_launch import WATCH_ARGUMENTS, Arguments, description, include, node, read_urdf, state_publisher, switchyard, temporary_file

# The nodes of each controller, and the role of each.
CONTROLLERS = {
    "path": {"follower": "follower", "spotter": "spotter", "mission": "mission"},
    "constraint": {"monitor": "client", "navigator": "client"},
    "behavior": {"behavior": "client", "communication": "aide"},
    "auto": {"context": "client"},
}
LOCATED = ["driver", "arbiter", "follower", "spotter", "client", "localizer", "logbook"]

# For each parameter that has an argument: its type, the roles that have it, and what it is.
# One that is not given is left to params_file, then to the base, and then to the node's default.
PARAMETERS: dict[str, tuple[type, list[str], str]] = {
    "port": (str, ["driver"], "Where a nomad200 or a labmate is: tcp://HOST:PORT or a serial device."),
    "radius": (float, ["follower", "spotter", "client"], "Radius in metres of a disc that covers the robot."),
    "margin": (float, ["follower"], "How far in metres it may leave its route."),
    "pose_error": (float, ["follower", "pilot"], "Allowance in metres for the error of localisation. A localiser gives it a default."),
    "max_speed": (float, ["driver", "follower", "client"], "Top speed in m/s."),
    "max_accel": (float, ["follower", "client"], "Acceleration in m/s² that the base can be trusted with, when braking too."),
    "command_delay": (float, ["follower", "client"], "Seconds from a command until the base acts on it."),
    "x": (float, ["localizer"], "Where on the map the localizer starts, in metres."),
    "y": (float, ["localizer"], "The same."),
    "heading": (float, ["localizer"], "The same, in radians."),
    "odom_frame": (str, ["driver", "localizer"], "Frame of the odometry."),
    "base_frame": (str, LOCATED, "Frame of the robot."),
    "publish_tf": (bool, ["driver"], "Publish the odometry on /tf, unless the base or a filter does."),
    "base_stamped": (bool, ["driver"], "A unicycle takes TwistStamped in place of Twist."),
    "net": (str, ["context"], "With controller:=auto, the Petri net to play: a YAML file. By default the built-in one, base."),
    "use_sim_time": (bool, [*LOCATED, "mission", "aide"], "Take the time from /clock."),
}

# The arbiter's parameters, and the arguments that set them.
ENVELOPE = {"envelope.enabled": "envelope"}
ENVELOPE |= {f"envelope.{name}": name for name in ("radius", "max_speed", "max_accel", "command_delay")}
# The arguments that name the robot's sensors, and what publishes on those topics.
SENSORS = {"scan_topics": "scanners", "range_topics": "sonars and infrareds"}


def base_params(base: str, *, localizer: bool, sensor_timeout: float | None) -> str:
    """Returns the text of the parameter file that gives the nodes a base's size and limits."""
    params = switchyard("params", f"--base={base}", f"--localizer={localizer}").stdout
    arbiter = "/**/arbiter:\n  ros__parameters:\n"
    return params.replace(arbiter, arbiter + (f"    envelope.sensor_timeout: {sensor_timeout}\n" if sensor_timeout else ""))


def describe(base: str, namespace: str, base_frame: str, *, sim_time: bool) -> Action:
    """Returns what publishes a base's URDF."""
    prefix, slash, link = base_frame.rpartition("/")
    urdf = read_urdf(base).replace('"base_link"', f'"{link}"')
    return state_publisher(urdf, sim_time=sim_time, namespace=namespace, frame_prefix=prefix + slash)


def pilots(controller: str, clients: list[str]) -> dict[str, str]:
    """Returns the nodes that drive the robot, and their roles."""
    if controller not in CONTROLLERS:
        raise RuntimeError(f"no controller is named {controller!r}; there are {', '.join(CONTROLLERS)}")
    if controller != "path" and "go_to_goal" in clients:
        raise RuntimeError(f"go_to_goal and the {controller} controller would both take the robot's goals; use one of them")
    return ({} if clients and controller == "path" else CONTROLLERS[controller]) | dict.fromkeys(clients, "client")


def laws(*, fleet: bool, mapped: bool) -> dict[str, str]:
    """Returns the nodes that the context manager chooses among, and their roles."""
    if fleet:
        return {"pilot": "client", "follower": "follower"}
    return {"pilot": "client", "behavior": "client"} | (CONTROLLERS["constraint"] if mapped else {})


def start(arguments: Arguments) -> list[Action]:
    text, flag = arguments.text, arguments.flag

    def names(name: str) -> list[str]:
        return text(name).strip("[]").replace(",", " ").split()

    base, clients = text("base"), names("clients")
    if base == "unicycle" and text("port"):
        raise RuntimeError("a unicycle has no port; give base:=nomad200 or base:=labmate")
    roles = {base: "driver", "arbiter": "arbiter"} | {name: name for name in ("localizer", "logbook") if flag(name)}
    if text("map") not in ("known", "unknown"):
        raise RuntimeError(f"map is known or unknown, not {text('map')!r}; supervisor.launch.py and map_node publish a map's file")
    mapped = text("map") == "known"
    controller = text("controller") or ("path" if mapped or clients else "auto")
    roles |= pilots(controller, clients)
    if not mapped and (flag("localizer") or "follower" in roles or "navigator" in roles):
        raise RuntimeError("a localizer and the controllers path and constraint need the map; give map:=known")
    if controller == "auto":
        roles |= laws(fleet=flag("fleet"), mapped=mapped)
    elif text("net"):
        raise RuntimeError("net goes only with controller:=auto")
    # A robot with no routes has a follower all the same, which asks for room if there is a supervisor.
    roams = "follower" not in roles and (flag("fleet") or not text("fleet"))
    if roams:
        roles["follower"] = "follower"
    if roams and mapped and controller != "auto":
        roles["spotter"] = "spotter"
    if not flag("localizer") and any(text(name) for name in ("x", "y", "heading")):
        raise RuntimeError("x, y and heading are where the localizer starts; give localizer:=true")

    speed, accel = (arguments.number(name) if text(name) else 1.0 for name in ("max_speed", "max_accel"))
    # The context manager brakes for a silent sensor after 1 s, and the envelope is its backstop.
    backstop = min(1.5 + speed / max(accel, 0.001), 60.0)
    params = base_params(base, localizer=flag("localizer"), sensor_timeout=backstop if controller == "auto" else None)
    files = [temporary_file(arguments.context, params), *arguments.params_files()]

    def value(name: str) -> str | float | bool:
        kind = PARAMETERS[name][0] if name in PARAMETERS else bool
        return flag(name) if kind is bool else arguments.number(name) if kind is float else text(name)

    # In full, so that they cannot be taken for the defaults.
    sensors = {name: [str(Path("/", text("namespace"), topic)) for topic in names(name)] for name in SENSORS if names(name)}
    envelope: dict[str, str | float | bool | list[str]] = {f"envelope.{name}": topics for name, topics in sensors.items()}
    envelope |= {name: value(argument) for name, argument in ENVELOPE.items() if text(argument)}
    if not mapped:
        envelope["envelope.map"] = False
    if flag("fleet"):
        envelope["envelope.fleet"] = True
    if envelope:
        # For the arbiter alone: the other nodes of its process would take these names for slips.
        files.append(temporary_file(arguments.context, json.dumps({"/**/arbiter": {"ros__parameters": envelope}})))

    def process(programs: list[str]) -> Action:
        given: dict[str, str | float | bool | list[str]] = {
            name: value(name)
            for name, (_, owners, _) in PARAMETERS.items()
            if text(name) and any(roles[program] in owners or program in owners for program in programs)
        }
        if any(roles[program] in ("client", "spotter", "localizer") for program in programs):
            given |= sensors
        if roams and "follower" in programs:
            given["roams"] = True
        if controller == "auto":
            given |= {"manager": "context", "fleet": flag("fleet"), "use_map": mapped}
        remappings = [("base/cmd_vel", text("base_cmd_vel")), ("base/odom", text("base_odom"))]
        return node(programs, [*files, given] if given else files, namespace=text("namespace"), remappings=remappings)

    actions = [include("switchyard", "watch.launch.py")]
    actions += [process(list(roles))] if flag("compose") else [process([program]) for program in roles]
    if flag("urdf"):
        actions.append(describe(base, text("namespace"), text("base_frame") or "base_link", sim_time=flag("use_sim_time")))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("namespace", "r1", "The robot's namespace, which is its name in the fleet too."),
        ("base", "unicycle", "The kind of base: unicycle, nomad200 or labmate."),
        ("controller", "", "What takes the robot to its goals: path, constraint, behavior or auto. By default path, or auto with no map."),
        ("map", "known", "Say unknown if the robot is to have only its sensors."),
        ("fleet", "", "True has it wait for a supervisor, and gives controller:=auto routes. False keeps clients from joining one."),
        ("clients", "", "Clients of the arbiter, such as reflex,go_forward. With controller:=path they drive it in place of routes."),
        ("localizer", "false", "Correct the odometry against the map, by sonar or lidar. Say false if AMCL or SLAM does."),
        ("logbook", "false", "Keep a log of the robot's topics on disk."),
        ("envelope", "", "Say false to switch the arbiter's braking envelope off."),
        ("urdf", "true", "Publish the base's URDF, if robot_state_publisher is installed. Say false if the robot has its own."),
        ("base_cmd_vel", "base/cmd_vel", "The topic on which a unicycle takes commands. One on cmd_vel is found unasked."),
        ("base_odom", "base/odom", "The topic on which a unicycle gives odometry. One on odom is found unasked."),
        ("compose", "true", "Run the nodes in one process. If false, each has its own."),
        *WATCH_ARGUMENTS,
        ("params_file", "", "A parameter file. The other arguments win over it."),
        *((name, "", f"The topics of its {kind}. It does not drive until each has spoken.") for name, kind in SENSORS.items()),
        *((name, "", text) for name, (_, _, text) in PARAMETERS.items()),
    ]
    return description(arguments, start)
