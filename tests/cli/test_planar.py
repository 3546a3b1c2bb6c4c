"""CARMEN logs, in degen and in particle_slam."""
import math
import struct
import subprocess
import zlib

from program import InFolder, ask, free_twists, run


class Planar(InFolder):
    def setUp(self):
        """Walks 0.3 m a scan down a 2 m corridor, whose end comes into reach midway."""
        super().setUp()
        lines = []
        for step in range(20):
            angles = [math.radians(beam - 90) for beam in range(180)]
            ranges = [min(1 / max(abs(math.sin(a)), 1e-9), (11 - 0.3 * step) / max(math.cos(a), 1e-9)) for a in angles]
            values = " ".join(f"{value if value < 8 else 81.83:.3f}" for value in ranges)
            lines.append(f"FLASER 180 {values} {0.3 * step} 0 0 {0.3 * step} 0 0 {100 + step} host 0\n")
        self.log = self.folder / "walk.log"
        self.log.write_text("".join(lines))

    def test_a_log_whose_stamps_fall_gives_a_trajectory_that_can_be_read(self):
        self.log.write_text(self.log.read_text().replace(" 103 host", " 101.5 host"))
        self.assertEqual([row[0] for row in self.track(self.log)[:5]], [100, 101, 102, 102, 104])

    def test_analyze_answers_each_scan_and_report_draws_them(self):
        reports = ask("analyze", self.log)
        self.assertEqual([report["scan"] for report in reports], list(range(20)))
        self.assertGreater(free_twists(reports[0])[0][3], 0.999)
        self.assertFalse(reports[-1]["degenerate"])
        self.assertIn("free: translation along (1.00, 0.00, 0.00)", run("analyze", self.log).stdout)
        self.assertEqual(run("report", self.log, "--out", self.folder / "a.html").returncode, 0)
        self.assertEqual((self.folder / "a.html").read_text().count("walk.log, scan"), 20)

    def test_particle_slam_writes_a_path_and_a_picture(self):
        rows = self.track_particles(self.log, "--map", self.folder / "map.png")
        self.assertEqual(rows[0], [100, 0, 0, 0, 0, 0, 0, 1])
        self.assertAlmostEqual(rows[-1][1], 5.7, delta=0.15)
        png = (self.folder / "map.png").read_bytes()
        width, height = struct.unpack(">II", png[16:24])
        self.assertEqual(png[29:33], struct.pack(">I", zlib.crc32(png[12:29])))
        rows = zlib.decompress(png[png.index(b"IDAT") + 4:-16])
        self.assertEqual(len(rows), ((width * png[24] + 7) // 8 + 1) * height)

    def test_the_papers_strategy_keeps_pace_where_gmapping_lags(self):
        plain = self.track_particles(self.log, "--method", "gmapping")
        paper = self.track_particles(self.log, "--method", "anti-degeneracy", "--level", "geometry",
                                     "--map", self.folder / "map.png")
        self.assertEqual(len(paper), 20)
        self.assertLess(abs(paper[8][1] - 2.4), abs(plain[8][1] - 2.4) / 2)
        self.assertTrue((self.folder / "map.png").read_bytes().startswith(b"\x89PNG"))
        self.assertEqual(self.track_particles(self.log, "--method", "anti-degeneracy", "--trigger", "low-score"), plain)
        self.assertNotEqual(self.track_particles(self.log, "--method", "anti-degeneracy"), plain)

    def test_particle_slam_refuses_a_flag_of_another_method(self):
        with self.assertRaises(subprocess.CalledProcessError) as caught:
            self.track_particles(self.log, "--method", "gmapping", "--no-hold")
        self.assertEqual(caught.exception.returncode, 2)
