"""The rclpy side of the tests of how nodes behave, one function a test."""

import math
import os
import signal

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from lifecycle_msgs.msg import Transition, TransitionEvent
from lifecycle_msgs.srv import ChangeState, GetAvailableTransitions, GetState
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces import srv
from rcl_interfaces.msg import Log, ParameterEvent
from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from rig import equal, latched, main
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from type_description_interfaces.srv import GetTypeDescription


def values(rig, node, *names):
    got = rig.call(srv.GetParameters, node + "/get_parameters", names=names).values
    return dict(zip(names, map(parameter_value_to_python, got), strict=True))


def expect(rig, node, want):
    equal(values(rig, node, *want), want, node)


def messages(settings):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in settings.items()]


def parameters(rig):
    def change(settings):
        return rig.call(srv.SetParameters, "/lab/set_parameters", parameters=messages(settings)).results

    def changed():
        return {p.name: parameter_value_to_python(p.value) for e in events if e.node == "/lab" for p in e.changed_parameters}

    events = rig.hear(ParameterEvent, "/parameter_events")
    rig.until(lambda: change({"count": 2}) and changed(), "for an event")
    new = {
        "flag": True,
        "count": 7,
        "limits.speed": 1.5,
        "word": "né",
        "bytes": [b"\x00", b"\xff"],
        "flags": [False, True],
        "counts": [-(2**63), 3],
        "numbers": [0.1, -2.0],
        "words": ["x", ""],
    }
    assert all(r.successful for r in change(new))
    expect(rig, "/lab", new)
    rig.until(lambda: changed() == new, "for the events")

    refusals = change({"limits.speed": 3.0, "count": "many", "fixed": "x", "wrod": "x"})
    for result, reason in zip(refusals, ["at most 2", "type integer", "when the node starts", '"word"'], strict=True):
        assert not result.successful and reason in result.reason, result
    both = messages({"count": 8, "limits.speed": 3.0})
    assert not rig.call(srv.SetParametersAtomically, "/lab/set_parameters_atomically", parameters=both).result.successful
    expect(rig, "/lab", new)

    equal(rig.call(srv.ListParameters, "/lab/list_parameters", prefixes=["limits"]).result.names, ["limits.speed", "limits.turn"])
    equal(list(rig.call(srv.GetParameterTypes, "/lab/get_parameter_types", names=["flag", "words"]).types), [1, 9])
    (speed,) = rig.call(srv.DescribeParameters, "/lab/describe_parameters", names=["limits.speed"]).descriptors
    equal((speed.description, speed.floating_point_range[0].to_value), ("A double. [m/s]", 2))

    rig.declare_parameter("gain", 1.25)
    assert rig.call(Trigger, "/lab/double_gain").success
    equal(rig.get_parameter("gain").value, 2.5)


def command_line(rig):
    first = {"word": "later file", "count": 3, "limits.speed": 1.0, "limits.turn": 0.25, "flag": True, "words": []}
    expect(rig, "/r1/first", first | {"counts": [4, 5], "numbers": [1.5, 2.5], "flags": [False, True], "fixed": "12"})
    expect(rig, "/r1/second", {"word": "all", "count": 9, "limits.speed": 0.75, "flag": False, "words": ["p", "q"]})
    for node, topic in [("first", "/r1/beat"), ("second", "/elsewhere")]:
        rig.until(lambda n=node, t=topic: [e.node_name for e in rig.get_publishers_info_by_topic(t)] == [n], topic)
    assert float(rig.trigger("/r1/first/time")) > 0
    equal(rig.count_publishers("/r1/tick"), 0)
    rig.until(lambda: rig.count_publishers("/r1/tf") == 2, "for the topic-only rule")


