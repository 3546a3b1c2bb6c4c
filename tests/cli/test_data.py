"""The program on the scans in DEGEN_DATA_DIR."""
import csv
import json
import math
import os
import re
import struct
import unittest
from pathlib import Path


from program import InFolder, ask, free_twists, read_rows, run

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
        self.assertEqual(len(reports), len(list(DATA.glob("sweeps/*"))) + 20)
        self.assertEqual([Path(report["file"]).name for report in reports if report["degenerate"]],
                         ["floor-wall-kinect.pcd"])

    def test_far_trees_and_hedges_hold_the_pose(self):
        campus = [DATA / f"sequences/campus-livox/scans/{scan:06}.pcd" for scan in (202, 204, 1455, 1457)]
        reports = ask("analyze", DATA / "sequences/highway-luminar/scans", *campus)
        self.assertEqual([report["degenerate"] for report in reports], [False] * 9)

    def test_a_floor_and_a_wall_leave_a_slide(self):
        (report,) = ask("analyze", DATA / "sweeps/floor-wall-kinect.pcd")
        self.assertEqual([direction["description"][:11] for direction in report["directions"]
                          if direction["state"] == "free"], ["translation"])

    def test_a_corridor_stays_free_when_taken_for_a_map(self):
        for report in ask("analyze", "--viewpoint", "none", *DATA.glob("*/corridor-*.pcd")):
            self.assertEqual(len(free_twists(report)), 1, report["file"])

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


def product(a, b):
    return [[sum(x * y for x, y in zip(row, column)) for column in zip(*b)] for row in a]


def centred(points):
    mean = [sum(axis) / len(points) for axis in zip(*points)]
    return [[x - m for x, m in zip(point, mean)] for point in points]


def error_after_alignment(rows, reference):
    """The root mean square distance of two paths after the best rigid motion, by Horn's largest eigenvalue."""
    ours, theirs = centred([row[1:4] for row in rows]), centred(reference)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = product(list(zip(*ours)), theirs)
    horn = [[xx + yy + zz, yz - zy, zx - xz, xy - yx], [yz - zy, xx - yy - zz, xy + yx, zx + xz],
            [zx - xz, xy + yx, yy - xx - zz, yz + zy], [xy - yx, zx + xz, yz + zy, zz - xx - yy]]
    squares = sum(x * x for point in ours + theirs for x in point)
    power = [[horn[i][j] + squares * (i == j) for j in range(4)] for i in range(4)]
    for _ in range(40):
        power = product(power, power)
        trace = sum(power[i][i] for i in range(4))
        power = [[x / trace for x in row] for row in power]
    largest = sum(product(horn, power)[i][i] for i in range(4))
    return math.sqrt(max(squares - 2 * largest, 0) / len(rows))


class Odometry(InFolder):
    def test_the_campus_is_tracked_without_its_prior(self):
        self.assertLess(self.error_on("campus-livox"), 0.35)

    def test_the_campus_is_tracked_with_its_prior(self):
        self.assertLess(self.error_on("campus-livox", "--prior", DATA / "sequences/campus-livox/prior.kitti"), 0.35)

    def error_on(self, name, *options):
        folder = DATA / "sequences" / name
        reference = read_rows(next(folder.glob("reference.*")))
        positions = [row[3::4] if len(row) == 12 else row[1:4] for row in reference]
        return error_after_alignment(self.track(folder / "scans", *options), positions)

    def test_an_orchard_and_a_hand_held_narrow_sensor_are_tracked(self):
        self.assertLess(self.error_on("orchard-livox"), 0.2)
        self.assertLess(self.error_on("campus-avia"), 0.6)

    def test_a_shift_of_a_real_imu_s_clock_is_found(self):
        found = []
        for shift in (0, 0.05):
            imu = DATA / "sequences/street-imu-hdl64/imu.csv"
            self.assertLess(self.error_on("street-imu-hdl64", "--imu", imu, "--imu-time-shift", shift), 0.35)
            self.assertEqual("its clock is" in self.messages, shift > 0)
            found.append(float(re.search(r"--imu-time-shift=(\S+?);?\s", self.messages)[1]))
        self.assertAlmostEqual(found[0], found[1], delta=0.015)

    def test_a_turn_that_stops_at_once_is_followed(self):
        hall = DATA / "sequences/hall-turn"
        reference = [row[1:4] for row in read_rows(hall / "reference.tum")]
        self.assertLess(error_after_alignment(self.track(hall / "scans"), reference), 0.1)

    def test_each_paper_s_pipeline_follows_the_hall_and_the_highway(self):
        for method in ("p2d-do", "switch-slam", "dbscan-fusion", "damm-loam", "genz-icp"):
            with self.subTest(method):
                self.assertLess(self.error_on("hall-turn", "--method", method), 0.1)
                end = self.track(DATA / "sequences/highway-luminar/scans", "--method", method)[-1]
                self.assertAlmostEqual(math.hypot(*end[1:4]), 9.36, delta=0.15)

    def test_the_highway_is_tracked_on_its_trees(self):
        self.assertLess(math.dist(self.track(DATA / "sequences/highway-luminar/scans")[-1][1:4], (0.1, 9.36, 0)), 0.3)

    def test_the_corridor_walk_has_its_length(self):
        rows = self.track(DATA / "sequences/corridor-vlp16/scans")
        self.assertAlmostEqual(math.hypot(*rows[-1][1:4]), 10.6, delta=0.5)

    def test_the_street_ends_at_its_reference_and_handling_costs_nothing(self):
        reference = (DATA / "sequences/street-hdl64/reference.kitti").read_text().splitlines()[-1].split()
        ends = [self.track(DATA / "sequences/street-hdl64/scans", "--method", method)[-1][1:4]
                for method in ("default", "none")]
        ours, without = (math.dist(end, map(float, reference[3::4])) for end in ends)
        self.assertLess(ours, 0.2)
        self.assertLess(ours, without + 0.02)


