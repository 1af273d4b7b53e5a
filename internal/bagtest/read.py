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
from ruamel.yaml import YAML


def with_mcap(folder: Path) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    indexed, compressions = True, set()
    hashes: dict[str, str] = {}
    for path in sorted(folder.glob("*.mcap")):
        with path.open("rb") as file:
            reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
            summary = reader.get_summary()
            if summary is None:
                indexed = False
            else:
                compressions |= {chunk.compression for chunk in summary.chunk_indexes}
            for _, channel, _, _ in reader.iter_decoded_messages():
                counts[channel.topic] += 1
                hashes[channel.topic] = channel.metadata["topic_type_hash"]
    return {"mcap": counts, "hashes": hashes, "indexed": indexed, "compressions": sorted(compressions)}


def place(position: Any, orientation: Any) -> list[float]:
    return [position.x, position.y, 2 * math.atan2(orientation.z, orientation.w)]


def with_rosbags(folder: Path) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    frames: dict[str, dict[str, Any]] = {}
    truth: dict[str, list[float]] = {}
    lags: dict[str, list[float]] = {}
    # With an empty type store, it has only the definitions in the bag. It checks their hashes.
    with AnyReader([folder], default_typestore=get_typestore(Stores.EMPTY)) as reader:
        for connection, stamp, data in reader.messages():
            message: Any = reader.deserialize(data, connection.msgtype)
            counts[connection.topic] += 1
            if hasattr(message, "header"):
                lag = (stamp - message.header.stamp.sec * 10**9 - message.header.stamp.nanosec) / 1e9
                least, most = lags.get(connection.topic, (lag, lag))
                lags[connection.topic] = [min(least, lag), max(most, lag)]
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
            "listedHashes": {c.topic: c.digest for c in connections if c.msgcount},
            "notes": YAML(typ="safe").load(folder / "metadata.yaml")["rosbag2_bagfile_information"]["custom_data"],
            "lags": lags,
            "seconds": reader.duration / 1e9,
            "frames": frames,
            "truth": truth,
        }


for name in sys.argv[1:]:
    try:
        print(json.dumps(with_mcap(Path(name)) | with_rosbags(Path(name))))
    except Exception as error:  # noqa: BLE001  # Each reader has errors of its own, and any is the verdict.
        print(json.dumps({"error": repr(error)}))
