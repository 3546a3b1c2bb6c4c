"""Recordings and logs as tools and crashes leave them, and the safety of the user's files."""
import json
import math
import os
import struct
import subprocess
import zlib
from pathlib import Path

from program import InFolder, ask, read_rows, run
from recordings import START, Wire, bag, cloud, compressed, db3, mcap, sample_messages, ticks_of


def transforms(tick, *poses, topic="/tf_static"):
    wire = Wire(True).put("I", len(poses))
    for parent, child, pose in poses:
        wire.pose(tick, parent, child, pose)
    return topic, "tf2_msgs/msg/TFMessage", tick, wire.bytes()


class Containers(InFolder):
    def write(self, name, data):
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def test_messages_come_in_the_order_of_their_times(self):
        ticks = [5, 6, 7, 0, 1, 2, 4, 3]
        db3(self.folder / "a.db3", sample_messages(True, "<", ticks)).close()
        self.write("a.mcap", mcap(sample_messages(True, "<", ticks), "zstd"))
        self.write("a.bag", bag(sample_messages(False, "<", ticks)))
        for path in self.folder.iterdir():
            self.assertEqual(ticks_of(path)[0], list(range(8)), path)

    def test_a_chunk_that_fails_its_checksum_costs_only_itself(self):
        def chunk_of(ticks, error):
            data = mcap(sample_messages(True, "<", ticks))
            chunk = data[25:-50]
            return chunk[:33] + struct.pack("<I", zlib.crc32(chunk[49:]) + error) + chunk[37:]

        whole = mcap(sample_messages(True))
        path = self.write("a.mcap", whole[:25] + b"".join(map(chunk_of, ([4], [1], [2]), (0, 1, 0))) + whole[-50:])
        ticks, messages = ticks_of(path)
        self.assertEqual(ticks, [2, 4])
        self.assertIn("checksum", messages)

    def test_a_part_is_read_once_whether_it_is_packed_or_not(self):
        data = [mcap(sample_messages(True, "<", ticks)) for ticks in ([0, 1], [2, 3])]
        for part in (0, 1):
            self.write(f"run_{part}.mcap.zstd", compressed("zstd", data[part]))
        self.assertEqual(ticks_of(self.folder), ([0, 1, 2, 3], ""))
        self.write("run_0.mcap", data[0])
        self.write("run_0.orig.mcap", data[0])
        self.assertEqual(ticks_of(self.folder), ([0, 1, 2, 3], ""))

    def test_a_range_goes_by_the_stamps_however_late_they_were_recorded(self):
        late = [(topic, kind, tick + 7, data) for topic, kind, tick, data in sample_messages(True, "<", range(9))]
        path = self.write("a.mcap", mcap(late))
        self.assertEqual(ticks_of(path, "--from", f"{START + 0.2:.3f}", "--to", f"{START + 0.4:.3f}")[0], [2, 3, 4])
        self.assertEqual(ticks_of(path, "--from", 0.7)[0], [7, 8])


class Mounts(InFolder):
    def record(self, *messages):
        """The base goes 0.3 m a scan along its y, which is the corridor's length if the LiDAR is turned to the left."""
        points = self.simulate("corridor", "a.pcd").read_bytes().split(b"DATA binary\n")[1]
        for tick in range(4):
            messages += (
                ("/points", "sensor_msgs/msg/PointCloud2", tick, cloud(Wire(True), tick, points).bytes()),
                transforms(tick, ("odom", "base", [0, 0.3 * tick, 0, 0, 0, 0, 1]), topic="/tf"),
            )
        (self.folder / "a.mcap").write_bytes(mcap(messages))
        return self.folder / "a.mcap", "--prior", "/tf"

    left = [0, 0, 0, 0, 0, 0.7071, 0.7071]
    straight = [0, 0, 0, 0, 0, 0, 1]

    def test_the_last_static_mount_counts_and_a_broken_one_costs_only_itself(self):
        rows = self.track(*self.record(
            transforms(-2, ("base", "lidar", self.straight)),
            transforms(-1, ("base", "camera", [math.nan] * 7), ("base", "lidar", self.left)),
            transforms(0, ("base", "lidar", [0] * 7)),
        ))
        self.assertAlmostEqual(rows[-1][1], 0.9, delta=0.02)
        self.assertIn("camera", self.messages)

    def test_a_joint_that_moves_is_refused_by_name(self):
        turns = [transforms(t, ("base", "lidar", to), topic="/tf") for t, to in enumerate((self.left, self.straight))]
        arguments = self.record(*turns)
        result = run("odometry", *arguments, "--json")
        self.assertEqual(result.returncode, 1)
        self.assertIn("the joint from 'base' to 'lidar' moves", result.stderr)
        rows = self.track(*arguments, "--extrinsic", ",".join(map(str, self.left)))
        self.assertAlmostEqual(rows[-1][1], 0.9, delta=0.02)

    def test_the_example_program_gives_the_same_poses(self):
        path = self.record(transforms(0, ("base", "lidar", self.left)))[0]
        program = Path(os.environ["DEGEN"]).with_name("track_recording")
        lines = subprocess.run([program, path], check=True, capture_output=True, text=True).stdout.splitlines()
        rows = self.track(path)
        self.assertEqual(len(lines), 4)
        for line, row in zip(lines, rows):
            self.assertLess(math.dist(map(float, line.split()), row[:4]), 1e-3)


