"""On real sweeps, Python gives what the C++ program gives."""
import json
import os
import subprocess
import unittest
import warnings
from pathlib import Path

import numpy as np
from support import InFolder, numbers_of

import degen

DATA, PROGRAM = os.environ.get("DEGEN_DATA"), os.environ.get("DEGEN")


def ask(*arguments):
    printed = subprocess.run([PROGRAM, *arguments, "--json"], capture_output=True, check=True).stdout
    return [json.loads(line) for line in printed.splitlines()]


@unittest.skipUnless(DATA and PROGRAM, "DEGEN_DATA or DEGEN is not set")
class RealData(InFolder):
    def test_the_verdicts_are_equal(self):
        files = [*Path(DATA, "real").glob("*.pcd"), *Path(DATA, "sweeps").iterdir()]
        self.assertGreater(len(files), 10)
        for path in files:
            with self.subTest(path.name), warnings.catch_warnings():
                warnings.simplefilter("ignore", degen.DataWarning)
                cloud = degen.read_cloud(path)
                report = degen.analyze(cloud.points, origin=cloud.sensor_pose[:3, 3])
                (expected,) = ask("analyze", path)
                rows = [[*one["twist"], one["strength"], one["state"]] for one in expected["directions"]]
                self.assertEqual(numbers_of(report), rows)

    def test_the_trajectories_are_equal(self):
        for name, aids, end in (
            ("sequences/corridor-vlp16/scans", {}, None),
            ("sequences/street-imu-hdl64/scans", {"imu": "sequences/street-imu-hdl64/imu.csv"}, 10),
            ("laser2d/intel.clf", {}, 30),
        ):
            with self.subTest(name):
                aids = {key: Path(DATA, file) for key, file in aids.items()}
                run = degen.Run(Path(DATA, name), end=end, **aids)
                odometry, results = degen.Odometry(**run.tracker_options), []
                for sweep in run:
                    sweep.feed(odometry)
                    results.append(odometry.update(sweep.points, **sweep.info))
                flags = [f"--{key}={value}" for key, value in {**aids, "to": end}.items() if value]
                lines = ask("odometry", Path(DATA, name), "--out", self.folder / "out.kitti", *flags)
                self.assertEqual([result.error_bound for result in results], [line["error_bound"] for line in lines])
                expected = np.loadtxt(self.folder / "out.kitti").reshape(-1, 3, 4)
                np.testing.assert_allclose([result.pose[:3] for result in results], expected, atol=1e-6)
