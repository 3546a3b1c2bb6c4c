"""Plots how well each scan of a run holds the pose, and marks the blind stretches.

    python3 plot_strengths.py strengths.png              # a simulated walk through a corridor
    python3 plot_strengths.py strengths.png RUN [TOPIC]  # a folder of scans, a log or a recording
"""
import sys
from typing import Iterator, Optional

import numpy as np
from matplotlib.figure import Figure

import degen
from degen import sim


def simulated_reports() -> Iterator[degen.Report]:
    scene = sim.Scene().add_box((-5, -1.2, -1.2), (65, 1.2, 1.6))
    sensor = sim.spinning16()
    sensor.max_range = 15
    for x in range(60):
        yield degen.analyze(sim.simulate(scene, sensor, degen.se3_exp((0, 0, 0, x, 0, 0)), seed=x).points)


def reports_of(path: str, topic: Optional[str] = None) -> Iterator[degen.Report]:
    run, analyzer = degen.Run(path, topic=topic), degen.Analyzer()
    for sweep in run:
        yield degen.analyze_2d(sweep.points[:, :2]) if run.is_planar else analyzer.analyze(sweep.points)


def plot(reports: list[degen.Report], out: str) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    axes = figure.subplots()
    judged = np.array([report.status == degen.Status.ok for report in reports])
    blind = judged & [report.degenerate for report in reports]
    strengths = np.array([sorted(direction.strength for direction in report.directions) for report in reports])
    strengths[~judged] = np.nan
    axes.plot(strengths[:, 1:], color="silver", linewidth=0.8)[0].set_label("the other motions")
    axes.plot(strengths[:, 0], color="navy", linewidth=1.2, label="the weakest motion")
    for where, colour, label in ((blind, "red", "a motion is free"), (~judged, "grey", "cannot tell")):
        edges = np.flatnonzero(np.diff(where, prepend=False, append=False)).reshape(-1, 2)
        spans = [(first - 0.5, end - first) for first, end in edges]
        if spans:
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color=colour, alpha=0.3, label=label)
        for first, end in edges:
            print(f"scans {first} to {end - 1}:", str(reports[(first + end) // 2]).splitlines()[0])
    axes.set(xlabel="scan", ylabel="strength", yscale="log", ylim=(1e-5, 1))
    axes.legend(loc="lower left")
    figure.savefig(out)


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    plot(list(reports_of(*sys.argv[2:]) if len(sys.argv) > 2 else simulated_reports()), sys.argv[1])
