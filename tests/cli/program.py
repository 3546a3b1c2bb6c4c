"""Runs the degen program, whose path CTest puts in the environment."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path


def run(*arguments, **options):
    command = [os.environ["DEGEN"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=600, **options)


def ask(*arguments):
    """The JSON objects that a command prints."""
    result = run(*arguments, "--json")
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def free_twists(report):
    return [direction["twist"] for direction in report["directions"] if direction["state"] == "free"]


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def track(self, folder, *options, out="out.tum"):
        """The rows that odometry writes."""
        result = run("odometry", folder, "--out", self.folder / out, *options)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.messages = result.stderr
        return [[float(word) for word in line.split()] for line in (self.folder / out).read_text().splitlines()]

    def simulate(self, scene, name, *options):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        ask("simulate", scene, "--out", path, *options)
        return path
