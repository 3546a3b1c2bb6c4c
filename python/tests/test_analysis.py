"""The verdict, the published detectors and the geometry, against what NumPy or the scene says."""
import json
import pickle
import re
import unittest

import numpy as np
from support import ROOT, at, numbers_of

import degen
from degen import sim

CORRIDOR = sim.simulate(sim.corridor(), pose=at(0, 0.3, yaw=0.4))
ROOM = sim.simulate(sim.room())


def is_along(twist, other):
    return abs(twist @ other) > 0.999 * np.linalg.norm(twist) * np.linalg.norm(other)


class Analysis(unittest.TestCase):
    def test_a_corridor_leaves_its_axis_free(self):
        for report in (degen.analyze(CORRIDOR.points), degen.Analyzer().analyze(CORRIDOR.points, CORRIDOR.normals)):
            self.assertIs(report.degenerate, True)
            self.assertEqual((report.status, report.count(degen.State.free)), (degen.Status.ok, 1))
            self.assertTrue(is_along(report.directions[0].twist, CORRIDOR.free_motions[0]))
            self.assertEqual(str(report), "free: translation along (0.92, -0.39, 0.00)")
            self.assertEqual(json.dumps([report.status, report.directions[0].state]), '["ok", "free"]')
            self.assertEqual(numbers_of(pickle.loads(pickle.dumps(report))), numbers_of(report))
        self.assertEqual(repr(degen.analyze(ROOM.points)), "<Report all motions are constrained>")

    def test_every_scene_has_its_own_free_motions(self):
        for scene in (sim.tunnel, sim.pipe, sim.field, sim.tank, sim.poles, sim.bushes, sim.street):
            scan = sim.simulate(scene(), sim.spinning32())
            self.assertEqual(degen.analyze(scan.points).count("free"), len(scan.free_motions), scene)
        axis = degen.analyze(sim.simulate(sim.tank(10)).points).directions[0].axis
        self.assertTrue(axis.turns)
        np.testing.assert_allclose(axis.through[:2], [-3, 2], atol=0.05)

    def test_min_range_hides_the_robot(self):
        points = sim.simulate(sim.corridor().add_box((-0.9, -0.5, -1), (-0.6, 0.5, 0.5))).points
        self.assertFalse(degen.analyze(points).degenerate)
        self.assertTrue(degen.analyze(points, min_range=0.9).degenerate)
        self.assertTrue(degen.Guard(min_range=0.9).correct(points, at(0), at(0)).report.degenerate)

    def test_a_2d_scan_has_three_directions(self):
        report = degen.analyze_2d(sim.simulate(sim.corridor(), sim.planar_laser()).points[:, :2])
        self.assertEqual([direction.state for direction in report.directions], ["free", "constrained", "constrained"])
        self.assertTrue(is_along(report.directions[0].twist, [0, 0, 0, 1, 0, 0]))

    def test_the_enums_have_the_names_of_the_headers(self):
        headers = re.sub("//.*", "", "".join(path.read_text() for path in (ROOT / "include").rglob("*.hpp")))
        for kind in (degen.Status, degen.State, degen.SourceState, degen.Fault, degen.PointClass):
            body = re.search(rf"enum class {kind.__name__} : \S+ {{(.*?)}}", headers, re.S)[1]
            self.assertEqual(re.findall("[a-z_]+", body), list(kind.__members__))


class Methods(unittest.TestCase):
    def test_the_system_and_zhangs_rule_agree_with_numpy(self):
        p, n = CORRIDOR.points, CORRIDOR.normals
        e, w = np.random.default_rng(0).uniform(0, 1, (2, len(p)))
        jacobian = np.hstack([np.cross(p, n), n])
        system = degen.point_to_plane(p, n, e, w)
        np.testing.assert_allclose(system.H, jacobian.T * w @ jacobian, atol=1e-6)
        np.testing.assert_allclose(system.b, jacobian.T * w @ e, atol=1e-6)
        values, vectors = np.linalg.eigh(system.H)
        detection = degen.detect_zhang(system.H, threshold=values[2:4].mean())
        self.assertEqual(detection.free_count, 3)
        self.assertTrue(all(map(is_along, detection.twists, vectors.T)))

    def test_each_detector_flags_the_corridor(self):
        p, n = CORRIDOR.points, CORRIDOR.normals
        hessian = degen.point_to_plane(p, n).H
        detections = [rule(p, n) for rule in (degen.detect_xicp, degen.detect_drpm)] + [
            degen.detect_condition_number(hessian), degen.detect_schur(hessian), degen.detect_chi_squared(hessian)
        ]
        for detection in detections:
            flagged = detection.twists[: detection.free_count]
            self.assertTrue(any(is_along(twist, CORRIDOR.free_motions[0]) for twist in flagged), detection)
        self.assertEqual(degen.detect_xicp(p, n, loose_sum=1e9, strong_sum=1e9).free_count, 6)

    def test_detectors_with_a_history_flag_the_scan_that_differs(self):
        scans = [sim.simulate(sim.room(), seed=seed) for seed in range(12)] + [CORRIDOR]
        run = [degen.p2d_factors(scan.points, degen.AdaptiveVoxels(scan.points)) for scan in scans]
        self.assertEqual([verdict.degenerate for verdict in degen.detect_p2d(run)], 12 * [False] + [True])
        p2d, dbscan = degen.P2dDetector(warm_up=5), degen.DbscanDetector(warm_up=5)
        for verdicts in (
            [p2d.update(factors) for factors in run],
            [dbscan.update(degen.point_to_plane(scan.points, scan.normals).H) for scan in scans],
        ):
            self.assertEqual((verdicts[0].status, verdicts[-1].degenerate), ("warming_up", True))
        with self.assertRaisesRegex(TypeError, "p2d_factors"):
            p2d.update(np.eye(6))

    def test_a_leaf_has_the_moments_of_its_points(self):
        voxels = degen.AdaptiveVoxels(ROOM.points)
        leaves = voxels.find(ROOM.points)
        np.testing.assert_array_equal(np.bincount(leaves), voxels.counts)
        largest = voxels.counts.argmax()
        members = ROOM.points[leaves == largest]
        np.testing.assert_allclose(voxels.means[largest], members.mean(0))
        np.testing.assert_allclose(voxels.covariances[largest], np.cov(members.T, bias=True), atol=1e-3)
        self.assertEqual(voxels.shapes.shape, (len(voxels),))
        self.assertLess(len(degen.AdaptiveVoxels(ROOM.points, adaptive=False)), len(voxels))
        self.assertEqual(voxels.find([[99.0, 0, 0], [np.nan, 0, 0]]).tolist(), [-1, -1])

    def test_classes_and_weights(self):
        scan = sim.simulate(sim.room(), sim.spinning32())
        classes = degen.classify(scan.points).classes
        self.assertGreater(np.mean(classes[scan.normals[:, 2] > 0.9] == degen.PointClass.ground), 0.8)
        self.assertGreater(np.mean(classes[abs(scan.normals[:, 2]) < 0.1] == degen.PointClass.wall), 0.7)
        np.testing.assert_allclose(degen.damm_weights([[1.0, 0, 0]] * 4 + [[0, 1.0, 0]]), [1, 1, 1, 1, 0.25])
