"""The time of Python's calls over that of the same calls in C++: overhead.py BASELINE DATA."""
import os
import subprocess
import sys
import timeit
from pathlib import Path
from typing import Callable

import degen

ROUNDS = 7  # The two sides take turns, so that a busy spell of the machine meets both.


def compare(job: str, name: str, path: Path, repeats: int, call: Callable[[], object]) -> None:
    ours, baseline = [], []
    for _ in range(ROUNDS):
        ours.append(1000 * min(timeit.repeat(call, number=1, repeat=repeats)))
        baseline.append(float(subprocess.check_output([sys.argv[1], job, str(path), str(repeats)])))
    print(f"| {job}, {name} | {min(ours):.3g} | {min(baseline):.3g} | {min(ours) / min(baseline):.2f} |")


def main() -> None:
    data = Path(sys.argv[2])
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # A shared machine's cores differ in speed.
    print("| job | Python, ms | C++, ms | ratio |\n|---|---|---|---|")
    for name in ("corridor-vlp16", "street-hdl64", "campus-avia"):
        path = Path(next(degen.Run(data / "sequences" / name / "scans")).name)
        points, analyzer = degen.read_cloud(path).points, degen.Analyzer()
        compare("analyze", name, path, 100, lambda: analyzer.analyze(points))
    for name in ("corridor-vlp16", "street-hdl64"):
        path = data / "sequences" / name / "scans"
        sweeps = [sweep.points for sweep in degen.Run(path)]
        compare("odometry", name, path, 2, lambda: list(map(degen.Odometry().update, sweeps)))


if __name__ == "__main__":
    main()
