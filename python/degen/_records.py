"""The results that the extension returns. It fills the fields in their order."""
from __future__ import annotations

import dataclasses
import enum
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

import degen

Array = NDArray[np.float64]


class ReadError(OSError):
    """A file could not be read. The message is "path: cause"."""


class WriteError(OSError):
    """A file could not be written; what stood at its path is untouched."""


class DataWarning(UserWarning):
    """A doubt about a file, a run or a route that did not stop the work."""


class _Word(str, enum.Enum):
    """Equals its own name, and prints as that."""

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"{type(self).__name__}.{self.name}"


class Status(_Word):
    """Whether a question could be answered. Bad data gives a status, never an exception."""

    ok = "ok"
    too_few_points = "too_few_points"
    no_surfaces = "no_surfaces"
    not_finite = "not_finite"
    warming_up = "warming_up"
    lost = "lost"


class State(_Word):
    """How well the scene holds a motion."""

    free = "free"
    weak = "weak"
    constrained = "constrained"


class SourceState(_Word):
    """What a tracker makes of one of its sources."""

    absent = "absent"
    used = "used"
    doubted = "doubted"
    left_out = "left_out"


class Fault(_Word):
    """What is wrong with a source."""

    none = "none"
    inconsistent = "inconsistent"
    no_data = "no_data"
    gap = "gap"
    covered = "covered"
    moving_platform = "moving_platform"
    lost = "lost"
    stuck = "stuck"
    ignores_corrections = "ignores_corrections"
    jump = "jump"
    clock = "clock"
    mount = "mount"
    sign = "sign"
    unit = "unit"
    frozen = "frozen"
    spike = "spike"
    saturated = "saturated"
    vibration = "vibration"
    no_gravity = "no_gravity"


class PointClass(enum.IntEnum):
    """The values of Classification.classes."""

    unknown = 0
    ground = 1
    wall = 2
    roof = 3
    edge = 4


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        if value.ndim == 1 and value.size <= 6:
            return "[" + ", ".join(f"{number:.3g}" for number in value.round(6) + 0) + "]"
        if value.shape == (4, 4):
            return "<pose at ({:.2f}, {:.2f}, {:.2f})>".format(*value[:3, 3].round(2) + 0)
        return f"<{' x '.join(map(str, value.shape))} array>"
    if isinstance(value, list):
        return f"<list of {len(value)}>"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1 else str(round(value, 3))
    return repr(value)


@dataclass(eq=False)
class _Record:
    def __repr__(self) -> str:
        fields = (f"{field.name}={_brief(getattr(self, field.name))}" for field in dataclasses.fields(self))
        return f"{type(self).__name__}({', '.join(fields)})"


@dataclass(eq=False, repr=False)
class MotionAxis(_Record):
    """A direction as something to draw: a slide `along` a unit vector, or a turn about it `through` a point."""

    turns: bool
    along: Array
    through: Array


@dataclass(eq=False, repr=False)
class Direction(_Record):
    """One motion, in the frame of the points.

    twist: [rx ry rz tx ty tz]. It moves a point p by r x p + t, and the surfaces by 1 m.
    strength: the share of the surfaces' squared motion that runs into them, from 0 to 1.
    centroid: of those surfaces.
    """

    twist: Array
    strength: float
    state: State
    centroid: Array

    @property
    def axis(self) -> MotionAxis:
        """As an arrow or an axis."""
        return degen._core.axis_of(self.twist, self.centroid)

    def __str__(self) -> str:
        return f"{self.state}: {degen._core.describe_direction(self.twist, self.centroid)}"

    def __repr__(self) -> str:
        return f"<Direction {self}, strength {self.strength:.2g}>"


@dataclass(eq=False, repr=False)
class _Verdict(_Record):
    status: Status
    directions: list[Direction]

    def count(self, state: Union[State, str]) -> int:
        """How many directions are in this state."""
        return [direction.state for direction in self.directions].count(State(state))

    @property
    def degenerate(self) -> bool:
        """Whether a direction is free. All are, unless the status is ok."""
        return self.count(State.free) > 0

    def __str__(self) -> str:
        if self.status != Status.ok:
            return f"cannot tell: {self.status}"
        lines = [str(direction) for direction in self.directions if direction.state != State.constrained]
        return "\n".join(lines) or "all motions are constrained"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'; '.join(str(self).splitlines())}>"


@dataclass(eq=False, repr=False)
class Report(_Verdict):
    """What a scan can and cannot pin down.

    directions: weakest first; six, or three in 2D.
    points: how many of the input were usable.
    patches: the pieces of surface that the verdict rests on.
    sensor_position: where the order of the points puts the sensor, if it shows that.
    """

    points: int
    patches: int
    sensor_position: Optional[Array]


@dataclass(eq=False, repr=False)
class Surfaces(_Record):
    """Pieces of surface, spread evenly over a scan: N x 3 points and unit normals, and weights up to 1."""

    points: Array
    normals: Array
    weights: Array


@dataclass(eq=False, repr=False)
class Detection(_Record):
    """A published detector's answer.

    twists: six, one a row. The first `free_count` are flagged.
    probabilities: that each is held.
    score: the number that the detector compares with its threshold.
    partly_held: how many of the flagged X-ICP finds partly localizable.
    """

    status: Status
    free_count: int
    twists: Array
    probabilities: Array
    score: float
    partly_held: int

    @property
    def degenerate(self) -> bool:
        """Whether a direction is flagged. False while a detector is warming up."""
        return self.free_count > 0


@dataclass(eq=False, repr=False)
class System(_Record):
    """Normal equations: H = sum w J'J and b = sum w J'e over `count` usable pairs. The step is -inv(H) b."""

    H: Array
    b: Array
    squared_error: float
    count: int


