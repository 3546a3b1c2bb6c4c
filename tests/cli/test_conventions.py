"""Clocks, frames and forms of exported folders."""
import math
import struct

from program import InFolder, ask, run


def points_in(path):
    return list(struct.iter_unpack("<fff", path.read_bytes().split(b"DATA binary\n")[1]))


def write_pcd(path, rows, fields="x y z", viewpoint="0 0 0 1 0 0 0"):
    head = f"FIELDS {fields}\nVIEWPOINT {viewpoint}\nPOINTS {len(rows)}\nDATA ascii\n"
    path.write_text(head + "".join(" ".join(f"{value:.8g}" for value in row) + "\n" for row in rows))


class Conventions(InFolder):
    def walk(self, scene, count=6):
        """At 0.3 m a scan."""
        return [
            self.simulate(scene, f"scans/{step}.pcd", "--seed", step, "--pose", f"{0.3 * step},0,0,0,0,0")
            for step in range(count)
        ]

    def prior(self, row_at, count=6):
        (self.folder / "prior.txt").write_text("".join(row_at(0.3 * step) + "\n" for step in range(count)))
        return self.folder / "prior.txt"

    def test_a_pose_is_written_at_its_sweep_s_middle(self):
        points = points_in(self.simulate("room", "a.pcd"))[::3]
        (self.folder / "scans").mkdir()
        for first, unit, expected in ((0, 1e9, 0.05), (-0.1, 1, -0.05)):
            for stamp in (12_000_000, 12_100_000):
                rows = [(*point, (first + 0.1 * i / len(points)) * unit) for i, point in enumerate(points)]
                write_pcd(self.folder / f"scans/{stamp}.pcd", rows, "x y z t")
            self.assertAlmostEqual(self.track(self.folder / "scans")[1][0], 12.1 + expected, delta=1e-3)

    def test_point_times_that_were_rounded_away_are_named(self):
        for path in self.walk("room", 3):
            write_pcd(path, [(*point, 1.7e9) for point in points_in(path)[::3]], "x y z timestamp")
        self.assertEqual([row[0] for row in self.track(self.folder / "scans")], [0, 1, 2])
        self.assertIn("all its points have one time", self.messages)

    def test_a_viewpoint_that_is_the_world_pose_is_ignored(self):
        for step, path in enumerate(self.walk("room")):
            write_pcd(path, points_in(path), viewpoint=f"{0.3 * step} 0 0 1 0 0 0")
        self.assertAlmostEqual(self.track(self.folder / "scans")[-1][1], 1.5, delta=0.02)
        self.assertIn("VIEWPOINT is ignored", self.messages)

    def test_only_a_camera_s_poses_are_converted_by_calib_txt(self):
        self.walk("corridor")
        (self.folder / "calib.txt").write_text("P0: 1 0 0 0 0 1 0 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n")
        for row in ("1 0 0 0 0 1 0 0 0 0 1 {}", "1 0 0 {} 0 1 0 0 0 0 1 0"):
            self.assertAlmostEqual(
                self.track(self.folder / "scans", "--prior", self.prior(row.format))[-1][1], 1.5, delta=0.02
            )

    def test_a_prior_that_disagrees_gets_its_likely_cause(self):
        self.walk("room")
        for way, cause in (
            ((1, 0), None),
            ((3.28, 0), r"3\.2[789] times as long"),
            ((-1, 0), "opposite"),
            ((0, 1), "another frame"),
        ):
            self.track(
                self.folder / "scans", "--prior", self.prior(lambda x: f"1 0 0 {way[0] * x} 0 1 0 {way[1] * x} 0 0 1 0")
            )
            self.assertRegex(self.messages, cause) if cause else self.assertNotIn("disagrees", self.messages)

    def test_a_bin_of_another_width_is_read(self):
        points = points_in(self.simulate("corridor", "a.pcd"))
        points = points[: len(points) // 4 * 4]
        for extra in ((), (7,), (7, 3, 0.5), (7, 3, 0.5, 200, 1)):
            (self.folder / "a.bin").write_bytes(
                b"".join(struct.pack(f"<{3 + len(extra)}f", *point, *extra) for point in points)
            )
            self.assertEqual(ask("info", self.folder / "a.bin")[0]["points"], len(points))

    def test_a_flat_cloud_gets_a_hint_and_a_2d_verdict(self):
        write_pcd(
            self.folder / "a.pcd", [(y / math.tan(beam / 100), y, 0.3) for y in (-1, 1) for beam in range(15, 300)]
        )
        self.assertIn("--planar", run("analyze", self.folder / "a.pcd").stderr)
        states = [
            direction["state"] for direction in ask("analyze", self.folder / "a.pcd", "--planar")[0]["directions"]
        ]
        self.assertEqual(states, ["free", "constrained", "constrained"])

    def test_other_formats_are_named_with_a_way_to_convert_them(self):
        for name, advice in (("a.laz", "pdal"), ("a.e57", "CloudCompare"), ("a.pcap", "driver")):
            (self.folder / name).write_text("anything")
            self.assertIn(advice, run("analyze", self.folder / name).stderr)
        self.assertIn("holds no scans (.pcd, .ply, .bin or text clouds); a.", run("analyze", self.folder).stderr)
