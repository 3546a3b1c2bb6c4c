"""Puts Guard round a point-to-plane ICP that is written in NumPy, in a simulated bare corridor with wheels."""
from typing import Optional

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import degen
from degen import sim

Array = NDArray[np.float64]


def moved(pose: Array, points: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def thinned(sweep: Array) -> Array:
    return sweep[degen.downsample(sweep, 0.2)]


def icp(sweep: Array, target: Array, guess: Array) -> Array:
    """The pose that lays the sweep on the target. It knows nothing of degeneracy."""
    source, tree, normals = thinned(sweep), KDTree(target), degen.neighbour_normals(target)
    pose = guess
    for _ in range(15):
        points = moved(pose, source)
        distances, nearest = tree.query(points)
        is_near = distances < 0.5
        p, q, n = points[is_near], target[nearest[is_near]], normals[nearest[is_near]]
        jacobian = np.hstack([np.cross(p, n), n])
        step = np.linalg.lstsq(jacobian, np.einsum("ij,ij->i", n, q - p), rcond=None)[0]
        pose = degen.se3_exp(step) @ pose
    return pose


def final_error(is_guarded: bool) -> float:
    """Metres, after 10 m on wheels that count 2 % too much."""
    guard = degen.Guard()
    target: Optional[Array] = None
    pose = last_wheels = np.eye(4)
    for i in range(41):
        truth = degen.se3_exp((0, 0, 0, 0.25 * i, 0, 0))
        wheels = degen.se3_exp((0, 0, 0, 0.255 * i, 0, 0))
        sweep = sim.simulate(sim.corridor(), sim.spinning16(), truth, seed=i).points

        guess = guard.predict(prior=wheels) if is_guarded else pose @ np.linalg.inv(last_wheels) @ wheels
        found = guess if target is None else icp(sweep, target, guess)
        pose = guard.correct(sweep, guess, found).pose if is_guarded else found

        target, last_wheels = moved(pose, thinned(sweep)), wheels
    return float(np.linalg.norm(pose[:3, 3] - truth[:3, 3]))


if __name__ == "__main__":
    print(f"alone: {final_error(False):.2f} m off")
    print(f"guarded: {final_error(True):.2f} m off")
