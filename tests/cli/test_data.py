"""The program on the scans in DEGEN_DATA_DIR."""
import csv
import json
import math
import os
import unittest
from pathlib import Path

from program import ask, free_twists

DATA = Path(os.environ["DEGEN_DATA"])


class Detector(unittest.TestCase):
    def test_free_motions_match_the_truth(self):
        for folder, count in (("simulated", 30), ("real", 8)):
            cases = json.loads((DATA / folder / "truth.json").read_text())
            self.assertEqual(len(cases), count)
            for name, truth in cases.items():
                def dot(a, b):
                    return sum(a[i] * truth["metric"][i][j] * b[j] for i in range(6) for j in range(6))

                with self.subTest(name):
                    free = free_twists(ask("analyze", DATA / folder / name)[0])
                    self.assertEqual(len(free), len(truth["free"]))
                    for twist in free:
                        inside = sum(dot(twist, other) ** 2 for other in truth["free"]) / dot(twist, twist)
                        self.assertGreater(math.sqrt(inside), math.cos(math.radians(10)))

    def test_streets_bushes_and_maps_hold_the_pose(self):
        reports = ask("analyze", DATA / "sweeps", DATA / "sequences/street-hdl64/scans")
        self.assertEqual(len(reports), 26)
        self.assertEqual([report["file"] for report in reports if report["degenerate"]], [])

    def test_formats_match_the_table(self):
        with open(DATA / "formats/expected.tsv") as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        self.assertEqual(len(rows), 27)
        for row in rows:
            with self.subTest(row["file"]):
                (info,) = ask("info", DATA / "formats" / row["file"])
                self.assertEqual((info["points"], info["finite_points"]),
                                 (int(row["points"]), int(row["finite_points"])))
                for value, axis in zip(info["mean"], "xyz" if info["finite_points"] else ""):
                    expected = float(row["mean_" + axis])
                    self.assertAlmostEqual(value, expected, delta=1e-6 + 1e-7 * abs(expected))