def as_text(points):
    return "".join(f"{x} {y} {z}\n" for x, y, z in points)


def placed(pose, points):
    """By a row of a TUM file."""
    x, y, z, w = pose[4:]
    rotation = [[1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
                [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
                [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)]]
    return [[a + b for a, b in zip(point, pose[1:4])] for point in product(points, rotation)]


class ThinnedOrchard(InFolder):
    """A third of each sweep's points, and no aid."""

    orchard = DATA / "sequences/orchard-livox"

    def setUp(self):
        super().setUp()
        self.reference = read_rows(self.orchard / "reference.tum")

    def points_of(self, scan):
        head, body = (self.orchard / f"scans/{scan:06}.pcd").read_bytes().split(b"DATA binary\n", 1)
        size = sum(map(int, re.search(b"SIZE (.*)", head)[1].split()))
        return [struct.unpack_from("<3f", body, at) for at in range(0, len(body), size)]

    def write_run(self, scans):
        folder = self.folder / str(scans[0]) / "scans"
        folder.mkdir(parents=True)
        for scan in scans:
            (folder / f"{scan:06}.txt").write_text(as_text(self.points_of(scan)[::3]))
        (folder.parent / "times.txt").write_text("".join(f"{self.reference[scan][0]}\n" for scan in scans))
        return folder

    def test_it_is_tracked(self):
        scans = range(238, 338)
        places = [self.reference[scan][1:4] for scan in scans]
        self.assertLess(error_after_alignment(self.track(self.write_run(scans)), places), 1)

    def test_starts_on_the_move_find_their_speed_within_ten_sweeps(self):
        errors = []
        for first in range(9, 560, 30):
            rows = self.track(self.write_run(range(first, first + 30)))
            errors.append(error_after_alignment(rows[10:], [row[1:4] for row in self.reference[first + 10:first + 30]]))
        self.assertLess(max(errors), 0.3, errors)

    def test_it_is_followed_in_a_map_of_the_sweeps_between(self):
        site, out, errors = self.folder / "map.xyz", self.folder / "out.tum", []
        for first in range(20, 520, 40):
            mapped, scans = range(first - 19, first + 60, 2), range(first, first + 40, 2)
            site.write_text("".join(as_text(placed(self.reference[scan], self.points_of(scan))) for scan in mapped))
            ask("localize", site, self.write_run(scans), "--start", *self.reference[first][1:], "--out", out)
            errors.append(math.dist(read_rows(out)[-1][1:4], self.reference[scans[-1]][1:4]))
        self.assertLess(max(errors), 0.5, errors)


class Planar(InFolder):
    def track_killian(self, scans, is_seen=lambda x, y: True):
        """The worst error in a step's heading, in degrees, and the last error bound."""
        killian = DATA / "sequences/killian-2d"
        (self.folder / "scans").mkdir()
        for i in scans:
            body = (killian / f"scans/{i:06}.pcd").read_bytes().split(b"DATA binary\n", 1)[1]
            points = [f"{x} {y} 0\n" for x, y, _ in struct.iter_unpack("<3f", body) if is_seen(x, y)]
            (self.folder / f"scans/{i}.txt").write_text("".join(points))
        wheels, reference = ([read_rows(killian / name)[i] for i in scans] for name in ("prior.tum", "reference.tum"))
        (self.folder / "times.txt").write_text("".join(f"{row[0]}\n" for row in wheels))
        (self.folder / "wheels.tum").write_text("".join(" ".join(map(str, row)) + "\n" for row in wheels))
        ours = self.track(self.folder / "scans", "--prior", self.folder / "wheels.tum")
        errors = [2 * (math.atan2(*a[6:8]) - math.atan2(*b[6:8])) for a, b in zip(ours, reference)]
        worst = max(abs(math.remainder(b - a, math.tau)) for a, b in zip(errors, errors[1:]))
        return math.degrees(worst), float(re.search(r"error bound (\S+) m", self.messages)[1])

    def test_a_wheel_heading_that_is_16_degrees_off_loses_to_a_fit_that_stands_out(self):
        self.assertLess(self.track_killian(range(802, 850))[0], 4)

    def test_a_corner_is_not_taken_for_the_next_one(self):
        self.assertLess(self.track_killian(range(762, 825), lambda x, y: math.hypot(x, y) < 4)[0], 20)

    def test_a_pose_that_faces_away_from_the_map_does_not_widen_the_bound(self):
        worst, bound = self.track_killian(range(1670, 1800, 2))
        self.assertLess(worst, 5)
        self.assertLess(bound, 3)

    def test_the_intel_lab_is_mapped_within_half_a_metre(self):
        ours = [complex(*row[1:3]) for row in self.track_particles(DATA / "laser2d/intel.clf")]
        lines = (DATA / "laser2d/intel-reference.tum").read_text().splitlines()
        theirs = [complex(*map(float, line.split()[1:3])) for line in lines]
        ours, theirs = ([point - sum(path) / len(path) for point in path] for path in (ours, theirs))
        turn = sum(b * a.conjugate() for a, b in zip(ours, theirs))
        squares = [abs(a * turn / abs(turn) - b) ** 2 for a, b in zip(ours, theirs)]
        self.assertEqual(len(ours), len(theirs))
        self.assertLess(math.sqrt(sum(squares) / len(squares)), 0.5)

    def test_killian_is_free_along_the_direction_of_travel(self):
        free = [twist for report in ask("analyze", DATA / "laser2d/killian-corrected.clf")
                for twist in free_twists(report)]
        self.assertGreater(len(free), 50)
        self.assertGreater(sum(abs(twist[3]) > 0.95 for twist in free), 0.9 * len(free))


class Recordings(InFolder):
    def test_every_scan_topic_matches(self):
        with open(DATA / "recordings/expected.tsv") as file:
            rows = [row for row in csv.DictReader(file, delimiter="\t") if row["points"]]
        self.assertGreater(len(rows), 15)
        for row in rows:
            with self.subTest(row["file"] + row["topic"]):
                lines = ask("info", DATA / "recordings" / row["file"], "--topic", row["topic"])
                self.assertEqual([len(lines), lines[0]["points"], lines[0]["finite_points"]],
                                 [int(row[key]) for key in ("messages", "points", "finite_points")])
                self.assertAlmostEqual(lines[0]["time"], float(row["first_stamp"]), places=5)
                self.assertLess(math.dist(lines[0]["mean"], [float(row[f"mean_{axis}"]) for axis in "xyz"]), 1e-5)

    def test_a_recording_without_scans_says_what_it_holds(self):
        result = run("analyze", DATA / "recordings/no-scan/foxglove-types-lz4.mcap")
        self.assertIn("/gps (foxglove.LocationFix)", result.stderr)

    def test_an_aid_that_could_have_helped_is_named(self):
        neato = DATA / "recordings/neato-ros1.bag"
        self.track(neato, "--topic", "/scan")
        self.assertIn("; try --prior /odom\n", self.messages)
        self.track(neato, "--topic", "/scan", "--prior", "/odom")
        self.assertNotIn("; try", self.messages)

    def test_the_highway_bag_is_tracked(self):
        self.assertAlmostEqual(self.track(DATA / "recordings/luminar-highway-lz4.bag")[-1][2], 9.36, delta=0.1)
