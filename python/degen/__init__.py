"""Tells a LiDAR SLAM system which motions a scan cannot pin down, and what to do about them.

    report = degen.analyze(points)
    print(report)  # free: translation along (1.00, 0.00, 0.00)

Points are N x 3 arrays in metres, poses are 4 x 4 arrays, and a twist is [rx ry rz tx ty tz].
"""
from typing import TYPE_CHECKING, Any

from . import _core, _records, sim  # type: ignore[attr-defined]  # _core is compiled.

_members = _records._members_of(__name__)
globals().update(_members, sim=sim)
__all__ = [*_members, "sim"]
__version__ = _core._version

if TYPE_CHECKING:  # In a checkout. An installed package has stubs.
    def __getattr__(name: str) -> Any: ...