class Outputs(InFolder):
    def setUp(self):
        super().setUp()
        for step in range(3):
            self.simulate("room", f"scans/{step}.pcd", "--pose", f"{0.4 * step},0,0,0,0,0", "--seed", step)
        self.scans = self.folder / "scans"

    def test_no_input_is_overwritten_by_any_spelling_or_link(self):
        times, prior, scan = self.folder / "times.txt", self.folder / "prior.tum", self.scans / "1.pcd"
        times.write_text("0.0\n0.1\n0.2\n")
        prior.write_text("".join(f"0.{step} {0.4 * step} 0 0 0 0 0 1\n" for step in range(3)))
        os.link(prior, self.folder / "hard")
        (self.folder / "soft").symlink_to(scan)
        before = {path: path.read_bytes() for path in (times, prior, scan)}
        for out in (times, self.folder / "hard", self.folder / "soft", self.scans / "../scans/1.pcd"):
            for command in ("odometry", "report"):
                result = run(command, self.scans, "--prior", prior, "--out", out)
                self.assertEqual(result.returncode, 2, (command, out))
                self.assertIn("would be overwritten", result.stderr)
        self.assertEqual(run("classify", scan, "--out", scan).returncode, 2)
        self.assertEqual(run("odometry", self.scans, "--json", "--map", scan).returncode, 2)
        self.assertEqual(run("odometry", self.scans, "--map", self.scans / "map.pcd").returncode, 2)
        self.assertEqual({path: path.read_bytes() for path in before}, before)

    def test_a_run_that_fails_late_leaves_the_earlier_output_and_nothing_else(self):
        out = self.folder / "out.tum"
        (self.folder / "full.pcd").symlink_to("/dev/full")
        for earlier in (None, "yesterday\n"):
            if earlier:
                out.write_text(earlier)
            before = sorted(self.folder.iterdir())
            self.assertEqual(run("odometry", self.scans, "-o", out, "--map", self.folder / "full.pcd").returncode, 1)
            self.assertEqual(sorted(self.folder.iterdir()), before)
        self.assertEqual(out.read_text(), "yesterday\n")

    def test_the_map_is_in_the_first_pose_s_frame(self):
        self.track(self.scans, "--map", self.folder / "map.pcd")
        whole, first = ask("info", self.folder / "map.pcd", self.scans / "0.pcd")
        self.assertLess(max(math.dist(whole[key][:2], first[key][:2]) for key in ("min", "max")), 0.15)
        self.assertLess(whole["points"], first["points"])

    def test_the_folder_above_the_scans_points_to_them(self):
        (self.folder / "run" / "scans").mkdir(parents=True)
        self.assertIn("try its subfolder scans", run("odometry", self.folder / "run", "--json").stderr)

    def test_a_finer_map_leaves_the_poses_as_they_were(self):
        coarse, fine = self.folder / "coarse.pcd", self.folder / "fine.pcd"
        self.assertEqual(self.track(self.scans, "--map", coarse),
                         self.track(self.scans, "--map", fine, "--map-spacing", 0.05))
        self.assertGreater(ask("info", fine)[0]["points"], 2 * ask("info", coarse)[0]["points"])
        self.assertEqual(run("odometry", self.scans, "--json", "--map", fine, "--map-spacing", 0).returncode, 2)


class Planar(InFolder):
    def hallway(self, end):
        """A CARMEN log of 20 scans, 0.2 m apart, whose wheels count 3 % too far. Beams stop at 10 m."""
        lines = []
        for step in range(20):
            x, ranges = 0.2 * step, []
            for beam in range(361):
                c, s = math.cos(math.radians(beam / 2 - 90)), math.sin(math.radians(beam / 2 - 90))
                reach = min((end - x) / max(c, 1e-9), (1.6 if s > 0 else 1.2) / max(abs(s), 1e-9))
                ranges.append(f"{reach + 0.01 * math.sin(1e3 * (beam + 400 * step) ** 2) if reach < 10 else 81.9:.3f}")
            lines.append(f"FLASER 361 {' '.join(ranges)} {1.03 * x} 0 0 {1.03 * x} 0 0 {step / 10} host {step / 10}\n")
        (self.folder / "a.clf").write_text("".join(lines))
        lines = ask("odometry", self.folder / "a.clf", "--out", self.folder / "a.tum")
        return read_rows(self.folder / "a.tum"), sum(line["degenerate"] for line in lines)

    def test_an_end_wall_corrects_the_wheels_and_a_bare_hallway_follows_them(self):
        for end, expected, blind in ((7, 3.8, range(2)), (99, 3.8 * 1.03, range(17, 21))):
            rows, degenerate = self.hallway(end)
            self.assertLess(math.dist(rows[-1][1:4], (expected, 0, 0)), 0.03)
            self.assertIn(degenerate, blind)
            self.assertLess(max(abs(value) for row in rows for value in row[3:6]), 1e-6)

    def test_flat_clouds_are_reported_as_2d_scans(self):
        wall = "".join(f"{k / 20 - 5} {side} 0\n" for side in (1, -1.5) for k in range(200))
        (self.folder / "a.xyz").write_text(wall)
        self.assertEqual(run("report", "a.xyz", "--planar", cwd=self.folder).returncode, 0)
        page = (self.folder / "report.html").read_text()
        self.assertIn(json.dumps({"planar": True}, separators=(",", ":"))[:-1], page)
        self.assertIn("free: translation along (1.00, 0.00, 0.00)", page)
        solid = self.simulate("corridor", "a.pcd")
        self.assertIn("not flat", run("report", solid, "--planar", cwd=self.folder).stderr)