def graph(rig):
    rig.create_publisher(String, "/odd", qos_profile_sensor_data)
    want = "[true true [{/py /odd std_msgs/msg/String {"
    got = rig.until(lambda: (text := rig.trigger("/lab/graph")).startswith(want) and text, "for Go to see this node")
    assert got.endswith(" true false} false}]]"), got

    def services(node):
        return {name.removeprefix(f"/{node}/"): kinds for name, kinds in rig.get_service_names_and_types_by_node(node, "/")}

    model = LifecycleNode("model")
    rig.until(lambda: ("lab", "/") in rig.get_node_names_and_namespaces(), "for the node")
    rig.until(lambda: services("model").items() <= services("lab").items(), "for the services of any managed node")
    model.destroy_node()

    (tick,) = rig.get_publishers_info_by_topic("/tick")
    digest = "RIHS01_" + bytes(tick.topic_type_hash.value).hex()
    answer = rig.call(GetTypeDescription, "/lab/get_type_description", type_name=tick.topic_type, type_hash=digest)
    equal([f.name for f in answer.type_description.type_description.fields], ["sec", "nanosec"])

    # Ten times the depth that ROS gives a service by default.
    rig.callers["/lab/now"] = rig.create_client(Trigger, "/lab/now", qos_profile=QoSProfile(depth=100))
    rig.trigger("/lab/now")
    burst = [rig.send(Trigger, "/lab/now") for _ in range(100)]
    rig.until(lambda: all(f.done() for f in burst), "for a burst of calls")
    rig.send(Trigger, "/lab/quit")
    rig.until(lambda: ("lab", "/") not in rig.get_node_names_and_namespaces(), "for the node to leave")
    assert rig.trigger("/second/now")
    rig.trigger("/second/quit")


def lifecycle(rig):
    """Takes a Go node and rclpy's own through the same transitions."""
    rig.spinner.add_node(LifecycleNode("model"))

    def history(node):
        events, steps = rig.hear(TransitionEvent, node + "/transition_event"), []
        rig.until(lambda: rig.count_publishers(node + "/transition_event"))
        rig.call(GetState, node + "/get_state")
        rig.pause(0.5)
        for label in ["activate", "configure", "activate", "cleanup", "deactivate", "cleanup", "shutdown"]:
            done = rig.call(ChangeState, node + "/change_state", transition=Transition(label=label)).success
            available = rig.call(GetAvailableTransitions, node + "/get_available_transitions").available_transitions
            state = rig.call(GetState, node + "/get_state").current_state
            steps.append((done, state, sorted(map(str, available))))
        rig.until(lambda: events and events[-1].goal_state.label == "finalized", "for the last event")
        return steps, [(e.start_state, e.goal_state) for e in events]

    equal(history("/lab"), history("/model"))


def late_map(rig):
    rig.until(lambda: rig.count_publishers("/map"))
    maps = rig.hear(OccupancyGrid, "/map", latched(1))
    (grid,) = rig.until(lambda: maps, "for the map")
    equal((grid.header.frame_id, grid.info.width, grid.info.height, grid.info.resolution), ("map", 1500, 1000, 0.25))
    assert grid.data.tolist() == [i % 101 for i in range(1500 * 1000)]


def sim_time(rig):
    clock, ticks = rig.create_publisher(Clock, "/clock", 1), rig.hear(Time, "/tick", latched(10))
    equal(rig.trigger("/lab/now"), "0.000000000")
    for sec in [100, 3699, 3700, 7300]:
        now = Clock(clock=Time(sec=sec, nanosec=5))
        rig.until(lambda m=now, s=sec: clock.publish(m) or rig.trigger("/lab/now") == f"{s}.000000005", "for the time")
    rig.until(lambda: len(ticks) >= 2, "for the hourly timer")
    equal([t.sec for t in ticks], [3700, 7300])


def transforms(rig):
    def link(parent, child, x, yaw):
        t = TransformStamped(child_frame_id=child)
        t.header.frame_id, t.header.stamp.sec, t.transform.translation.x = parent, 5, x
        t.transform.rotation.z, t.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        return TFMessage(transforms=[t])

    def found():
        moving.publish(link("odom", "base_link", 2.0, 0))
        rig.trigger("/lab/locate")
        return [t for m in heard for t in m.transforms if t.child_frame_id == "found"]

    rig.create_publisher(TFMessage, "/tf_static", latched(1)).publish(link("map", "odom", 1.0, math.pi / 2))
    moving, heard = rig.create_publisher(TFMessage, "/tf", 100), rig.hear(TFMessage, "/tf")
    t = rig.until(found, "for the lookup")[0]
    at = t.transform.translation
    assert t.header.stamp.sec == 5 and math.dist((at.x, at.y, t.transform.rotation.z), (1, 2.25, 0.5**0.5)) < 1e-9, t
    static = rig.hear(TFMessage, "/tf_static", latched(10))
    rig.until(lambda: any(t.child_frame_id == "laser" for m in static for t in m.transforms), "for /tf_static")


