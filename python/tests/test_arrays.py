"""What goes in: any layout without a copy, and errors that name what is wrong."""
import sys
import threading
import tracemalloc
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from support import at, numbers_of

import degen
from degen import sim

POINTS = sim.simulate(sim.corridor(), pose=at(0, 0.3, yaw=0.4)).points.astype(np.float32)


def layouts(points):
    records = np.zeros(len(points), [("ring", "u1"), ("xyz", points.dtype, 3)])
    records["xyz"] = points
    frozen = points.copy()
    frozen.flags.writeable = False
    return {
        "rows": points,
        "columns": np.asfortranarray(points),
        "with intensity": np.hstack([points, points[:, :1]])[:, :3],
        "every other": np.repeat(points, 2, axis=0)[::2],
        "backwards": points[::-1, ::-1].copy()[::-1, ::-1],
        "unaligned": records["xyz"],
        "big-endian": points.astype(points.dtype.newbyteorder(">")),
        "read-only": frozen,
    }


class Arrays(unittest.TestCase):
    def test_masked_points_are_missing(self):
        corridor = sim.simulate(sim.corridor()).points
        both = np.vstack([corridor, sim.simulate(sim.room(6, 2, 2)).points])
        mask = np.zeros(both.shape, bool)
        mask[len(corridor):, 0] = True
        report = degen.analyze(np.ma.array(both, mask=mask))
        self.assertEqual((report.points, report.count("free")), (len(corridor), 1))
        self.assertEqual(degen.analyze(1000 * corridor).status, "not_in_metres")

    def test_every_layout_gives_the_same_report_without_a_copy(self):
        for dtype in (np.float32, np.float64):
            expected = numbers_of(degen.analyze(POINTS.astype(dtype)))
            for name, points in layouts(POINTS.astype(dtype)).items():
                with self.subTest(name, dtype=dtype):
                    tracemalloc.start()
                    report = degen.analyze(points)
                    peak = tracemalloc.get_traced_memory()[1]
                    tracemalloc.stop()
                    self.assertLess(peak, POINTS.nbytes / 10)
                    self.assertEqual(numbers_of(report), expected)

    def test_values_of_any_number_type_and_stride_are_read(self):
        for dtype in ("u1", "i2", ">u4", "i8", "f4", "f8"):
            factors = np.array([9, 0, 5, 0, 1], dtype)[::-2]
            np.testing.assert_allclose(degen.p2d_weights(factors), [1, 0.5, 0])

    def test_a_wrong_shape_or_type_is_named(self):
        for given, error, words in (
            (POINTS.T, ValueError, r"N x 3 .* \(3, \d+\); pass array.T"),
            (np.ones((9, 4)), ValueError, r"\(9, 4\).*\[:, :3\]"),
            (POINTS[:, :2], ValueError, "analyze_2d"),
            (np.ones((4, 5, 3)), ValueError, "reshape"),
            (np.eye(6), ValueError, "analyze_hessian"),
            (np.ones(3), ValueError, r"shape \(3,\)"),
            (2.5, ValueError, r"shape \(\)"),
            (POINTS.astype(np.int32), TypeError, "float32 or float64, not of int32"),
            (POINTS.astype(np.float16), TypeError, "float16"),
            (POINTS.astype(complex), TypeError, "complex128"),
            (POINTS.astype(object), TypeError, "object"),
            (np.zeros(9, [("x", "f4"), ("y", "f4"), ("z", "f4")]), TypeError, "'x'"),
            (sim.simulate(sim.field()), TypeError, "not Scan; pass its .points"),
            (None, TypeError, "NoneType"),
            ("scan.pcd", TypeError, "not str"),
        ):
            with self.subTest(words), self.assertRaisesRegex(error, words):
                degen.analyze(given)

    def test_other_mistakes_are_named(self):
        guard = degen.Guard()
        for call, words in (
            (lambda: guard.relocate(np.eye(3)), r"4 x 4 array, not one of shape \(3, 3\)"),
            (lambda: guard.relocate(at(1).T), "transposed"),
            (lambda: guard.relocate(np.diag([2, 2, 2, 1])), "rotation"),
            (lambda: guard.relocate(np.diag([1, 1, -1, 1])), "rotation"),
            (lambda: guard.relocate(np.full((4, 4), np.nan)), "finite"),
            (lambda: guard.add_imu(0, [1, 2], [0, 0, 9.8]), r"array of 3, not one of shape \(2,\)"),
            (lambda: guard.predict(point_times=POINTS), "one-dimensional"),
            (lambda: degen.Odometry().update(POINTS, point_times=[0, 1]), "one time for each point"),
            (lambda: degen.analyze(POINTS, POINTS[1:]), "one normal for each point"),
            (lambda: degen.analyze(POINTS, viewpoint="map"), "automatic, single, none, not 'map'"),
            (lambda: degen.analyze(POINTS, min_range=-1), "min_range"),
            (lambda: degen.analyze_2d(POINTS), r"N x 2 .*\[:, :2\]"),
            (lambda: degen.write_trajectory("no/such.tum", np.full((1, 4, 4), np.nan)), "not finite"),
            (lambda: degen.detect_zhang(np.eye(5)), "6 x 6"),
            (lambda: degen.analyze_hessian(np.eye(3)), "analyze_planar"),
            (lambda: degen.analyze_hessian(np.ones(6)), "two-dimensional"),
            (lambda: degen.analyze_hessian(np.eye(9), pose_columns=(0, 7)), "within the matrix"),
            (lambda: degen.Layout(np.zeros((6, 6))), "regular"),
            (lambda: degen.constrained_step(np.eye(6), np.ones(6), degen.analyze_planar(np.eye(3))), "six directions"),
            (lambda: degen.pose_uncertainty(POINTS, POINTS, [0.1], degen.analyze(POINTS)), "one residual for each"),
            (lambda: degen.pose_uncertainty(np.eye(6), -1, degen.analyze(POINTS)), "noise"),
            (lambda: degen.register_scans(POINTS, POINTS, max_distance=11), "max_distance"),
            (lambda: degen.write_pcd("no/such.pcd", POINTS, times=[1]), "one time for each point"),
            (lambda: degen.write_pcd("no/such.pcd", POINTS[:1], labels=[-1]), "whole numbers"),
            (lambda: degen.write_pcd("no/such.pcd", POINTS[:1], labels=[0.5]), "whole numbers"),
            (lambda: degen.Odometry("loam"), "one of default, none"),
            (lambda: degen.SurveyOptions(threads=0), "threads"),
            (lambda: sim.Sensor([[0, 0, 0]]), "ray"),
        ):
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                call()

    def test_bad_data_gives_a_status(self):
        for points in (np.empty((0, 3)), np.full((99, 3), np.nan), np.broadcast_to([1.0, 2, 3], (99, 3)), [[1, 2, 3]]):
            report = degen.analyze(points)
            self.assertEqual((report.status, report.count("free")), ("too_few_points", 6))
            self.assertEqual(degen.Odometry().update(points).status, "too_few_points")

    def lets_another_thread_run(self, call, start_work=lambda: None):
        # With so long an interval, Python never takes the GIL from a thread: the call must give it up.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        wake, ran = threading.Event(), []
        thread = threading.Thread(target=lambda: (wake.wait(), ran.append(True)))
        thread.start()
        self.addCleanup(thread.join)
        start_work()
        wake.set()
        for _ in range(2000):
            if not ran:
                call()
        return bool(ran)

    def test_another_thread_runs_during_a_call(self):
        for call in (degen.analyze, degen.Odometry().update, degen.AdaptiveVoxels, degen.classify, degen.Site,
                     lambda points: degen.register_scans(points, points)):
            self.assertTrue(self.lets_another_thread_run(lambda: call(POINTS)), call)

    def test_another_thread_runs_while_a_call_waits_for_a_busy_tracker(self):
        street = sim.simulate(sim.street(), sim.spinning32()).points

        def start_update():
            busy = threading.Thread(target=odometry.update, args=[street], kwargs={"time": 0})
            busy.start()
            self.addCleanup(busy.join)

        for name, call in {
            "add_imu": lambda: odometry.add_imu(0, (0, 0, 0), (0, 0, 9.81)),
            "add_prior": lambda: odometry.add_prior(0, np.identity(4)),
            "health": lambda: odometry.health,
            "error_bound": lambda: odometry.error_bound,
        }.items():
            odometry = degen.Odometry()
            # The calls may all fall before the update, or after it, and then have nothing to wait for.
            self.assertTrue(any(self.lets_another_thread_run(call, start_update) for _ in range(100)), name)

    def test_threads_may_share_an_analyzer(self):
        analyzer = degen.Analyzer()
        clouds = [POINTS, sim.simulate(sim.street(), sim.spinning32()).points]
        expected = [numbers_of(degen.analyze(cloud)) for cloud in clouds]
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(map(numbers_of, pool.map(analyzer.analyze, 50 * clouds))), 50 * expected)
