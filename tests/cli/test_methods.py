"""compare and classify."""
import struct

from program import InFolder, ask, run


class Methods(InFolder):
    def test_compare_lists_every_detector_and_waits_for_history(self):
        for seed in range(11):
            self.simulate("corridor", f"{seed}.pcd", "--seed", seed)
        lines = [line["detectors"] for line in ask("compare", self.folder)]
        self.assertEqual(set(lines[0]), {"default", "zhang", "condition_number", "chi_squared", "dbscan", "p2d", "drpm",
                                         "xicp", "schur"})
        self.assertEqual([name for name, verdict in lines[0].items() if verdict["degenerate"] is None],
                         ["dbscan", "p2d"])
        self.assertIsNotNone(lines[-1]["p2d"]["degenerate"])
        self.assertGreater(lines[0]["default"]["free"][0][3], 0.999)
        self.assertIn("needs more scans", run("compare", self.folder / "0.pcd").stdout)

    def test_compare_scales_p2d_over_the_whole_run_unless_live(self):
        for step in range(12):
            self.simulate("room", f"{step}.pcd", "--seed", step, "--max-range", 12 - 0.6 * step)
        whole, live = ([line["detectors"]["p2d"] for line in ask("compare", self.folder, *flags)][1:]
                       for flags in ((), ("--live",)))
        scores = sorted(verdict["score"] for verdict in whole)
        self.assertEqual((scores[0], scores[-1]), (0, 1))
        self.assertTrue(0 < scores[1] and scores[-2] < 1)
        self.assertEqual([verdict["degenerate"] for verdict in whole], [verdict["score"] < 0.2 for verdict in whole])
        self.assertEqual([verdict["degenerate"] is None for verdict in live], [True] * 9 + [False] * 2)

    def test_patches_remove_the_phantom_eigenvalue(self):
        scan = self.simulate("corridor", "a.pcd")
        scores = [ask("compare", scan, "--normals", normals)[0]["detectors"]["zhang"]["score"]
                  for normals in ("neighbours", "patches")]
        self.assertGreater(scores[0], 50 * scores[1])

    def test_classify_writes_the_labels_that_it_counts(self):
        out = self.folder / "labelled.pcd"
        scan = self.simulate("room", "a.pcd")
        counts = ask("classify", scan, "--out", out)[0]["counts"]
        header, data = out.read_bytes().split(b"DATA binary\n")
        self.assertIn(b"FIELDS x y z label\n", header)
        labels = [row[3] for row in struct.iter_unpack("<fffI", data)]
        names = ("unknown", "ground", "wall", "roof", "edge")
        self.assertEqual(counts, {name: labels.count(number) for number, name in enumerate(names)})
        self.assertEqual(ask("classify", scan, "--up", "0,0,-1")[0]["counts"]["roof"], counts["ground"])
