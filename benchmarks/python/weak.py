"""How far a textbook ICP errs along a sweep's weakest direction, by that direction's state: weak.py DATA."""
import sys
from pathlib import Path
from typing import Any

import numpy as np

import degen

RUNS = ("campus-livox", "campus-avia", "campus-hdl32", "orchard-livox", "street-imu-hdl64")
GUESS_ERROR = np.repeat([0.003, 0.05], 3)  # Radians and metres, added to the reference's step.


def errors_by_state(folder: Path) -> dict[degen.State, list[float]]:
    reference = degen.read_trajectory(next(folder.glob("reference.*"))).poses
    odometry, analyzer = degen.Odometry("plain", calibrate_prior=False), degen.Analyzer()
    random = np.random.default_rng(0)
    errors: dict[degen.State, list[float]] = {state: [] for state in degen.State}
    prior = np.eye(4)
    for i, sweep in enumerate(degen.Run(folder / "scans")):
        step = np.linalg.inv(reference[max(i - 1, 0)]) @ reference[i]
        prior = prior @ step @ degen.se3_exp(random.normal(0, GUESS_ERROR))
        expected = odometry.pose @ step
        info: dict[str, Any] = {**sweep.info, "prior": prior}
        error = np.linalg.inv(expected) @ odometry.update(sweep.points, **info).pose
        report = analyzer.analyze(sweep.points)
        weakest = min(report.directions, key=lambda direction: list(degen.State).index(direction.state))
        if i > 0 and report.status == degen.Status.ok and not weakest.axis.turns:
            errors[weakest.state].append(abs(float(error[:3, 3] @ weakest.axis.along)))
    return errors


if __name__ == "__main__":
    print("| run | free | weak | constrained |\n|---|---|---|---|")
    for name in RUNS:
        columns = errors_by_state(Path(sys.argv[1], "sequences", name)).values()
        cells = (f"{1000 * np.median(errors):.0f} ({len(errors)})" if errors else "" for errors in columns)
        print(f"| {name} | {' | '.join(cells)} |")
