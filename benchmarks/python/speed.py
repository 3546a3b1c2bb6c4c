"""Prints the table of docs/speed.md: every main call from C++ and Python, and every command of the program."""
import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, Optional, Sequence

import degen

ENOUGH_SECONDS = 0.5  # A job is repeated for this long, and its fastest run counts.
CORES = os.sched_getaffinity(0)


@dataclass
class Row:
    """Milliseconds of processor time, for each sweep or pose of the large input."""

    job: str
    ms: float
    beside: str = ""
    beside_ms: Optional[float] = None
    tenth_ms: Optional[float] = None  # The small input's whole time, over the large one's count.
    python_ms: Optional[float] = None
    gain: Optional[float] = None  # The wall time on one core over that on all.

    def __str__(self) -> str:
        beside = ""
        if self.beside_ms:
            ratio = self.beside_ms / self.ms
            beside = f"{figure(max(ratio, 1 / ratio), 2)}x as {'fast' if ratio > 1 else 'long'} as {self.beside}"
        cells = [self.job, figure(self.ms, 3), beside, f"{self.ms / self.tenth_ms:.1f}x" if self.tenth_ms else "",
                 f"{self.python_ms / self.ms:.2f}x" if self.python_ms else "", f"{self.gain:.1f}x" if self.gain else ""]
        return "| " + " | ".join(cells) + " |"


