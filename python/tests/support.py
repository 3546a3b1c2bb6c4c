import tempfile
import unittest
from pathlib import Path

import degen

ROOT = Path(__file__).resolve().parents[2]


def at(x, y=0, z=0, yaw=0):
    return degen.se3_exp((0, 0, 0, x, y, z)) @ degen.se3_exp((0, 0, yaw, 0, 0, 0))


def numbers_of(report):
    return [[*direction.twist, direction.strength, direction.state] for direction in report.directions]


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
