"""A host's own Hessian, step and covariance, against NumPy's linear algebra."""
import unittest

import numpy as np
from support import at

import degen
from degen import sim

POSE = at(4, 0.3, yaw=0.4)
SCAN = sim.simulate(sim.corridor(), pose=POSE)
FREE = SCAN.free_motions[0] / np.linalg.norm(SCAN.free_motions[0])
ROWS = np.hstack([np.cross(SCAN.points, SCAN.normals), SCAN.normals])
H = ROWS.T @ ROWS


def turn(axis, angle):
    return degen.se3_exp(angle * np.eye(6)[axis])


class Solvers(unittest.TestCase):
    def assert_frees_the_corridor(self, report):
        self.assertEqual(report.count("free"), 1)
        twist = report.directions[0].twist
        self.assertAlmostEqual(abs(twist @ FREE) / np.linalg.norm(twist), 1, places=4)

    def test_a_hessian_or_its_rows_give_the_free_motion_in_any_layout(self):
        self.assert_frees_the_corridor(degen.analyze_hessian(H))
        self.assert_frees_the_corridor(degen.analyze_hessian(np.asfortranarray(ROWS, np.float32)))
        placed, normals = SCAN.points @ POSE[:3, :3].T + POSE[:3, 3], SCAN.normals @ POSE[:3, :3].T
        on_the_left = np.hstack([normals, np.cross(placed, normals)])
        self.assert_frees_the_corridor(degen.analyze_hessian(on_the_left.T @ on_the_left, degen.Layout.kiss_icp(POSE)))
        state = np.hstack([ROWS[:, 3:], np.ones((len(ROWS), 2)), ROWS[:, :3]])
        self.assert_frees_the_corridor(degen.analyze_hessian(state, pose_columns=(5, 0)))
        self.assertEqual(degen.analyze_hessian(np.full((6, 6), np.nan)).status, "not_finite")
        self.assert_frees_the_corridor(degen.analyze_planar(np.diag([0, 100, 400]), heading=0.4))

    def test_each_layout_moves_the_pose_as_its_host_does(self):
        step, mount = 1e-6 * np.arange(1, 7), at(0.1, 0.2, 0.3, yaw=1)
        first, last = step[:3], step[3:]

        def by_angles(angles, place):
            return at(*place) @ turn(2, angles[2]) @ turn(1, angles[1]) @ turn(0, angles[0])

        def rotation(vector):
            return degen.se3_exp([*vector, 0, 0, 0])

        angles, place = np.array([0.2, -0.5, 1.1]), np.array([3.0, -2, 1])
        pose = by_angles(angles, place)
        for layout, before, after in (
            (degen.Layout.gtsam(), pose, pose @ degen.se3_exp(step)),
            (degen.Layout.small_gicp(), pose, pose @ degen.se3_exp(step)),
            (degen.Layout.kiss_icp(pose), pose, degen.se3_exp([*last, *first]) @ pose),
            (degen.Layout.lio_sam(pose), pose, by_angles(angles + first, place + last)),
            (degen.Layout.fast_lio(pose, mount), pose @ mount, at(*first) @ pose @ rotation(last) @ mount),
            (degen.Layout.fast_lio_extrinsic(mount), mount, at(*last) @ mount @ rotation(first)),
            (degen.Layout.ros(pose), pose, at(*place + first) @ rotation(last) @ at(*-place) @ pose),
        ):
            twist = degen.se3_log(np.linalg.inv(before) @ after)
            np.testing.assert_allclose(layout.step_from_host(step), twist, atol=1e-9)
            np.testing.assert_allclose(layout.step_to_host(twist), step, atol=1e-9)

    def test_a_layout_converts_gradients_hessians_and_covariances(self):
        A, M = np.random.default_rng(0).normal(size=(2, 6, 6))
        layout, inverse = degen.Layout(A), np.linalg.inv(A)
        for converted, expected in (
            (layout.gradient_to_host(M[0]), A.T @ M[0]),
            (layout.gradient_from_host(M[0]), inverse.T @ M[0]),
            (layout.hessian_to_host(M), A.T @ M @ A),
            (layout.hessian_from_host(M), inverse.T @ M @ inverse),
            (layout.covariance_to_host(M), inverse @ M @ inverse.T),
            (layout.covariance_from_host(M), A @ M @ A.T),
        ):
            np.testing.assert_allclose(converted, expected)

    def test_a_constrained_step_follows_the_prior_along_what_is_free_and_the_scan_elsewhere(self):
        noisy = H + 1e-3 * np.eye(6)
        report, detection = degen.analyze(SCAN.points, SCAN.normals), degen.detect_zhang(H, threshold=1)
        for verdict, twists in ((report, [one.twist for one in report.directions]), (detection, detection.twists)):
            across = np.array([0.01, -0.02, 0.03, -0.05, 0.04]) @ twists[1:]
            b = -noisy @ (across + 2 * FREE)
            np.testing.assert_allclose(degen.constrained_step(noisy, b, verdict), across, atol=1e-5)
            with_prior = degen.constrained_step(noisy, b, verdict, prior=0.3 * FREE)
            np.testing.assert_allclose(with_prior, across + 0.3 * FREE, atol=1e-5)
        with self.assertRaisesRegex(TypeError, "Report or a Detection, not bool"):
            degen.constrained_step(H, b, True)

    def test_the_uncertainty_is_wide_along_what_is_free_and_else_that_of_least_squares(self):
        room = sim.simulate(sim.room())
        hessian = degen.point_to_plane(room.points, room.normals).H
        held = degen.pose_uncertainty(hessian, 0.02, degen.analyze(room.points))
        np.testing.assert_allclose(held.covariance, 0.02**2 * np.linalg.inv(hessian), rtol=1e-3, atol=1e-12)

        residuals = np.random.default_rng(0).normal(0, 0.02, len(ROWS))
        blind = degen.pose_uncertainty(SCAN.points, SCAN.normals, residuals, degen.analyze_hessian(H), free_deviation=3)
        self.assertAlmostEqual(np.sqrt(FREE @ blind.covariance @ FREE), 3, delta=0.01)
        least_squares = 0.02**2 * np.linalg.pinv(H, 1e-9)
        self.assertTrue(0.5 < blind.covariance[5, 5] / least_squares[5, 5] < 10)
        np.testing.assert_allclose(blind.covariance @ blind.information, np.eye(6), atol=1e-4)
