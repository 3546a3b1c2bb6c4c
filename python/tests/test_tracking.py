"""Guard, Odometry, and the files and runs that feed them."""
import subprocess
import sys

import numpy as np
from support import ROOT, InFolder, at

import degen
from degen import sim


class Tracking(InFolder):
    def test_guard_leaves_a_matcher_alone_in_a_room_and_stops_its_slide_in_a_corridor(self):
        for scene, is_blind in ((sim.room(), False), (sim.corridor(), True)):
            guard = degen.Guard()
            for i in range(12):
                truth = at(0.1 * i)
                found = at(0) if is_blind else truth
                guess = guard.predict(prior=truth, time=0.1 * i)
                fixed = guard.correct(sim.simulate(scene, pose=truth, seed=i).points, guess, found)
                np.testing.assert_allclose(fixed.pose, truth, atol=0.02 if is_blind else 0, rtol=0)
            self.assertEqual((fixed.status, fixed.report.degenerate, fixed.starts_map), ("ok", is_blind, False))
            self.assertEqual((fixed.error_bound > 0, fixed.covariance[3, 3] > 1), (is_blind, is_blind))
            self.assertEqual((guard.health.prior.state, guard.health.gyro.state), ("used", "absent"))
            self.assertEqual(guard.error_bound, fixed.error_bound)

    def test_a_run_feeds_its_aids_and_warns_of_a_bad_scan(self):
        times = 100 + 0.1 * np.arange(15)
        truth = np.array([at(0.1 * i) for i in range(15)])
        scans = self.folder / "scans"
        scans.mkdir()
        for i, pose in enumerate(truth):
            points = sim.simulate(sim.corridor(), pose=pose, seed=i).points
            np.pad(points, ((0, 0), (0, 1))).astype(np.float32).tofile(scans / f"{i:03}.bin")
        (scans / "007.bin").write_bytes(b"bad")
        np.savetxt(scans / "times.txt", times)
        degen.write_trajectory(self.folder / "wheels.tum", degen.Trajectory(truth, times))
        samples = [[time, 0, 0, 0, 0, 0, 9.81] for time in np.arange(99.5, 102, 0.01)]
        np.savetxt(self.folder / "imu.csv", samples, delimiter=",")

        run = degen.Run(scans, prior=self.folder / "wheels.tum", imu=self.folder / "imu.csv", extrinsic=at(0.2))
        np.testing.assert_array_equal(run.tracker_options["imu"].lidar_in_imu, at(0.2))
        odometry, statuses = degen.Odometry(**run.tracker_options), []
        with self.assertWarnsRegex(degen.DataWarning, "007.bin"):
            for sweep in run:
                sweep.feed(odometry)
                statuses.append(odometry.update(sweep.points, **sweep.info).status)
        self.assertEqual(statuses, 7 * ["ok"] + ["too_few_points"] + 7 * ["ok"])
        np.testing.assert_allclose(odometry.pose, truth[-1], atol=0.03)
        self.assertNotEqual(odometry.health.gyro.state, "absent")
        self.assertEqual([round(sweep.time, 3) for sweep in degen.Run(scans, start=0.15, end=0.35)], [100.2, 100.3])

    def test_register_scans_finds_the_pose_but_keeps_the_guess_along_a_corridor(self):
        truth, guess = at(0.5, 0.1, yaw=0.03), at(0.3)
        for scene, along in ((sim.room(), 0.5), (sim.corridor(), 0.3)):
            source, target = sim.simulate(scene, pose=truth, seed=1).points, sim.simulate(scene).points
            result = degen.register_scans(source, target, guess)
            np.testing.assert_allclose(result.pose, at(along, 0.1, yaw=0.03), atol=0.02)
            is_blind = along == 0.3
            self.assertEqual((result.status, result.report.degenerate), ("ok", is_blind))
            self.assertEqual(result.covariance[3, 3] > 1, is_blind)
        self.assertEqual(degen.register_scans(source, target, max_iterations=1).iterations, 1)
        nothing = degen.register_scans(source, target, guess, max_range=0.5)
        self.assertEqual((nothing.status, nothing.pose.tolist()), ("too_few_points", guess.tolist()))

    def test_the_help_names_every_method(self):
        with self.assertRaises(ValueError) as refusal:
            degen.Odometry("?")
        for name in str(refusal.exception).split("one of ")[1].split(", ")[:-1]:
            self.assertIn(f'"{name}"', degen.Odometry.__init__.__doc__)

    def test_files_come_back_or_say_why_not(self):
        poses = np.array([at(1, 2, 3, 0.4), at(5, yaw=-2)])
        for name in ("a.tum", "a.kitti"):
            degen.write_trajectory(self.folder / name, poses)
            np.testing.assert_allclose(degen.read_trajectory(self.folder / name).poses, poses, atol=1e-6)
        np.testing.assert_allclose(np.loadtxt(self.folder / "a.kitti"), poses[:, :3].reshape(2, 12), atol=1e-6)
        (self.folder / "a.csv").write_text("x,y,z,intensity\n1,2,3,9\n4,5,6,8\n")
        cloud = degen.read_cloud(self.folder / "a.csv")
        self.assertEqual((cloud.points.tolist(), cloud.intensities.tolist()), ([[1, 2, 3], [4, 5, 6]], [9, 8]))
        self.assertIsNone(cloud.times)
        for read in (degen.read_cloud, degen.Run, degen.read_site):
            with self.assertRaisesRegex(degen.ReadError, r"caf\\xe9.pcd"):
                read(self.folder / "caf\udce9.pcd")
        with self.assertRaises(degen.WriteError):
            degen.write_trajectory(self.folder / "no" / "such.tum", poses)

    def test_the_examples_and_the_command(self):
        def output_of(*arguments):
            return subprocess.check_output([sys.executable, *arguments], text=True, cwd=self.folder)

        examples = ROOT / "python" / "examples"
        alone, guarded = (float(line.split()[1]) for line in output_of(examples / "guard_numpy_icp.py").splitlines())
        self.assertGreater(alone, 2)
        self.assertLess(guarded, 0.3)
        said = output_of(examples / "plot_strengths.py", "a.png")
        self.assertRegex(said, r"^scans (9|10|11) to (49|50|51): free: translation along \(1.00, 0.00, 0.00\)\n$")
        self.assertEqual((self.folder / "a.png").read_bytes()[1:4], b"PNG")
        np.savetxt(self.folder / "a.xyz", sim.simulate(sim.corridor()).points)
        self.assertEqual(output_of("-m", "degen", "a.xyz"), "a.xyz\n  free: translation along (1.00, 0.00, 0.00)\n")
