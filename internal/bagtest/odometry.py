"""Tells how much of each robot's odometry a bag has, from when the first robot moves: odometry.py BAG.

It goes by the stamps in the messages, and not by what the recorder says of itself.
"""

import statistics
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader

stamps: dict[str, list[int]] = defaultdict(list)
moves: list[int] = []
lag = 0
with AnyReader([Path(sys.argv[1])]) as reader:
    connections = [c for c in reader.connections if c.topic.endswith("/odom") and not c.topic.endswith("/base/odom")]
    for connection, received, data in reader.messages(connections) if connections else ():
        message: Any = reader.deserialize(data, connection.msgtype)
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        stamps[connection.topic].append(stamp)
        lag = max(lag, received - stamp)
        if message.twist.twist.linear.x or message.twist.twist.angular.z:
            moves.append(stamp)
if not moves:
    sys.exit("no robot moves in this bag")

start, end = min(moves), max(moves)
shares = {}
for topic, times in stamps.items():
    period = statistics.median(b - a for a, b in pairwise(times))
    shares[topic] = sum(start < t <= end for t in times) / round((end - start) / period)
worst = min(shares, key=lambda topic: shares[topic])
standing = sum(times[0] < start for times in stamps.values())
print(f"{len(stamps)} robots, {standing} of them recorded before any moved; they drive for {(end - start) / 1e9:.1f} s")
print(f"the least share of odometry is {shares[worst]:.2%}, of {worst}; stamps in the bag are up to {lag / 1e9:.3f} s late")
