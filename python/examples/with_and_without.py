"""Tracks a run with one point-to-point ICP, alone and with Guard, and plots both maps from above.

    python3 with_and_without.py RUN METRES OUT.png

RUN is a folder of scans or a recording. METRES is the true distance from its first pose to its last.
"""
import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.spatial import KDTree

import degen

Array = NDArray[np.float64]
VOXEL = 0.25  # Metres, for indoors. Voxels and kernel are those of the benchmarks' plain ICP.


def moved(pose: Array, points: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def thinned(points: Array, voxel: float) -> Array:
    return points[degen.downsample(points, voxel)]


def icp(source: Array, target: Array, pose: Array) -> Array:
    """Point-to-point, under a shrinking Geman-McClure kernel. It knows nothing of degeneracy."""
    tree = KDTree(target)
    for iteration in range(30):
        kernel = max(VOXEL / 2, 0.8**iteration)
        points = moved(pose, source)
        distances, nearest = tree.query(points)
        root_weights = (distances < 3 * kernel + VOXEL) / (1 + (distances / (2 * kernel))**2)
        jacobian = np.vstack([np.hstack([np.cross(points, axis), np.tile(axis, (len(points), 1))])
                              for axis in np.eye(3)])
        errors, scale = (target[nearest] - points).T.ravel(), np.tile(root_weights, 3)
        pose = degen.se3_exp(np.linalg.lstsq(jacobian * scale[:, None], errors * scale, rcond=None)[0]) @ pose
    return pose


def track(sweeps: list[Array], is_guarded: bool) -> list[Array]:
    """Both sides start each match from constant velocity, and use no other sensor."""
    guard, poses, target = degen.Guard(), [np.eye(4), np.eye(4)], np.empty((0, 3))
    for sweep in sweeps:
        guess = guard.predict() if is_guarded else poses[-1] @ np.linalg.inv(poses[-2]) @ poses[-1]
        points = thinned(sweep, VOXEL)
        found = icp(thinned(points, 1.5 * VOXEL), target, guess) if len(target) else guess
        poses.append(guard.correct(sweep, guess, found).pose if is_guarded else found)
        target = thinned(np.vstack([target, moved(poses[-1], points)]), VOXEL)
    return poses[2:]


def main(path: str, metres: float, out: str) -> None:
    sweeps = [np.array(sweep.points, dtype=float) for sweep in degen.Run(path)]
    walls = [sweep[degen.classify(sweep).classes == degen.PointClass.wall] for sweep in sweeps]
    runs = {"ICP alone": track(sweeps, False), "The same ICP with degen": track(sweeps, True)}
    x, y = runs["The same ICP with degen"][-1][:2, 3]
    turn = degen.se3_exp((0, 0, -np.arctan2(y, x), 0, 0, 0))  # So that the run goes from left to right.
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    for axes, (name, poses), colour in zip(figure.subplots(2, sharex=True), runs.items(), ("crimson", "royalblue")):
        length = np.linalg.norm(poses[-1][:3, 3])
        title = f"{name}: {length:.1f} m of {metres:g} m, {abs(length - metres):.1f} m off"
        print(title)
        cloud = np.vstack([moved(turn @ pose, points) for pose, points in zip(poses, walls)])
        axes.plot(*cloud[:, :2].T, ",", color="dimgrey")
        axes.plot(*np.array([(turn @ pose)[:2, 3] for pose in poses]).T, ".-", color=colour, label="estimated poses")
        axes.axvline(metres, color="green", linestyle="--", label="true end")
        axes.set(title=title, aspect="equal", xlim=(-0.5 * metres, 2 * metres), ylim=(-0.22 * metres, 0.22 * metres))
        axes.legend(loc="lower left", ncol=2, borderaxespad=0.2)
    axes.set_xlabel("metres")
    figure.savefig(out)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]), sys.argv[3])
