"""Sends values of every type through the Go node "mirror".

Each must come back unchanged, and Go must have read each field as it was meant.
"""

import importlib
import itertools
import json

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from rig import equal, latched, main
from rosidl_parser import definition as idl
from std_msgs.msg import String

serial = itertools.count(1)


def load(name):
    *module, kind = name.split("/")
    return getattr(importlib.import_module(".".join(module)), kind)


def slots(message):
    return zip(message.get_fields_and_field_types(), message.SLOT_TYPES, strict=True)


def value(slot):
    n = next(serial)
    if isinstance(slot, idl.AbstractNestedType):
        size = slot.size if isinstance(slot, idl.Array) else min(2 + n % 2, getattr(slot, "maximum_size", 3))
        return [value(slot.value_type) for _ in range(size)]
    if isinstance(slot, idl.NamespacedType):
        return filled(load("/".join(slot.namespaced_name())))
    if isinstance(slot, idl.AbstractWString):
        return f"ö{n}ハ🚂"
    if isinstance(slot, idl.AbstractString):
        return f"{n}é" + "x" * (n % 4)
    if slot.typename == "boolean":
        return n.bit_count() % 2 == 0
    if slot.typename == "octet":
        return bytes([n % 256])
    if slot.typename in ("float", "double"):
        return n + 0.25 if slot.typename == "float" else -n / 7
    bits = int(slot.typename.removeprefix("u").removeprefix("int"))
    spread = n * 0x9E3779B97F4A7C15 % 2**bits
    return spread if slot.typename.startswith("u") else spread - 2 ** (bits - 1)


def filled(kind):
    """Returns a message whose fields all differ."""
    return kind(**{name: value(slot) for name, slot in slots(kind)})


def samples(kind):
    return [filled(kind), kind(), filled(kind)]


def plain(v):
    if hasattr(v, "SLOT_TYPES"):
        return {name.replace("_", ""): plain(getattr(v, name)) for name, _ in slots(v)}
    if isinstance(v, bytes):
        return v[0]
    if hasattr(v, "tolist"):
        return v.tolist()
    return [plain(item) for item in v] if isinstance(v, list) else v


class Witness:
    """Hears what Go says that it has read."""

    def __init__(self, rig):
        self.rig, self.seen = rig, []
        rig.create_subscription(String, "/seen", lambda m: self.seen.append(json.loads(m.data)), latched(1000))

    def check(self, name, sent, arrived):
        equal(plain(arrived), plain(sent), name)
        self.rig.until(lambda: any(kind == name for kind, _ in self.seen), f"for Go's reading of {name}")
        equal(next(fields for kind, fields in self.seen if kind == name), plain(sent), f"Go's reading of {name}")
        self.seen.remove([name, plain(sent)])


def topics(rig, *names):
    witness = Witness(rig)
    for name in names:
        kind, back = load(name), []
        sub = rig.create_subscription(kind, "/out/" + name, back.append, latched(10))
        pub = rig.create_publisher(kind, "/in/" + name, latched(10))
        rig.until(pub.get_subscription_count, name)
        sent = samples(kind)
        for message in sent:
            pub.publish(message)
        rig.until(lambda back=back, sent=sent: len(back) == len(sent), name)
        for pair in zip(sent, back, strict=True):
            witness.check(name, *pair)
        rig.destroy_subscription(sub)


def services(rig, *names):
    witness = Witness(rig)
    for name in names:
        check_service(rig, witness, name)


def check_service(rig, witness, name):
    kind, asked = load(name), []
    requests, responses = samples(kind.Request), samples(kind.Response)

    def answer(request, _):
        asked.append(request)
        return responses[len(asked) - 1]

    rig.create_service(kind, "/out/" + name, answer)
    for request, response in zip(requests, responses, strict=True):
        got = rig.call(kind, "/in/" + name, request)
        witness.check(name + "_Request", request, asked[-1])
        witness.check(name + "_Response", response, got)


def actions(rig, *names):
    witness = Witness(rig)
    for name in names:
        check_action(rig, witness, name)


def check_action(rig, witness, name):
    kind, running = load(name), []

    async def execute(handle):
        running.append((handle, done := Future(executor=rig.spinner)))
        return await done

    server = ActionServer(
        rig,
        kind,
        "/out/" + name,
        execute,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
        callback_group=ReentrantCallbackGroup(),
    )
    client = ActionClient(rig, kind, "/in/" + name)
    rig.until(client.server_is_ready, name)
    for ending, status in [
        ("succeed", GoalStatus.STATUS_SUCCEEDED),
        ("canceled", GoalStatus.STATUS_CANCELED),
        ("abort", GoalStatus.STATUS_ABORTED),
    ]:
        goal, feedback, result, fed = filled(kind.Goal), filled(kind.Feedback), filled(kind.Result), []
        sent = rig.result(client.send_goal_async(goal, feedback_callback=fed.append), name)
        assert sent.accepted and abs(sent.stamp.sec - rig.get_clock().now().to_msg().sec) < 60
        handle, done = rig.until(lambda: running and running.pop(), f"for a goal of {name}")
        witness.check(name + "_Goal", goal, handle.request)

        # Feedback is lost until both ends have found each other.
        witness.seen.clear()
        rig.until(lambda h=handle, f=feedback, fed=fed: fed or h.publish_feedback(f) or rig.pause(0.05), "for feedback")
        rig.until(lambda f=feedback: [name + "_Feedback", plain(f)] in witness.seen, "for Go's reading of feedback")
        equal(plain(fed[0].feedback), plain(feedback), name)

        if ending == "canceled":
            equal([g.goal_id for g in rig.result(sent.cancel_goal_async()).goals_canceling], [sent.goal_id])
            rig.until(lambda h=handle: h.is_cancel_requested, "for the cancel")
        getattr(handle, ending)()
        done.set_result(result)
        outcome = rig.result(sent.get_result_async(), f"for the result of {name}")
        equal(outcome.status, status, name)
        witness.check(name + "_Result", result, outcome.result)
    client.destroy()
    server.destroy()


main(globals())
