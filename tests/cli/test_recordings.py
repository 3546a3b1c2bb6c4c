"""ROS bags, MCAP and SQLite recordings."""
import json
import math
import resource
import shutil
import subprocess
import unittest
from pathlib import Path

from program import InFolder, ask, run
from recordings import START, Wire, bag, cloud, db3, mcap, sample_messages, ticks_of, with_window, write_samples


class Recordings(InFolder):
    def test_every_container_gives_every_kind_of_scan(self):
        for path in write_samples(self.folder):
            with self.subTest(path.name):
                self.assertEqual(
                    {line["topic"]: line["messages"] for line in ask("info", path)},
                    dict.fromkeys(("/imu", "/livox", "/points", "/scan", "/tf"), 4),
                )
                for topic, counts in (("/points", (2, 2)), ("livox", (2, 2)), ("/scan", (3, 1))):
                    line = ask("info", path, "--topic", topic)[3]
                    self.assertEqual((line["points"], line["finite_points"]), counts)
                    self.assertAlmostEqual(line["time"], START + 0.3, places=5)
                    self.assertLess(math.dist(line["mean"], (3, 2, 0)), 1e-5)
                self.assertEqual(ticks_of(path, "--from", 0.05, "--to", START + 0.25)[0], [1, 2])

    def test_a_wide_zstd_window_is_read_without_its_memory(self):
        def limit_memory():
            resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

        path = self.folder / "a.mcap"
        for bits in (27, 30):
            path.write_bytes(with_window(mcap(sample_messages(True), "zstd"), bits))
            result = run("info", path, "--topic", "/points", "--json", preexec_fn=limit_memory)
            self.assertEqual((len(result.stdout.splitlines()), result.stderr), (4, ""))

    def test_a_choice_of_topics_is_listed(self):
        path = self.folder / "a.mcap"
        path.write_bytes(mcap(sample_messages(True)))
        self.assertRegex(run("analyze", path).stderr, "--topic: /livox .*, /points .*, /scan ")
        self.assertRegex(run("analyze", path, "--topic", "/imu").stderr, "no cloud or 2D scan on /imu; it holds /imu")
        self.assertIn(
            "the recording has /imu", run("odometry", path, "--topic", "/points", "--imu", "/no", "-o", "x").stderr
        )

    def test_clouds_that_are_already_placed_in_the_world_are_named(self):
        path = self.folder / "a.mcap"
        for frame, is_named in (("odom", True), ("/map", True), ("odom_lidar", False)):
            points = cloud(Wire(True), 0, bytes(24), frame).bytes()
            path.write_bytes(mcap([("/points", "sensor_msgs/msg/PointCloud2", 0, points)]))
            self.assertEqual("/points is in the frame" in run("odometry", path, "--json").stderr, is_named, frame)

    def test_a_folder_of_parts_is_one_recording(self):
        for part in (0, 2, 10):
            (self.folder / f"run_{part}.mcap").write_bytes(mcap(sample_messages(True, "<", [part, part + 1])))
        (self.folder / "run_11.mcap").touch()
        (self.folder / "metadata.yaml").touch()
        ticks, messages = ticks_of(self.folder)
        self.assertEqual(ticks, [0, 1, 2, 3, 10, 11])
        self.assertIn("run_11.mcap: the file is empty", messages)

    def test_a_recording_that_is_cut_short_gives_its_whole_messages(self):
        for path in write_samples(self.folder, range(40)):
            with self.subTest(path.name):
                data = path.read_bytes()
                path.write_bytes(data[: len(data) * 7 // 8])
                ticks, messages = ticks_of(path)
                self.assertEqual(ticks, list(range(len(ticks))))
                # bzip2 loses its one block, and SQLite the rows under the last branch of its tree.
                least = 0 if path.name == "bz2.bag" else 15 if path.suffix == ".db3" else 30
                self.assertIn(len(ticks), range(least, 40))
                self.assertRegex(messages, "cut short|malformed")

    def test_a_write_ahead_log_is_read_and_nothing_is_written(self):
        base = db3(self.folder / "open.db3", sample_messages(True), "WAL")
        crashed = self.folder / "crashed"
        crashed.mkdir()
        for ending in ("", "-wal"):
            shutil.copy(self.folder / f"open.db3{ending}", crashed)
        base.close()
        before = {path: path.read_bytes() for path in self.folder.rglob("*.db3*")}
        for path in (crashed, self.folder / "open.db3"):
            self.assertEqual(ticks_of(path), ([0, 1, 2, 3], ""))
        self.assertEqual({path: path.read_bytes() for path in self.folder.rglob("*.db3*")}, before)

    def test_what_a_chunk_claims_is_not_allocated(self):
        limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (150_000_000,) * 2)}
        for name, write in (("a.bag", bag), ("a.mcap", mcap)):
            (self.folder / name).write_bytes(write(sample_messages(False), "lz4", 4 * 10**9))
            self.assertIn("over the limit of 512 MiB", run("info", self.folder / name, **limit).stderr)
            (self.folder / name).write_bytes(write(sample_messages(False), "lz4", 5 * 10**8))
            self.assertEqual(run("info", self.folder / name, **limit).returncode, 0)

    def test_a_broken_message_costs_only_itself(self):
        messages = [
            (topic, kind, tick, data[:-9] if tick == 1 else data) for topic, kind, tick, data in sample_messages(True)
        ]
        (self.folder / "a.mcap").write_bytes(mcap(messages))
        ticks, warnings = ticks_of(self.folder / "a.mcap")
        self.assertEqual(ticks, [0, 2, 3])
        self.assertIn("messages of /points were passed over", warnings)

    def test_a_run_ends_with_its_stretches_and_tf_serves_as_a_prior(self):
        scans = {
            scene: self.simulate(scene, "a.pcd").read_bytes().split(b"DATA binary\n")[1]
            for scene in ("room", "corridor")
        }
        path = self.folder / "a.mcap"

        def write(scenes):
            path.write_bytes(
                mcap(
                    [
                        *(
                            (
                                "/points",
                                "sensor_msgs/msg/PointCloud2",
                                tick,
                                cloud(Wire(True), tick, scans[scene]).bytes(),
                            )
                            for tick, scene in enumerate(scenes)
                        ),
                        *(message for message in sample_messages(True) if message[0] == "/tf"),
                    ]
                )
            )

        write(["room", "corridor", "room", "corridor", "room", "room", "corridor"])
        stretch = "from scan 1 (0.1 s) to scan 3 (0.3 s): free: translation along (1.00, 0.00, 0.00)"
        self.assertEqual(
            run("analyze", path).stdout.splitlines()[:2], [f"{path}: 3 of 7 scans are degenerate", "  " + stretch]
        )
        self.assertEqual(len(ask("compare", path)), 7)
        self.assertGreater(ask("classify", path)[0]["counts"]["wall"], 1000)
        write(["corridor"] * 4)
        self.assertAlmostEqual(self.track(path, "--prior", "/tf")[-1][1], 3, delta=0.01)
        run("report", path, cwd=self.folder)
        self.assertIn("from scan 0 (0.0 s) to scan 3 (0.3 s): free", (self.folder / "report.html").read_text())

    def test_a_bag_by_ros_gives_the_trajectory_of_its_folder(self):
        python = "/usr/bin/python3"
        if (
            not Path(python).exists()
            or subprocess.run([python, "-c", "import rosbag, roslz4, nav_msgs, sensor_msgs, tf2_msgs"]).returncode
        ):
            raise unittest.SkipTest("needs python3-rosbag, and ROS's messages")
        roll, yaw, offset = 0.15, 0.7, (0.4, 0.1, 0.2)

        def base(t):
            return 0.3 * t**3, 0.1 * t * t  # Along x, and the heading.

        def lidar(t):
            x, heading = base(t)
            c, s, half = math.cos(heading), math.sin(heading), (heading + yaw) / 2
            return [
                x + c * offset[0] - s * offset[1],
                s * offset[0] + c * offset[1],
                offset[2],
                *(
                    a(half) * b(roll / 2)
                    for a, b in ((math.cos, math.sin), (math.sin, math.sin), (math.sin, math.cos), (math.cos, math.cos))
                ),
            ]

        times, fine = [step / 10 for step in range(20)], [step / 100 for step in range(-10, 210)]
        scans = [
            (
                START + t,
                str(
                    self.simulate(
                        "corridor",
                        f"scans/{START + t:.1f}.pcd",
                        "--seed",
                        round(10 * t),
                        "--pose",
                        ",".join(map(str, [*lidar(t)[:3], math.degrees(roll), 0, math.degrees(base(t)[1] + yaw)])),
                    )
                ),
            )
            for t in times
        ]
        recorded = {
            "scans": scans,
            "mount": lidar(0),
            "wheels": [
                (START + t, base(t)[0], 0, 0, 0, 0, math.sin(base(t)[1] / 2), math.cos(base(t)[1] / 2)) for t in fine
            ],
            "imu": [
                (START + t, 0, 0, 0.2 * t, 1.8 * t * math.cos(base(t)[1]), -1.8 * t * math.sin(base(t)[1]), 9.81)
                for t in fine
            ],
        }
        for name, rows in (("prior.tum", [(START + t, *lidar(t)) for t in fine]), ("imu.csv", recorded["imu"])):
            (self.folder / name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        expected = self.track(
            self.folder / "scans",
            "--prior",
            self.folder / "prior.tum",
            "--imu",
            self.folder / "imu.csv",
            "--extrinsic",
            ",".join(map(str, lidar(0))),
        )
        self.assertAlmostEqual(math.hypot(*expected[-1][1:4]), math.dist(lidar(1.9)[:3], offset), delta=0.05)
        for method in ("none", "lz4", "bz2"):
            path = self.folder / "run.bag"
            subprocess.run(
                [python, "-B", Path(__file__).with_name("write_rosbag.py"), path, method],
                input=json.dumps(recorded),
                text=True,
                check=True,
            )
            rows = self.track(path, "--prior", "/odom", "--imu", "/imu")
            self.assertNotIn("warning", self.messages)
            self.assertEqual(len(rows), 20)
            self.assertLess(max(math.dist(a[:4], b[:4]) for a, b in zip(rows, expected)), 0.01)