@dataclass(eq=False, repr=False)
class P2dFactors(_Record):
    """One factor for each of the `points`, their sum over the `frame`, and the Hessian. Larger is more degenerate."""

    points: Array
    frame: float
    hessian: Array


@dataclass(eq=False, repr=False)
class Classification(_Record):
    """For each input point, a PointClass and a unit normal that faces the sensor, or zeros."""

    classes: NDArray[np.uint8]
    normals: Array


@dataclass(eq=False, repr=False)
class SourceHealth(_Record):
    """A source's state and fault, and the time `since` which it has had them."""

    state: SourceState
    fault: Fault
    since: float


@dataclass(eq=False, repr=False)
class Health(_Record):
    """Of each source of a tracker."""

    lidar: SourceHealth
    matcher: SourceHealth
    prior: SourceHealth
    gyro: SourceHealth
    accelerometer: SourceHealth


@dataclass(eq=False, repr=False)
class Calibration(_Record):
    """Each is None until the motion has revealed it. The shifts are seconds to add to an aid's stamps."""

    imu_time_shift: Optional[float]
    lidar_in_imu: Optional[Array]
    prior_time_shift: Optional[float]
    prior_scale: Optional[float]


@dataclass(eq=False, repr=False)
class _Tracked(_Record):
    status: Status
    pose: Array
    report: Report
    covariance: Array
    overlap: float
    error_bound: float


@dataclass(eq=False, repr=False)
class Correction(_Tracked):
    """A Guard's answer.

    pose: your matcher's, to the bit, unless the scene leaves a direction free or speaks against it.
    covariance: 6 x 6, of a twist in the sensor's frame; wide along what is free.
    overlap: the share of the sweep that fits the recent ones.
    error_bound: metres; with 99 % confidence, the error gathered along free directions is no larger.
    held_by_intensity: how many directions only the intensities hold.
    starts_map: the sweep is the first, or follows three lost ones.
    """

    held_by_intensity: int
    starts_map: bool


@dataclass(eq=False, repr=False)
class Registration(_Tracked):
    """An Odometry's answer, with the first six fields of a Correction. `detection` is what its steps obeyed."""

    detection: Detection
    iterations: int
    converged: bool


@dataclass(eq=False, repr=False)
class Cloud(_Record):
    """A file's N x 3 points, NaN rows included; their times and intensities or None; a PCD's VIEWPOINT."""

    points: Array
    times: Optional[Array]
    intensities: Optional[Array]
    sensor_pose: Array


@dataclass(eq=False, repr=False)
class Trajectory(_Record):
    """N x 4 x 4 poses, and their times in seconds or None."""

    poses: Array
    times: Optional[Array] = None


@dataclass(eq=False, repr=False)
class Sweep(_Record):
    """A scan of a Run, and the aids' readings since the last one.

    points: N x 3, in the LiDAR's frame. A 2D scan's have a z of 0.
    time: seconds, of its middle.
    name: the file, and where in it the scan lies.
    info: keywords for Odometry.update() or Guard.predict().
    imu: M x 7, each row a time, an angular velocity and an acceleration.
    prior: pairs of a time and the LiDAR's pose by the other odometry.
    """

    points: Array
    time: float
    name: str
    info: dict[str, Any]
    imu: Array
    prior: list[tuple[float, Array]]

    def feed(self, tracker: Union[degen.Guard, degen.Odometry]) -> None:
        """Hands the aids' readings to a Guard or an Odometry. Call it before that gets the points."""
        for sample in self.imu:
            tracker.add_imu(sample[0], sample[1:4], sample[4:])
        for time, pose in self.prior:
            tracker.add_prior(time, pose)


@dataclass(eq=False, repr=False)
class Scan(_Record):
    """A simulated sweep in the sensor's frame, with exact normals, times from 0 to 1, and the true free twists."""

    points: Array
    normals: Array
    times: Array
    intensities: Optional[Array]
    free_motions: Array


@dataclass(eq=False, repr=False)
class SurveyedPlace(_Verdict):
    """What analyze() would say of a sweep that is taken at the sensor's `pose` in the map.

    unknown: a direction seems free, but something in the map's holes could hold it.
    distance, error_bound: on a route, the metres from its start, and a Guard's bound there.
    """

    pose: Array
    unknown: bool
    distance: float
    error_bound: float


@dataclass(eq=False, repr=False)
class BlindStretch(_Record):
    """From `start` to `end` metres along a route, a direction is free. `error_bound` is that after it."""

    start: float
    end: float
    middle: SurveyedPlace
    error_bound: float
    unknown: bool


@dataclass(eq=False, repr=False)
class RouteSurvey(_Record):
    """One place for each pose of the route, its blind stretches, and the error bound at its end."""

    places: list[SurveyedPlace]
    stretches: list[BlindStretch]
    error_bound: float


@dataclass(eq=False, repr=False)
class SurveyedCell(_Record):
    """One heading, or for a sensor that does not see all round, eight: anticlockwise from x, 45 degrees apart."""

    column: int
    row: int
    headings: list[SurveyedPlace]


@dataclass(eq=False, repr=False)
class GridSurvey(_Record):
    """The cells that have a floor. `corner` is the least x and y of column 0 and row 0."""

    spacing: float
    corner: Array
    columns: int
    rows: int
    cells: list[SurveyedCell]


@dataclass(eq=False, repr=False)
class Landmark(_Record):
    """An upright box in the map. `yaw` is the radians from the map's x to its first side."""

    centre: Array
    size: Array
    yaw: float


@dataclass(eq=False, repr=False)
class Advice(_Record):
    """The landmarks to add, and the survey with them in place. There are none if no number is enough."""

    is_enough: bool
    landmarks: list[Landmark]
    survey: RouteSurvey
