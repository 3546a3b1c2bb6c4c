"""The methods of the results, whose fields the extension declares, and the few classes that are Python's alone."""
from __future__ import annotations

import copyreg
import dataclasses
import enum
from typing import TYPE_CHECKING, Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    degen: Any  # Its classes are the extension's, which a checker cannot read.
else:
    import degen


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


class _Record:
    if TYPE_CHECKING:
        def __getattr__(self, field: str) -> Any: ...

    def __repr__(self) -> str:
        fields = (f"{name}={_brief(value)}" for name, value in vars(self).items())
        return f"{type(self).__name__}({', '.join(fields)})"


class _Direction(_Record):
    @property
    def axis(self) -> degen.MotionAxis:
        """As an arrow or an axis."""
        return degen._core._axis_of(self.twist, self.centroid)

    def __str__(self) -> str:
        return f"{self.state}: {degen._core._describe_direction(self.twist, self.centroid)}"

    def __repr__(self) -> str:
        return f"<Direction {self}, strength {self.strength:.2g}>"


class _Verdict(_Record):
    def count(self, state: Union[degen.State, str]) -> int:
        """How many directions are in this state."""
        return [direction.state for direction in self.directions].count(degen.State(state))

    @property
    def degenerate(self) -> bool:
        """Whether a direction is free. All are, unless the status is ok."""
        return self.count(degen.State.free) > 0

    def __str__(self) -> str:
        if self.status != degen.Status.ok:
            return f"cannot tell: {self.status}"
        lines = [str(one) for one in self.directions if one.state != degen.State.constrained]
        return "\n".join(lines) or "all motions are constrained"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'; '.join(str(self).splitlines())}>"


class _Detection(_Record):
    @property
    def degenerate(self) -> bool:
        """Whether a direction is flagged. False while a detector is warming up."""
        return self.free_count > 0


class _Sweep(_Record):
    def feed(self, tracker: Union[degen.Guard, degen.Odometry, degen.Localizer]) -> None:
        """Hands the aids' readings to a tracker. Call it before that gets the points."""
        for sample in self.imu:
            tracker.add_imu(sample[0], sample[1:4], sample[4:])
        for time, pose in self.prior:
            tracker.add_prior(time, pose)


@dataclasses.dataclass(eq=False, repr=False)
class Trajectory(_Record):
    """N x 4 x 4 poses, and their times in seconds or None."""

    poses: NDArray[np.float64]
    times: Optional[NDArray[np.float64]] = None


def _reduce(self: Any) -> tuple[Any, ...]:
    """The __reduce__ of the extension's classes, alike under all of pickle's protocols."""
    if not hasattr(self, "__setstate__"):
        raise TypeError(f"degen: cannot pickle or copy a {type(self).__name__}; make another from the same arguments")
    return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]


def _keep(made: type, path: str, doc: str) -> None:
    made.__module__ = f"degen.{path}".rpartition(".")[0]
    made.__doc__ = doc
    globals()[made.__name__] = made


def _declare_record(path: str, base: str, doc: str, types: dict[str, str]) -> None:
    name = path.rpartition(".")[2]
    fields: Any = types.items()
    _keep(dataclasses.make_dataclass(name, fields, bases=(globals()[base],), eq=False, repr=False), path, doc)


def _declare_enum(name: str, doc: str, words: list[str]) -> None:
    functional: Any = _Word
    _keep(functional(name, {word: word for word in words}), name, doc)


def _members_of(module: str) -> dict[str, Any]:
    """The public classes and functions that belong to "degen" or to "degen.sim"."""
    found = {**globals(), **vars(degen._core)}
    homes = {name: getattr(one, "__module__", None) for name, one in found.items() if not name.startswith("_")}
    wanted = {module, __name__} if module == "degen" else {module}
    return {name: found[name] for name, home in sorted(homes.items()) if home in wanted}
