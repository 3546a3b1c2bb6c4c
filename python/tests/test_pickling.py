"""Options pickle and copy. What has a state refuses, under every protocol."""
import copy
import pickle

import numpy as np
from support import InFolder, at

import degen
from degen import sim

COPIERS = [copy.copy, copy.deepcopy] + [
    lambda original, protocol=protocol: pickle.loads(pickle.dumps(original, protocol))
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1)
]
POINTS = sim.simulate(sim.room()).points


class Pickling(InFolder):
    def test_imu_options_and_a_layout_come_back(self):
        names = ("time_shift", "gyro_noise", "accel_noise", "gyro_walk", "accel_walk", "gyro_bias", "accel_bias")
        keywords = {"lidar_in_imu": at(1, 2, 3, 0.4), **{name: 0.1 * k for k, name in enumerate(names, 1)}}
        layout = degen.Layout.kiss_icp(at(1, 2, 3, 0.4))
        for copier in COPIERS:
            options = copier(degen.ImuOptions(**keywords))
            np.testing.assert_equal({name: getattr(options, name) for name in keywords}, keywords)
            np.testing.assert_array_equal(copier(layout).step_to_host(range(6)), layout.step_to_host(range(6)))

    def test_a_sensor_s_copy_takes_the_same_scan_and_is_its_own(self):
        sensor = sim.depth_camera(20, 15)
        sensor.min_range, sensor.max_range, sensor.noise, sensor.stray_share = 2.5, 5, 0.1, 0.2
        sensor.has_intensity = True
        for copier in COPIERS:
            twin = copier(sensor)
            np.testing.assert_equal(*(vars(sim.simulate(sim.corridor(), one)) for one in (twin, sensor)))
            twin.noise = 0
            self.assertEqual(sensor.noise, 0.1)

    def test_survey_options_come_back(self):
        keywords = dict(height=0.3, tilt=0.2, aid="imu", wheel_error=0.07, speed=1.5, floor=-1.0, threads=2,
                        is_odometry=True, look_alike=2.5)
        options = degen.SurveyOptions(sensor=sim.rosette(500), imu=degen.ImuOptions(gyro_noise=0.5), **keywords)
        site = degen.Site(POINTS)
        for copier in COPIERS:
            twin = copier(options)
            np.testing.assert_array_equal(degen.sweep_at(site, at(0), twin), degen.sweep_at(site, at(0), options))
            state = list(twin.__getstate__())
            self.assertEqual(state.pop(5).gyro_noise, 0.5)
            self.assertEqual(state[1:], list(keywords.values()))

    def test_every_other_class_refuses(self):
        degen.write_pcd(self.folder / "a.pcd", POINTS)
        site = degen.Site(POINTS)
        for original in (
            degen.Guard(), degen.Odometry(), degen.Analyzer(), degen.DbscanDetector(), degen.P2dDetector(), site,
            degen.Localizer(site, at(0), 1), degen.AdaptiveVoxels(POINTS), degen.Run(self.folder), sim.Scene(),
        ):
            for copier in COPIERS:
                with self.assertRaisesRegex(TypeError, f"cannot pickle or copy a {type(original).__name__}"):
                    copier(original)
