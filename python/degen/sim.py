"""Scenes and sensors whose free motions are known, for tests.

    scan = sim.simulate(sim.corridor(), sim.spinning16())

In the ready-made scenes, the origin is a good place for the sensor, and the long ones run along x.
"""
from ._core import (
    Scene, Sensor, avia, bushes, corridor, depth_camera, field, long_range, mid360, os1, pipe, planar_laser, poles,
    room, rosette, simulate, spinning, spinning16, spinning32, spinning64, street, tank, tunnel,
)
from ._records import Scan

__all__ = [
    "Scan", "Scene", "Sensor", "avia", "bushes", "corridor", "depth_camera", "field", "long_range", "mid360", "os1",
    "pipe", "planar_laser", "poles", "room", "rosette", "simulate", "spinning", "spinning16", "spinning32",
    "spinning64", "street", "tank", "tunnel",
]