def rosout(rig):
    for node in ["lab", "second"]:
        rig.trigger(f"/r1/{node}/log")
    log = rig.hear(Log, "/rosout", latched(100))
    rig.until(lambda: sum(m.level == 50 for m in log) == 2, "for the log")
    rig.pause(0.2)
    equal([(m.level, m.msg) for m in log if m.name == "r1.lab"], [(10 * i + 10, f"100%s said i={i}") for i in range(5)])
    equal([m.level for m in log if m.name == "r1.second"], [40, 50])
    rig.until(lambda: sorted(e.node_name for e in rig.get_publishers_info_by_topic("/rosout")) == ["lab", "py", "second"])


def mismatches(rig):
    log = rig.hear(Log, "/rosout", latched(100))
    rig.create_publisher(TwistStamped, "/cmd_vel_teleop", 1)
    rig.create_subscription(Twist, "/cmd_vel", print, latched(1))
    rig.create_subscription(String, "/arbiter/winner", print, QoSProfile(depth=1, deadline=Duration(seconds=1)))
    rig.create_publisher(Twist, "/cmd_vel_follower", 1)
    rig.until(lambda: sum(m.name == "arbiter" for m in log) >= 3, "for the warnings")
    rig.create_publisher(String, "/other", 1)
    rig.pause(1.5)
    winner, command, teleop = sorted(m.msg for m in log if m.name == "arbiter")
    assert "/arbiter/winner: " in winner and "deadline" in winner, winner
    equal(command, "/py does not match this node on /cmd_vel: the publisher is volatile but the subscriber wants transient-local")
    assert teleop.endswith("/cmd_vel_teleop: it uses geometry_msgs/msg/TwistStamped, not geometry_msgs/msg/Twist"), teleop


def watching(rig):
    """A process that watches many topics is told of those that change, and of no others."""

    def told(want):
        rig.until(lambda: rig.trigger("/watcher/news") == want, f"for the news {want}")

    told("map[]")
    rig.create_publisher(String, "/t7", 1)
    told("map[t7:1]")
    rig.create_subscription(String, "/t150", print, 1)
    told("map[t150:0 t7:1]")
    second = rig.create_publisher(String, "/t7", latched(1))  # which no list of a node's topics shows
    told("map[t150:0 t7:2]")
    rig.destroy_publisher(second)
    told("map[t150:0 t7:1]")


def diagnostics(rig):
    reports = rig.hear(DiagnosticArray, "/diagnostics")
    want = {
        ("/arbiter: Commands", DiagnosticStatus.OK, "no input is fresh"),
        ("/unicycle: Base", DiagnosticStatus.ERROR, "the base does not hear commands; the base gives no odometry"),
    }
    rig.until(lambda: want <= {(s.name, s.level, s.message) for r in reports for s in r.status}, "for both reports")


def last_command(rig, topic, pid, ending):
    """Sets a robot going, ends the process, and expects a zero command."""
    listeners = [rig.hear(Twist, topic, qos) for qos in (10, qos_profile_sensor_data)]
    pub, go = rig.create_publisher(Twist, "/cmd_vel_teleop", 1), Twist()
    go.linear.x = 0.5
    rig.until(lambda: all(h[-1:] == [go] for h in listeners) or pub.publish(go) or rig.pause(0.05), "for the command")
    if ending.startswith("SIG"):
        for _ in range(2):
            os.kill(int(pid), getattr(signal, ending))
    else:
        rig.send(Trigger, ending)
    rig.until(lambda: rig.count_publishers(topic) == 0, "for the node to leave")
    rig.pause(0.1)
    equal([h[-1] for h in listeners], [Twist(), Twist()])


main(globals())
