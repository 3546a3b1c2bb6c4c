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


def read_rows(path):
    return [[float(word) for word in line.split()] for line in path.read_text().splitlines()]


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
        return read_rows(self.folder / out)

    def track_particles(self, log, *options):
        """The rows that particle_slam writes."""
        out = self.folder / "out.tum"
        program = Path(os.environ["DEGEN"]).with_name("particle_slam")
        subprocess.run([program, log, "--out", out, "--quiet", *options], check=True, timeout=900)
        return read_rows(out)

    def simulate(self, scene, name, *options):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        ask("simulate", scene, "--out", path, *options)
        return path
