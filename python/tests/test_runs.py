"""A run's length and second pass, a recording's topics, and written clouds."""
import itertools
import sys
import warnings

import numpy as np
from support import ROOT, InFolder, at

import degen

sys.path.append(str(ROOT / "tests/cli"))
import recordings  # noqa: E402

POINTS = np.random.default_rng(0).uniform(-9, 9, (50, 3)).astype(np.float32)


def ticks_of(sweeps):
    return [round(10 * (sweep.time - recordings.START)) for sweep in sweeps]


class Runs(InFolder):
    def setUp(self):
        super().setUp()
        for tick in range(5):
            degen.write_pcd(self.folder / f"{recordings.START}.{tick}00000.pcd", POINTS)
        (self.folder / "recorded").mkdir()
        self.recording = self.folder / "recorded" / "a.db3"
        messages = [
            (topic, kind, tick, recordings.cloud(recordings.Wire(True), tick, POINTS.tobytes()).bytes())
            for topic, kind, count in (("/points", "sensor_msgs/msg/PointCloud2", 5), ("/own", "my/msg/Thing", 2))
            for tick in range(count)
        ]
        recordings.db3(self.recording, messages).close()

    def test_a_run_has_a_length_and_a_second_pass(self):
        for path in (self.folder, self.recording):
            for selection, ticks in (({}, [0, 1, 2, 3, 4]), ({"start": 0.15, "end": 0.35}, [2, 3])):
                with self.subTest(path.name, **selection):
                    run = degen.Run(path, **selection)
                    self.assertEqual((len(run), ticks_of(run), ticks_of(run)), (len(ticks), ticks, ticks))

    def test_a_loop_goes_on_where_the_last_broke_off_and_an_ended_iterator_stays_so(self):
        run = degen.Run(self.folder)
        self.assertEqual(ticks_of([next(run)]), [0])
        sweeps = iter(run)
        self.assertEqual([ticks_of(itertools.islice(sweeps, 3)) for _ in range(3)], [[1, 2, 3], [4], []])

    def test_a_recording_lists_its_topics(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            topics = [(one.name, one.type, one.message_count) for one in degen.read_topics(self.recording)]
        self.assertEqual(topics, [("/own", "my/msg/Thing", 2), ("/points", "sensor_msgs/msg/PointCloud2", 5)])
        for path in (self.folder, self.folder / "none.bag", next(self.folder.glob("*.pcd"))):
            with self.assertRaisesRegex(degen.ReadError, path.name):
                degen.read_topics(path)

    def test_a_written_cloud_has_its_fields(self):
        path, count = self.folder / "a.pcd", np.arange(len(POINTS))
        degen.write_pcd(path, POINTS, times=count / 500, intensities=2 * count, labels=count % 5, sensor_pose=at(1, 2))
        header, data = path.read_bytes().split(b"DATA binary\n")
        self.assertIn(b"FIELDS x y z label time intensity\nSIZE 4 4 4 4 8 4\n", header)
        self.assertIn(b"VIEWPOINT 1 2 0 1 0 0 0\n", header)
        stored = np.frombuffer(data, "3<f4, <u4, <f8, <f4")
        fields = [stored[name] for name in stored.dtype.names]
        np.testing.assert_equal(fields, [POINTS, count % 5, count / 500, 2 * count])
        far = POINTS + np.array([5e5, 4e6, 0])
        degen.write_pcd(path, far)
        np.testing.assert_array_equal(degen.read_cloud(path).points, far)
        with self.assertRaises(degen.WriteError):
            degen.write_pcd(self.folder / "no" / "such.pcd", POINTS)
