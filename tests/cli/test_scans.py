"""analyze, info and simulate."""
import math
import os
import struct

from program import InFolder, ask, free_twists, run


class Scans(InFolder):
    def test_a_folder_is_analysed_in_natural_order(self):
        self.simulate("room", "10.pcd")
        self.simulate("corridor", "2.pcd", "--pose", "0,0,0,0,0,90")
        corridor, room = ask("analyze", self.folder)
        self.assertEqual((corridor["status"], corridor["degenerate"], room["degenerate"]), ("ok", True, False))
        self.assertEqual(len(room["directions"]), 6)
        self.assertGreater(free_twists(corridor)[0][4], 0.999)

    def test_text_names_the_motion_and_the_path(self):
        text = run("analyze", "--simd", "scalar", self.simulate("corridor", "a.pcd")).stdout
        self.assertIn("sliding along the corridor", text)
        self.assertIn("SIMD path scalar", text)

    def test_the_viewpoint_or_origin_places_the_sensor(self):
        rows = [f"{1000 + x / 10} {y / 10} -1.5" for x in range(-60, 60) for y in range(-60, 60)]
        header = f"FIELDS x y z\nVIEWPOINT 1000 0 0 1 0 0 0\nPOINTS {len(rows)}\nDATA ascii\n"
        (self.folder / "a.pcd").write_text(header + "\n".join(rows))
        (self.folder / "a.xyz").write_text("\n".join(rows))
        single = ("analyze", "--viewpoint", "single")
        self.assertEqual(len(free_twists(ask(*single, self.folder / "a.pcd")[0])), 3)
        self.assertEqual(len(free_twists(ask(*single, "--origin", 1000, 0, 0, self.folder / "a.xyz")[0])), 3)
        self.assertNotEqual(ask(*single, self.folder / "a.xyz")[0]["status"], "ok")

    def test_only_a_roll_about_the_slide_is_a_pipe(self):
        self.assertIn("as in a pipe", run("analyze", self.simulate("pipe", "a.pcd")).stdout)
        self.assertNotIn("pipe", run("analyze", self.simulate("field", "a.pcd", "--sensor", "long_range")).stdout)

    def test_the_sensor_is_found_in_a_moved_sweep(self):
        data = self.simulate("tunnel", "a.pcd").read_bytes().split(b"DATA binary\n")[1]
        rows = [f"{x + 40} {y} {z + 1.2}" for x, y, z in struct.iter_unpack("3f", data)]
        (self.folder / "a.xyz").write_text("\n".join(rows))
        (report,) = ask("analyze", self.folder / "a.xyz")
        self.assertLess(math.dist(report["sensor_position"], (40, 0, 1.2)), 0.05)
        self.assertIn("The sensor stood at (40.0", run("analyze", self.folder / "a.xyz").stdout)

    def test_info_counts_finite_points(self):
        path = self.folder / "a.xyz"
        path.write_text("1 2 3\nnan 0 0\n0 0 0\n")
        (info,) = ask("info", path)
        self.assertEqual((info["points"], info["finite_points"], info["mean"]), (3, 2, [0.5, 1, 1.5]))
        self.assertEqual(ask("analyze", path)[0]["status"], "too_few_points")

    def test_no_number_is_a_negative_zero(self):
        path = self.folder / "a.xyz"
        path.write_text("-0.0001 -0.001 1\n")
        self.assertIn("mean    0.000 -0.001 1.000", run("info", path).stdout)

    def test_a_bad_file_is_named_and_the_others_are_answered(self):
        result = run("analyze", "absent.pcd", self.simulate("room", "a.pcd"), "--json")
        self.assertEqual((result.returncode, len(result.stdout.splitlines())), (1, 1))
        self.assertIn("absent.pcd: cannot open", result.stderr)

    def test_all_cores_say_what_one_says_in_the_same_order(self):
        for step in range(12):  # Slow and quick scans in turn, so that later ones overtake.
            self.simulate("room", f"run/{step}.pcd", "--pose", f"{step / 10},0,0,0,0,0",
                          "--sensor", "os1" if step % 4 == 0 else "spinning16")
        for step in (2, 9):
            (self.folder / f"run/{step}.pcd").write_text("broken")
        scans, page = self.folder / "run", self.folder / "page.html"
        several = [scans, self.folder / "absent.pcd", scans / "1.pcd"]

        def outcome(command, cores):
            result = run(*command, preexec_fn=lambda: os.sched_setaffinity(0, cores))
            return result.returncode, result.stdout, result.stderr, page.exists() and page.read_text()

        cores = os.sched_getaffinity(0)
        for command in (["analyze", *several], ["compare", *several, "--json"], ["info", *several],
                        ["report", scans, "--quiet", "--out", page]):
            with self.subTest(command[0]):
                alone = outcome(command, {min(cores)})
                self.assertEqual(alone[0], 1)
                self.assertRegex(alone[2], r"(?s)/2\.pcd.*/9\.pcd")
                self.assertEqual(outcome(command, cores), alone)

    def test_a_scan_on_its_own_does_not_have_a_long_run_s_times_parsed(self):
        scan = self.simulate("room", "run/0.pcd")
        (self.folder / "times.txt").write_text("".join(f"{step / 10}\n" for step in range(5000)) + "no time\n")
        self.assertIn("does not have one line for each scan", run("analyze", scan).stderr)

    def test_help_and_wrong_arguments(self):
        for command in ("analyze", "info", "simulate"):
            self.assertIn("--json", run(command, "--help").stdout)
        self.assertEqual(run().returncode, 2)
        self.assertEqual(run("simulate", "room", "--out", self.folder / "a.pcd", "--noise", "-1").returncode, 2)