def figure(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def fastest(job: Callable[[], object], least_runs: int = 1) -> tuple[float, float]:
    """Milliseconds of processor time, and of wall time."""
    runs: list[tuple[float, float]] = []
    while len(runs) < least_runs or sum(wall for _, wall in runs) < ENOUGH_SECONDS:
        processor, wall = processor_seconds(), time.perf_counter()
        job()
        runs.append((processor_seconds() - processor, time.perf_counter() - wall))
    return 1000 * min(run[0] for run in runs), 1000 * min(run[1] for run in runs)


def drive_calls(folder: Path, planar: bool) -> dict[str, float]:
    sweeps = [sweep.points for sweep in degen.Run(folder)]
    route = degen.read_trajectory(folder.with_suffix(".tum"))
    site = degen.read_site(folder.with_suffix(".pcd"), threads=1)
    options = degen.SurveyOptions(sensor=degen.sim.planar_laser() if planar else degen.sim.spinning16(), threads=1)

    def guard() -> None:
        tracker = degen.Guard(planar=planar)
        for sweep, pose in zip(sweeps, route.poses):
            tracker.correct(sweep, tracker.predict(), pose)

    def track(tracker: Any) -> None:
        for sweep in sweeps:
            tracker.update(sweep)

    calls: dict[str, Callable[[], object]] = {
        "`Guard`, a sweep": guard,
        "`Odometry`, a sweep": lambda: track(degen.Odometry(planar=planar)),
        "`Localizer`, a sweep": lambda: track(degen.Localizer(site, route.poses[0], 1, planar=planar)),
        "`survey_route`, a pose": lambda: degen.survey_route(site, route, options)}
    return {job + " in 2D" * planar: fastest(call, 2)[0] / len(sweeps) for job, call in calls.items()}


def python_calls(large: Path) -> dict[str, float]:
    """Milliseconds, under the names of the same jobs in C++."""
    sweep = degen.read_cloud(large / "sweep.pcd").points.astype("float32")
    street = degen.read_cloud(large / "drive.pcd").points
    calls: dict[str, Callable[[], object]] = {
        "`read_cloud`, a binary PCD": lambda: degen.read_cloud(large / "sweep.pcd"),
        "`analyze`, 64 beams": lambda: degen.analyze(sweep),
        "`classify`": lambda: degen.classify(sweep),
        "`neighbour_normals`": lambda: degen.neighbour_normals(sweep),
        "`AdaptiveVoxels`": lambda: degen.AdaptiveVoxels(sweep),
        "`Site`, the street's map": lambda: degen.Site(street, threads=1)}
    times = {job: fastest(call, 2)[0] for job, call in calls.items()}
    return times | drive_calls(large / "drive", False) | drive_calls(large / "laser", True)


def call_rows(build: Path, folder: Path, seed: int, data: Optional[Path]) -> list[Row]:
    # Interleaved, so that a busy spell of the machine meets both sides.
    command = [build / "degen_speed", folder, seed, *filter(None, [data]), "--benchmark_enable_random_interleaving"]
    rows = [Row(**json.loads(line)) for line in subprocess.check_output(list(map(str, command))).splitlines()]
    by_job = {row.job: row for row in rows}
    for job, ms in python_calls(folder / "large").items():
        by_job[job].python_ms = ms
    return rows


class Program:
    """Times its commands, start-up and files included."""

    def __init__(self, build: Path, folder: Path) -> None:
        self.path, self.folder = build / "degen", folder

    def run(self, words: Sequence[object], size: str = "large") -> bytes:
        result = subprocess.run([self.path, *map(str, words)], cwd=self.folder / size, capture_output=True)
        if result.returncode != 0:
            raise SystemExit(f"degen {words[0]} failed: {result.stderr.decode()}")
        return result.stdout

    def row(self, job: str, words: Sequence[object], items: int, beside: Optional[Row] = None,
            on_a_tenth: Sequence[object] = (), on_all_cores: bool = True) -> Row:
        """`on_a_tenth` is run among the small inputs."""
        processor, wall = fastest(lambda: self.run(words))
        row = Row(f"`degen {job}", processor / items)
        if beside:
            row.beside, row.beside_ms = beside.job.split(",")[0], beside.ms
        if on_a_tenth:
            row.tenth_ms = fastest(lambda: self.run(on_a_tenth, "small"))[0] / items
        if on_all_cores:
            os.sched_setaffinity(0, CORES)
            row.gain = wall / fastest(lambda: self.run(words))[1]
            use_one_core()
        return row


def drive_rows(program: Program, name: str) -> Iterator[Row]:
    planar = name == "laser"
    street = program.folder / "large" / f"{name}.pcd"
    sweeps = len(list(street.with_suffix("").iterdir()))

    def row(command: str, *words: object, beside: Optional[Row] = None, each: str = "sweep") -> Row:
        every = [*command.split(), *words]
        return program.row(f"{command}`, a {each}" + " in 2D" * planar, every, sweeps, beside, every)

    flat = ["--planar"] * planar
    analyze = row("analyze", name, "--json", *flat)
    yield analyze
    yield row("report", name, *flat, beside=analyze)
    yield row("odometry", name, "--json", beside=analyze)
    yield row("localize", street, name, "--start", "0,0,0,0,0,0,1", "--json", beside=analyze)
    yield row("survey", street, "--route", f"{name}.tum", "--json", beside=analyze, each="pose")
    if not planar:
        yield row("compare", name, "--json", beside=analyze)
        yield row("info", name, "--json", beside=analyze)


def command_rows(program: Program, data: Optional[Path]) -> Iterator[Row]:
    yield from drive_rows(program, "drive")
    yield from drive_rows(program, "laser")
    yield program.row("classify`", ["classify", "sweep.pcd"], 1, None, ["classify", "sweep.pcd"], False)
    simulate = ["simulate", "street", "--out", "made.pcd", "--sensor", "spinning64"]
    yield program.row("simulate`, 64 beams", simulate, 1, on_all_cores=False)
    grid = ["survey", program.folder / "large" / "drive.pcd", "--json", "--grid"]
    yield program.row("survey --grid`, a cell", [*grid, 4], program.run([*grid, 4]).count(b"\n"),
                      on_a_tenth=[*grid, 4 * 10 ** 0.5])
    if not data:
        return
    kitti = data / "sequences" / "street-hdl64" / "scans"
    sweeps = len(list(kitti.iterdir()))
    analyze = program.row("analyze`, a sweep of KITTI", ["analyze", kitti], sweeps)
    yield analyze
    for command in ("report", "compare", "odometry", "odometry --method p2d-do", "odometry --method damm-loam"):
        words = [*command.split(), kitti, *["--json"] * (command != "report")]
        yield program.row(f"{command}`, a sweep of KITTI", words, sweeps, analyze, on_all_cores="--" not in command)


def use_one_core() -> None:
    """Always the same one: a shared machine's cores differ in speed."""
    os.sched_setaffinity(0, {min(CORES)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with degen and degen_speed")
    parser.add_argument("data", type=Path, nargs="?", help="a folder of real scans, which adds rows")
    parser.add_argument("--seed", type=int, default=2027, help="draws the street and the aisle")
    arguments = parser.parse_args()
    build, data = arguments.build.resolve(), arguments.data and arguments.data.resolve()
    use_one_core()
    print(f"| job | ms | beside | against a tenth of the input | from Python | on {len(CORES)} cores |")
    print("|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as name:
        print(*call_rows(build, Path(name), arguments.seed, data), sep="\n", flush=True)
        for row in command_rows(Program(build, Path(name)), data):
            print(row, flush=True)


if __name__ == "__main__":
    main()
