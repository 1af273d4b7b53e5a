"""A node that does what it is told on its input, one order a line, and prints what it hears.

subscribe TOPIC TYPE EXPRESSION    print "TOPIC VALUE" for each message m
advertise TOPIC TYPE latched|plain
publish TOPIC JSON                 once the topic has a subscriber, unless it is latched
ask LABEL EXPRESSION               print "LABEL VALUE"; master and slave(NODE) are their APIs
"""

import json
import sys
import time
from typing import Any
from xmlrpc.client import ServerProxy

import rosgraph
import rospy
from genpy.message import fill_message_args, get_message_class


def show(label: str, expression: str, m: Any = None) -> None:
    master = rosgraph.Master("/puppet")
    names = {"m": m, "master": master, "slave": lambda node: ServerProxy(master.lookupNode(node))}
    sys.stdout.write(f"{label} {eval(expression, names)}\n")


def hear(m: Any, how: tuple[str, str]) -> None:
    show(*how, m)


rospy.init_node(sys.argv[1], disable_rosout=True)
publishers = {}
for line in sys.stdin:
    order, topic, rest = line.strip().split(" ", 2)
    kind, _, option = rest.partition(" ")
    if order == "subscribe":
        rospy.Subscriber(topic, get_message_class(kind), hear, (topic, option))
    elif order == "advertise":
        publishers[topic] = rospy.Publisher(topic, get_message_class(kind), latch=option == "latched", queue_size=100)
    elif order == "publish":
        publisher = publishers[topic]
        while not (publisher.impl.is_latch or publisher.get_num_connections()):
            time.sleep(0.02)
        message = publisher.data_class()
        fill_message_args(message, [json.loads(rest)])
        publisher.publish(message)
    else:
        show(topic, rest)
