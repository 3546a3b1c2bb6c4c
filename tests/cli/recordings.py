"""Small recordings in every container, put together byte by byte. As a program, it writes the fuzzer's seeds."""
import bz2
import json
import math
import sqlite3
import struct
import sys
from pathlib import Path

from program import run

START = 1700000000


class Wire:
    """Packs as ROS 1 does, or as CDR in either byte order."""

    def __init__(self, cdr, order="<"):
        self.cdr, self.order, self.data = cdr, order, b""

    def put(self, codes, *values):
        for code, value in zip(codes, values):
            self.data += bytes(-len(self.data) % struct.calcsize(code) if self.cdr else 0)
            self.data += struct.pack(self.order + code, value)
        return self

    def blob(self, data):
        self.put("I", len(data)).data += data
        return self

    def text(self, text):
        return self.blob(text.encode() + b"\0" * self.cdr)

    def header(self, tick, frame):
        """Ticks are tenths of a second."""
        return self.put("" if self.cdr else "I", 0).put("II", START + tick // 10, tick % 10 * 10**8).text(frame)

    def pose(self, tick, parent, child, values):
        return self.header(tick, parent).text(child).put("d" * 7, *values)

    def bytes(self):
        return bytes([0, self.order == "<", 0, 0]) * self.cdr + self.data


def cloud(wire, tick, points, frame="/lidar"):
    """Packed x, y and z floats."""
    wire.header(tick, frame).put("III", 1, len(points) // 12, 3)
    for k, name in enumerate("xyz"):
        wire.text(name).put("IBI", 4 * k, 7, 1)
    return wire.put("BII", 0, 12, len(points)).blob(points).put("B", 1)


def sample_messages(cdr, order="<", ticks=range(4)):
    """(topic, type, tick, bytes). The mean of each cloud and scan is (tick, 2, 0)."""
    for tick in ticks:
        livox = Wire(cdr, order).header(tick, "livox").put("QIBBBBI", 0, 2, 0, 0, 0, 0, 2)
        scan = Wire(cdr, order).header(tick, "laser")
        angle = math.atan2(2, tick)
        scan.put("fffffffIfffI", angle, 0, 0, 0, 0, 0.1, 99, 3, (tick**2 + 4) ** 0.5, 0.05, float("inf"), 0)
        for topic, kind, wire in (
            (
                "/points",
                "sensor_msgs/PointCloud2",
                cloud(Wire(cdr, order), tick, struct.pack("<6f", tick, 1, 1, tick, 3, -1)),
            ),
            (
                "/livox",
                "livox_ros_driver2/CustomMsg",
                livox.put("IfffBBB" * 2, 0, tick, 1, 0, 9, 0, 0, 10**8, tick, 3, 0, 9, 0, 0),
            ),
            ("/scan", "sensor_msgs/LaserScan", scan),
            ("/imu", "sensor_msgs/Imu", Wire(cdr, order).header(tick, "imu").put("d" * 37, *range(37))),
            (
                "/tf",
                "tf2_msgs/TFMessage",
                Wire(cdr, order).put("I", 1).pose(tick, "odom", "lidar", [tick, 0, 0, 0, 0, 0, 1]),
            ),
        ):
            yield topic, kind.replace("/", "/msg/") if cdr else kind, tick, wire.bytes()


def compressed(method, data):
    """lz4 and zstd get frames of small stored blocks."""
    blocks = [data[at:at + 200] for at in range(0, len(data), 200)]
    if method == "lz4":
        return (
            bytes.fromhex("04224d18604082")
            + b"".join(struct.pack("<I", len(b) | 1 << 31) + b for b in blocks)
            + bytes(4)
        )
    if method == "zstd":
        return (
            bytes.fromhex("28b52ffd0000") + b"".join(struct.pack("<I", len(b) << 3)[:3] + b for b in blocks) + b"\1\0\0"
        )
    return bz2.compress(data) if method == "bz2" else data


def sized(data):
    return struct.pack("<I", len(data)) + data


def bag(messages, method="none", claim=None):
    """Without an index, as after a crash."""

    def fields(**values):
        return sized(b"".join(sized(name.encode() + b"=" + value) for name, value in values.items()))

    records, topics = b"", []
    for topic, kind, tick, data in messages:
        if topic not in topics:
            topics.append(topic)
            records += fields(op=b"\7", conn=struct.pack("<I", len(topics) - 1), topic=topic.encode()) + fields(
                type=kind.encode()
            )
        time = struct.pack("<II", START + tick // 10, tick % 10 * 10**8)
        records += fields(op=b"\2", conn=struct.pack("<I", topics.index(topic)), time=time) + sized(data)
    head = fields(op=b"\3", index_pos=bytes(8), conn_count=bytes(4), chunk_count=bytes(4)) + sized(b"")
    chunk = fields(op=b"\5", compression=method.encode(), size=struct.pack("<I", claim or len(records)))
    return b"#ROSBAG V2.0\n" + head + chunk + sized(compressed(method, records))


def mcap(messages, method="", claim=None):
    """Without a summary."""

    def record(op, body):
        return struct.pack("<BQ", op, len(body)) + body

    records, topics, times = b"", [], []
    for topic, kind, tick, data in messages:
        if topic not in topics:
            topics.append(topic)
            number = struct.pack("<H", len(topics))
            records += record(3, number + sized(kind.encode()) + bytes(8))
            records += record(
                4, 2 * number + sized(topic.encode()) + sized(b"cdr" if "/msg/" in kind else b"ros1") + bytes(4)
            )
        times.append((10 * START + tick) * 10**8)
        records += record(5, struct.pack("<HIQQ", topics.index(topic) + 1, 0, times[-1], 0) + data)
    packed = compressed(method, records)
    chunk = struct.pack("<QQQI", min(times), max(times), claim or len(records), 0) + sized(method.encode())
    magic = b"\x89MCAP0\r\n"
    return (
        magic
        + record(1, bytes(8))
        + record(6, chunk + struct.pack("<Q", len(packed)) + packed)
        + record(15, bytes(4))
        + record(2, bytes(20))
        + magic
    )


def db3(path, messages, journal="DELETE"):
    """Returns the connection, still open."""
    base = sqlite3.connect(path)
    base.executescript(
        f"""PRAGMA page_size = 512; PRAGMA journal_mode = {journal};
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT UNIQUE, type TEXT, serialization_format TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);"""
    )
    for topic, kind, tick, data in messages:
        base.execute("INSERT OR IGNORE INTO topics VALUES(NULL, ?, ?, 'cdr')", (topic, kind))
        base.execute(
            "INSERT INTO messages SELECT NULL, id, ?, ? FROM topics WHERE name = ?",
            ((10 * START + tick) * 10**8, data, topic),
        )
    base.commit()
    return base


def with_window(data, bits):
    """The first zstd frame asks for a window of 2^bits bytes, as `zstd --long` has it."""
    return data.replace(bytes.fromhex("28b52ffd0000"), bytes.fromhex("28b52ffd00") + bytes([bits - 10 << 3]), 1)


def write_samples(folder, ticks=range(4)):
    files = {f"{method}.bag": bag(sample_messages(False, "<", ticks), method) for method in ("none", "bz2", "lz4")}
    files.update(
        {f"{method or 'none'}.mcap": mcap(sample_messages(True, "<", ticks), method) for method in ("", "lz4", "zstd")}
    )
    files.update(
        {
            "big-endian.mcap": mcap(sample_messages(True, ">", ticks)),
            "ros1.mcap": mcap(sample_messages(False, "<", ticks)),
        }
    )
    for name, data in files.items():
        (folder / name).write_bytes(data)
    db3(folder / "a ?%#.db3", sample_messages(True, "<", ticks)).close()
    db3(
        folder / "zstd.db3", [(*rest, compressed("zstd", data)) for *rest, data in sample_messages(True, "<", ticks)]
    ).close()
    return [folder / name for name in [*files, "a ?%#.db3", "zstd.db3"]]


if __name__ == "__main__":
    for seed in write_samples(Path(sys.argv[1]), [1]):
        (seed.parent / seed.suffix[1:]).mkdir(exist_ok=True)
        seed.replace(seed.parent / seed.suffix[1:] / seed.name)
    wide = with_window(mcap(sample_messages(True, "<", [1]), "zstd"), 27)
    (Path(sys.argv[1]) / "mcap" / "wide.mcap").write_bytes(wide)
    (Path(sys.argv[1]) / "mcap" / "wide-cut.mcap").write_bytes(wide[:-100])


def ticks_of(path, *options, topic="/points"):
    result = run("info", path, "--topic", topic, "--json", *options)
    return [round(json.loads(line)["mean"][0]) for line in result.stdout.splitlines()], result.stderr
