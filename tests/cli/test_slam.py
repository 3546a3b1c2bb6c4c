"""lidar_slam."""
import math
import os
import subprocess
import unittest
from pathlib import Path

from program import InFolder, ask, read_rows
from recordings import START, Wire, bag, cloud, mcap

METRES_A_DEGREE = (111319.49, 110574.27)  # East and north, on the equator.


class Slam(InFolder):
    def slam(self, *arguments, code=0):
        """The rows that it writes."""
        command = [Path(os.environ["DEGEN"]).with_name("lidar_slam"), *map(str, arguments), "--out", "run.tum"]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=1200)
        self.assertEqual(result.returncode, code, result.stderr)
        self.messages = result.stderr
        return read_rows(self.folder / "run.tum") if code == 0 else None

    def corridor(self):
        """Twelve scans, a second apart, by a prior that claims 0.8 m for each metre."""
        for step in range(12):
            self.simulate("corridor", f"scans/{START + step}.pcd", "--seed", step)
        (self.folder / "prior.tum").write_text("".join(f"{START + k} {0.8 * k} 0 0 0 0 0 1\n" for k in range(12)))

    def test_the_sample_loop_is_closed(self):
        subprocess.run([Path(os.environ["DEGEN"]).with_name("sample_loop"), self.folder], check=True)
        rows = self.slam("scans", "--prior", "wheels.tum", "--map", "map.pcd", "--loops", "loops.txt")
        truth = read_rows(self.folder / "truth.tum")
        self.assertEqual([row[0] for row in rows], [row[0] for row in truth])
        loops = read_rows(self.folder / "loops.txt")
        self.assertGreater(len(loops), 3)
        for first, second, *motion in loops:
            apart = math.dist(truth[int(first)][1:4], truth[int(second)][1:4])
            self.assertAlmostEqual(math.hypot(*motion[:3]), apart, delta=0.3)

        def error_at_end(poses):
            return abs(math.dist(poses[0][1:4], poses[-1][1:4]) - math.dist(truth[0][1:4], truth[-1][1:4]))

        self.assertLess(error_at_end(rows), 0.2)
        self.assertGreater(error_at_end(read_rows(self.folder / "wheels.tum")), 1)
        bounds = ask("info", self.folder / "map.pcd")[0]
        self.assertAlmostEqual(bounds["max"][0] - bounds["min"][0], 82, delta=3)
        self.assertTrue((self.folder / "run.png").read_bytes().startswith(b"\x89PNG"))

    def test_a_picture_that_was_not_named_is_spared(self):
        self.corridor()
        self.slam("scans")
        self.slam("scans")
        picture, = self.folder.glob("*.png")
        picture.write_text("a robot's map")
        self.slam("scans", code=2)
        self.assertIn("--picture", self.messages)
        self.assertEqual(picture.read_text(), "a robot's map")

    def test_fixes_from_a_file_turn_the_run_north_and_stretch_it(self):
        self.corridor()
        fixes = [f"{START + k} {k / METRES_A_DEGREE[1]:.12f} 30 100 0.03\n" for k in (0, 1, 2, 9, 10, 11)]
        (self.folder / "gnss.txt").write_text(f"{START - 0.05} 45 45 0 1\n" + "".join(fixes))
        rows = self.slam("scans", "--prior", "prior.tum", "--gnss", "gnss.txt")
        for k, row in enumerate(rows):
            self.assertLess(math.dist(row[1:4], (0, k, 0)), 0.05)
        self.assertIn("1 of 7 fixes disagree", self.messages)
        self.assertIn("longitude 30.00000000, altitude 100.000", self.messages)
        (self.folder / "gnss.txt").write_text("5 1 1 0\n")
        self.slam("scans", "--gnss", "gnss.txt", code=1)
        self.assertIn("do not meet the scans'", self.messages)
        self.slam("scans", "--gnss", "gnss.txt", "--loops", "./gnss.txt", code=2)
        self.assertEqual((self.folder / "gnss.txt").read_text(), "5 1 1 0\n")

    def test_fixes_from_a_topic_are_the_antennas(self):
        self.corridor()
        for name, write, cdr in (("a.bag", bag, False), ("a.mcap", mcap, True)):
            mount = Wire(cdr).put("I", 1).pose(0, "lidar", "gps", [-1, 0, 0.5, 0, 0, 0, 1])
            messages = [("/tf_static", "tf2_msgs/TFMessage", 0, mount)]
            for k in range(12):
                points = (self.folder / f"scans/{START + k}.pcd").read_bytes().partition(b"DATA binary\n")[2]
                fix = Wire(cdr).header(10 * k, "gps").put("bH", -1 if 2 < k < 9 else 0, 1)
                fix.put("ddd", 0, 30 + (k if k < 3 or k > 8 else 99) / METRES_A_DEGREE[0], 0)
                fix.put("d" * 9 + "B", *[1e-3 * (i % 4 == 0) for i in range(9)], 2)
                messages += [("/points", "sensor_msgs/PointCloud2", 10 * k, cloud(Wire(cdr), 10 * k, points))]
                messages += [("/fix", "sensor_msgs/NavSatFix", 10 * k, fix)]
            (self.folder / name).write_bytes(write(
                [(topic, kind.replace("/", "/msg/" if cdr else "/"), tick, wire.bytes())
                 for topic, kind, tick, wire in messages]))
            rows = self.slam(name, "--prior", "prior.tum", "--gnss", "/fix")
            self.assertLess(math.dist(rows[6][1:4], (7, 0, -0.5)), 0.05)
            self.assertNotIn("fixes disagree", self.messages)

    @unittest.skipUnless(os.environ.get("DEGEN_DATA"), "DEGEN_DATA_DIR is not set")
    def test_the_campus_is_revisited(self):
        campus = Path(os.environ["DEGEN_DATA"]) / "sequences/campus-livox"
        self.slam(campus / "scans", "--loops", "loops.txt")
        reference = [row[3::4] for row in read_rows(campus / "reference.kitti")]
        loops = read_rows(self.folder / "loops.txt")
        self.assertGreater(len(loops), 10)
        for first, second, *motion in loops:
            # The reference's own two passes lie up to 0.75 m apart.
            apart = math.dist(reference[int(first)], reference[int(second)])
            self.assertAlmostEqual(math.hypot(*motion[:3]), apart, delta=0.9)
            self.assertGreater(second, 1280)
