"""The installed stubs, as a type checker sees them, and the docstrings."""
import ast
import pickle
import subprocess
import sys
from pathlib import Path

import degen
from degen import sim
from support import ROOT, InFolder


class Stubs(InFolder):
    def check_types(self, *files):
        command = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "--cache-dir", self.folder, *files]
        return subprocess.run(command, capture_output=True, text=True, cwd=self.folder).stdout

    def test_every_exported_name_has_its_stub(self):
        for module in (degen, sim):
            stub = ast.parse(Path(module.__file__).with_suffix(".pyi").read_text())
            self.assertEqual({node.name for node in stub.body if hasattr(node, "name")}, set(module.__all__) - {"sim"})

    def test_a_type_checker_passes_the_examples_and_finds_mistakes(self):
        (self.folder / "wrong.py").write_text(
            "import degen\n"
            "degen.analyze([[1.0, 2.0, 3.0]], min_range='far')\n"
            "degen.Odometry().update([[1.0, 2.0, 3.0]]).report.directions[0].strenght\n"
            "count: str = degen.read_cloud('a.pcd').points\n"
            "layout = degen.Layout.kiss_icp(degen.se3_exp([0.0] * 6))\n"
            "degen.pose_uncertainty([[1.0]], 0.02, degen.analyze_hessian([[1.0]], layout)).covariance.shape\n"
            "degen.pose_uncertainty([[1.0]], 0.02, layout)\n"
            "[sweep.pionts for sweep in degen.Run('a.bag')]\n"
        )
        said = self.check_types("wrong.py", *(ROOT / "python/examples").glob("*.py"))
        places = [line.split(": ")[0] for line in said.splitlines() if ": error" in line]
        self.assertEqual(places, [f"wrong.py:{line}" for line in (2, 3, 4, 7, 8)], said)

    def test_a_result_pickles_under_either_module(self):
        report = degen.analyze(sim.simulate(sim.corridor()).points)
        stored = pickle.dumps(report, 0)
        for form in stored, stored.replace(b"cdegen\n", b"cdegen._records\n"):
            self.assertEqual(str(pickle.loads(form)), str(report))

    def test_every_exported_name_is_documented(self):
        for module in (degen, sim):
            for name in module.__all__:
                self.assertRegex(getattr(module, name).__doc__, r"(?m)^(?!\w+\(\w).*\w \w.*[.:]$", name)
