"""Tracks a run with one point-to-plane ICP, alone and with Guard, and plots both maps from above.

    python3 with_and_without.py RUN REFERENCE OUT.png

RUN is a folder of scans or a recording. REFERENCE is a TUM or KITTI file with a pose for each scan.
"""
import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.spatial import KDTree

import degen

Array = NDArray[np.float64]
VOXEL = 0.5  # Metres, for a campus. Voxels and kernel are those of the benchmarks' plain ICP.


def moved(pose: Array, points: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def thinned(points: Array, voxel: float) -> Array:
    return points[degen.downsample(points, voxel)]


def icp(source: Array, target: Array, pose: Array) -> Array:
    """Under a shrinking Geman-McClure kernel. It knows nothing of degeneracy."""
    tree, normals = KDTree(target), degen.neighbour_normals(target)
    for iteration in range(20):
        kernel = max(VOXEL / 2, 0.8**iteration)
        points = moved(pose, source)
        distances, nearest = tree.query(points)
        errors = np.einsum("ij,ij->i", normals[nearest], target[nearest] - points)
        root_weights = (distances < 3 * kernel + VOXEL) / (1 + (errors / kernel)**2)
        jacobian = root_weights[:, None] * np.hstack([np.cross(points, normals[nearest]), normals[nearest]])
        pose = degen.se3_exp(np.linalg.lstsq(jacobian, root_weights * errors, rcond=None)[0]) @ pose
    return pose


def track(sweeps: list[Array], is_guarded: bool) -> tuple[Array, Array]:
    """The poses and the map. Both sides start each match from constant velocity, and use no other sensor."""
    guard, poses, target, step = degen.Guard(), [np.eye(4)], np.empty((0, 3)), np.zeros(6)
    for sweep in sweeps:
        guess = guard.predict() if is_guarded else poses[-1] @ degen.se3_exp(step)
        points = thinned(sweep, VOXEL)
        found = icp(thinned(points, 1.5 * VOXEL), target, guess) if len(target) else guess
        poses.append(guard.correct(sweep, guess, found).pose if is_guarded else found)
        step = degen.se3_log(np.linalg.inv(poses[-2]) @ poses[-1])
        target = thinned(np.vstack([target, moved(poses[-1], points)]), VOXEL)
    return np.array(poses[1:]), target


def main(path: str, reference: str, out: str) -> None:
    sweeps = [np.array(sweep.points, dtype=float) for sweep in degen.Run(path)]
    true_poses = np.array(degen.read_trajectory(reference).poses)
    if len(true_poses) != len(sweeps):
        sys.exit(f"{reference} has {len(true_poses)} poses for {len(sweeps)} scans")
    truth = (np.linalg.inv(true_poses[0]) @ true_poses)[:, :3, 3]
    middle, reach = (truth.min(axis=0) + truth.max(axis=0)) / 2, np.ptp(truth, axis=0).max()
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    for axes, is_guarded in zip(figure.subplots(1, 2, sharey=True), (False, True)):
        poses, cloud = track(sweeps, is_guarded)
        worst = np.linalg.norm(poses[:, :3, 3] - truth, axis=1).max()
        title = f"{'The same ICP with degen' if is_guarded else 'ICP alone'}: up to {worst:.1f} m off"
        print(title)
        axes.plot(*cloud[:, :2].T, ".", markersize=1, color="dimgrey", alpha=0.25)
        axes.plot(*truth[:, :2].T, color="limegreen", linewidth=4, label="reference")
        axes.plot(*poses[:, :2, 3].T, color="mediumblue" if is_guarded else "crimson", label="estimate")
        axes.set(title=title, aspect="equal", xlabel="metres", xlim=middle[0] + np.array([-1.2, 1.2]) * reach,
                 ylim=middle[1] + np.array([-1, 1]) * reach)
        axes.legend(loc="lower left")
    figure.savefig(out)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
