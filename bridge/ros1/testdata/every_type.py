"""Publishes each type that is named on /from/TYPE, and judges what comes on /to/TYPE.

Every field holds a value that follows from its path, by a rule that the Go test has too.
"""

import sys
import threading
import zlib
from typing import Any

import genpy
import genpy.dynamic
import rospy
from genpy.message import get_message_class


def sample(kind: str, path: str, slash: str) -> Any:
    number = zlib.crc32(path.encode())
    if kind.endswith("]"):
        kind, size = kind[:-1].split("[")
        items = [sample(kind, f"{path}.{i}", slash) for i in range(int(size or 2))]
        return bytes(items) if kind == "uint8" else items
    if kind in ("time", "duration"):
        return (genpy.Time if kind == "time" else genpy.Duration)(number % 1000, number % 999_983)
    if kind == "string":
        return slash + path if path.endswith("frameid") else path + " é"
    if kind == "bool":
        return True
    if kind.startswith("float"):
        return number % 1000 / 8 - 50
    if "/" not in kind:
        return number % 100 + 20
    message = get_message_class(kind)()
    for name, part in zip(message.__slots__, message._slot_types, strict=True):
        if name != "seq":
            setattr(message, name, sample(part, f"{path}.{name.replace('_', '')}", slash))
    return message


def fault(got: Any, kind: str) -> str:
    header, want = got._connection_header, sample(kind, "", "")
    described = genpy.dynamic.generate_dynamic(kind, header["message_definition"])[kind]
    if (header["type"], header["md5sum"], described._md5sum) != (kind, want._md5sum, want._md5sum):
        return f"the header is {header}"
    if got._has_header:
        if got.header.seq == 0:
            return "seq is not counted"
        want.header.seq = got.header.seq
    if kind == "geometry_msgs/TwistStamped":
        if abs(got.header.stamp.to_sec() - rospy.get_time()) > 60:
            return "a command is not stamped with the time of its sending"
        want.header.stamp, want.header.frame_id = got.header.stamp, "base_link"
    return "" if got == want else f"got {got!s}, want {want!s}".replace("\n", " ")


def judge(got: Any, kind: str) -> None:
    twist = getattr(got, "twist", got)
    if "Twist" in kind and twist == type(twist)():
        return  # the zero that a base gets first
    with judging:
        if kind not in judged:
            judged.add(kind)
            print(f"{kind}: {fault(got, kind) or 'right'}")


rospy.init_node("judge", disable_rosout=True)
judging = threading.Lock()
judged: set[str] = set()
publishers = []
for name in sys.argv[1:]:
    rospy.Subscriber("/to/" + name, get_message_class(name), judge, name)
    publishers.append(rospy.Publisher("/from/" + name, get_message_class(name), queue_size=1))
samples = [sample(name, "", "/") for name in sys.argv[1:]]
while not rospy.is_shutdown():
    for publisher, message in zip(publishers, samples, strict=True):
        publisher.publish(message)
    rospy.sleep(0.2)
