"""Reads bags with the official mcap reader and with rosbags, and prints a JSON line for each."""

import json
import math
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore


def with_mcap(folder: Path) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    indexed, compressions = True, set()
    for path in sorted(folder.glob("*.mcap")):
        with path.open("rb") as file:
            reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
            summary = reader.get_summary()
            if summary is None:
                indexed = False
            else:
                compressions |= {chunk.compression for chunk in summary.chunk_indexes}
            counts.update(channel.topic for _, channel, _, _ in reader.iter_decoded_messages())
    return {"mcap": counts, "indexed": indexed, "compressions": sorted(compressions)}


def place(position: Any, orientation: Any) -> list[float]:
    return [position.x, position.y, 2 * math.atan2(orientation.z, orientation.w)]


def with_rosbags(folder: Path) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    frames: dict[str, dict[str, Any]] = {}
    truth: dict[str, list[float]] = {}
    # With an empty type store, it has only the definitions in the bag.
    with AnyReader([folder], default_typestore=get_typestore(Stores.EMPTY)) as reader:
        for connection, _, data in reader.messages():
            message: Any = reader.deserialize(data, connection.msgtype)
            counts[connection.topic] += 1
            if connection.topic in ("/tf", "/tf_static"):
                for t in message.transforms:
                    frames[t.child_frame_id] = {"parent": t.header.frame_id, "pose": place(t.transform.translation, t.transform.rotation)}
            elif connection.topic == "/ground_truth":
                truth = {name: [float(x), float(y)] for name, x, y in zip(message.names, message.x, message.y, strict=True)}
        connections: list[Any] = list(reader.connections)
        return {
            "rosbags": counts,
            "listed": {c.topic: c.msgcount for c in connections if c.msgcount},
            "qos": {c.topic: [f"{q.reliability.name} {q.durability.name}" for q in c.ext.offered_qos_profiles] for c in connections},
            "seconds": reader.duration / 1e9,
            "frames": frames,
            "truth": truth,
        }


for name in sys.argv[1:]:
    try:
        print(json.dumps(with_mcap(Path(name)) | with_rosbags(Path(name))))
    except Exception as error:  # noqa: BLE001  # Each reader has errors of its own, and any is the verdict.
        print(json.dumps({"error": repr(error)}))
