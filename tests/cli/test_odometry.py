"""odometry."""
import os
import signal
import subprocess

from program import InFolder, ask, run


class Odometry(InFolder):
    def walk(self, scene, names):
        for step, name in enumerate(names):
            self.simulate(scene, f"scans/{name}.pcd", "--seed", step, "--pose", f"{0.3 * step},0,0,0,0,0")
        return self.folder / "scans"

    def prior(self, rows):
        path = self.folder / "prior.txt"
        path.write_text("".join(row + "\n" for row in rows))
        return path

    def test_every_method_follows_a_prior_through_a_room(self):
        scans = self.walk("room", range(4))
        prior = self.prior(f"1 0 0 {0.31 * step} 0 1 0 0 0 0 1 0" for step in range(4))
        for method in ("default", "none", "zhang", "xicp", "drpm", "p2d-do", "switch-slam", "dbscan-fusion",
                       "damm-loam", "plain", "genz-icp"):
            with self.subTest(method):
                rows = self.track(scans, "--prior", prior, "--method", method)
                self.assertEqual(rows[0], [0, 0, 0, 0, 0, 0, 0, 1])
                self.assertAlmostEqual(rows[3][1], 0.9, delta=0.05)

    def test_a_method_without_its_sensor_warns_and_runs_as_its_control(self):
        scans = self.walk("corridor", range(4))
        for method, need in (("switch-slam", "a second odometry"), ("dbscan-fusion", "an IMU")):
            with self.subTest(method):
                rows = self.track(scans, "--method", method)
                self.assertIn(f"{method} needs {need}", self.messages)
                self.assertEqual(rows, self.track(scans, "--method", method, "--control"))
                self.assertNotIn("needs", self.messages)
        prior = self.prior(f"1 0 0 {0.31 * step} 0 1 0 0 0 0 1 0" for step in range(4))
        rows = self.track(scans, "--method", "switch-slam", "--prior", prior)
        self.assertNotIn("needs", self.messages)
        self.assertNotEqual(rows, self.track(scans, "--method", "switch-slam", "--prior", prior, "--control"))

    def test_a_prior_is_paired_by_time_where_the_scans_have_one(self):
        scans = self.walk("corridor", [1700000000_100000000, 1700000000_200000000, 1700000000_400000000])
        prior = self.prior(f"{1700000000 + step * 0.07} {50 + step * 0.21} 0 0 0 0 0 1" for step in range(10))
        rows = self.track(scans, "--prior", prior)
        self.assertAlmostEqual(rows[2][0], 1700000000.4, places=5)
        self.assertAlmostEqual(rows[2][1], 0.9, places=2)
        self.assertEqual(len(self.track(scans, out="out.kitti")[0]), 12)

    def test_a_prior_that_does_not_fit_is_refused(self):
        result = run("odometry", self.walk("room", range(2)), "--out", self.folder / "a.tum",
                     "--prior", self.prior(["0 0 0 0 0 0 0 1"]))
        self.assertEqual(result.returncode, 1)
        self.assertIn("prior.txt: has 1 poses for 2 scans", result.stderr)

    def imu(self, start, end, rates="0,0,0"):
        """Of a LiDAR that goes straight on at an even speed, with the IMU on its side, in g and nanoseconds."""
        path = self.folder / "imu.csv"
        path.write_text("".join(f"{tick * 10**7},{rates},0,1,0\n" for tick in range(100 * start, 100 * end)))
        return path

    def test_an_imu_that_is_of_no_use_is_named(self):
        scans = self.walk("room", [f"{5 + step / 10:.1f}" for step in range(14)])
        mount = ("--extrinsic", "0,0,0,-0.7071,0,0,0.7071")
        self.assertAlmostEqual(self.track(scans, "--imu", self.imu(4, 8), *mount)[-1][1], 3.9, delta=0.02)
        self.assertNotIn("warning", self.messages)
        self.assertAlmostEqual(self.track(scans, "--imu", self.imu(4, 6), *mount)[-1][1], 3.9, delta=0.02)
        self.assertIn("imu.csv: has no samples for 2 of 14 scans, first at 6.200 s", self.messages)
        self.assertAlmostEqual(self.track(scans, "--imu", self.imu(4, 8, "0,1,0"), *mount)[-1][1], 3.9, delta=0.02)
        self.assertIn("imu.csv: disagrees with", self.messages)
        result = run("odometry", scans, "--out", self.folder / "a.tum", "--imu", self.imu(20, 21))
        self.assertEqual(result.returncode, 1)
        self.assertIn("its times, 20.000 to 20.990 s, do not meet the scans', 5.000 to 6.300 s", result.stderr)

    def test_json_gives_each_scan_s_bound_and_health_and_a_jump_is_named_once(self):
        scans = self.walk("corridor", [f"{5 + step / 10:.1f}" for step in range(10)])
        prior = self.prior(f"{4 + step / 10} {0.3 * step + 50 * (step > 6)} 0 0 0 0 0 1" for step in range(10))
        lines = ask("odometry", scans, "--prior", prior, "--prior-time-shift", 1)
        self.assertEqual([line["time"] for line in lines], [round(5 + step / 10, 1) for step in range(10)])
        self.assertTrue(all(line["status"] == "ok" and line["degenerate"] for line in lines))
        bounds = [line["error_bound"] for line in lines]
        self.assertEqual(bounds, sorted(bounds))
        self.assertTrue(0.1 < bounds[-1] < 1, bounds)
        self.assertEqual(lines[7]["sources"]["prior"], {"state": "doubted", "fault": "jump", "since": 5.7})
        self.assertEqual(set(lines[9]["sources"]), {"lidar", "matcher", "prior"})
        self.assertAlmostEqual(self.track(scans, "--prior", prior, "--prior-time-shift", 1)[-1][1], 2.7, delta=0.05)
        self.assertEqual(self.messages.count("warning"), 1)
        self.assertIn("prior.txt: jumps, as after a reset, for 1 of 10 scans, first at 5.700 s", self.messages)
        self.assertIn("the motion has not revealed --prior-time-shift", self.messages)
        self.assertEqual(run("odometry", scans).returncode, 2)

    def test_a_redirected_standard_output_gets_every_pose_once(self):
        scans, link, log = self.walk("room", range(3)), self.folder / "stdout", self.folder / "log"
        link.symlink_to("/proc/self/fd/1")
        log.write_text("kept\n")
        with log.open("a") as stream:
            subprocess.run([os.environ["DEGEN"], "odometry", scans, "-q", "--out", link], stdout=stream, check=True)
        self.assertEqual([line.split()[0][:1] for line in log.read_text().splitlines()], ["k", "0", "1", "2"])
        self.assertTrue(link.is_symlink())

    def test_bad_scans_are_reported_and_bridged(self):
        scans = self.walk("room", range(6))
        (scans / "2.pcd").write_bytes((scans / "2.pcd").read_bytes()[:999])
        (scans / "4.pcd").write_text("FIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 3\n")
        for step, row in enumerate(self.track(scans)):
            self.assertAlmostEqual(row[1], 0.3 * step, delta=0.01)
        self.assertIn("2.pcd: truncated", self.messages)
        self.assertIn("4.pcd: too_few_points; bridged", self.messages)
        self.assertIn("scan 6 of 6", self.messages)

    def test_a_scan_of_another_place_is_said_to_be_lost(self):
        scans = self.walk("room", range(6))
        self.simulate("tank", "scans/3.pcd", "--pose", "0,0,0,40,30,0")
        for step, row in enumerate(self.track(scans)):
            self.assertAlmostEqual(row[1], 0.3 * step, delta=0.02)
        self.assertIn("3.pcd: tracking lost near (0.9, ", self.messages)
        self.assertIn("1 of them lost", self.messages)

    def test_range_limits_reach_the_odometry(self):
        result = run("odometry", self.walk("room", range(2)), "--out", self.folder / "a.tum", "--min-range", 50)
        self.assertIn("none of its scans could be used", result.stderr)

    def test_stopping_keeps_the_poses_so_far(self):
        first = self.walk("room", [0]) / "0.pcd"
        for step in range(1, 3000):
            os.link(first, first.with_name(f"{step}.pcd"))
        for stop in (signal.SIGINT, signal.SIGKILL):
            out = self.folder / f"{stop}.tum"
            with subprocess.Popen([os.environ["DEGEN"], "odometry", first.parent, "--out", out],
                                  stderr=subprocess.PIPE) as process:
                process.stderr.readline()
                process.send_signal(stop)
                process.communicate()
            self.assertNotEqual(process.returncode, 0)
            self.assertEqual({len(line.split()) for line in out.read_text().splitlines()}, {8})
