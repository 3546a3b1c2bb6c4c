"""Scenes and sensors whose free motions are known, for tests.

    scan = sim.simulate(sim.corridor(), sim.spinning16())

In the ready-made scenes, the origin is a good place for the sensor, and the long ones run along x.
"""
from typing import TYPE_CHECKING, Any

from . import _records

_members = _records._members_of(__name__)
globals().update(_members)
__all__ = list(_members)

if TYPE_CHECKING:  # In a checkout. An installed package has stubs.
    def __getattr__(name: str) -> Any: ...
