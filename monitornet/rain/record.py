"""A rain record: what a reader finds in a file, and the same on an even grid of millimetres."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from monitornet.arrays import Floats, Ints
from monitornet.files.dates import DAY_S


@dataclass(frozen=True)
class Span:
    """Steps from `first_s` to `last_s` inclusive that share one `total`, which is NaN if they are missing."""

    first_s: int
    last_s: int
    total: float = np.nan


@dataclass(frozen=True)
class Readings:
    """One gauge's rows in the file's unit, with NaN for missing. `place` says where a row is in the file."""

    gauge: str
    unit: str
    time_s: Ints
    values: Floats
    place: Callable[[int], str]
    spans: Sequence[Span] = ()


@dataclass(frozen=True)
class Listing:
    """A file as read. `wet_only` and `step_s` are None where its format does not settle them.

    `rejected_mm` is each gauge's rain that the file lists but flags as wrong, and that is therefore missing.
    """

    format: str
    gauges: Sequence[Readings]
    wet_only: bool | None = None
    step_s: int | None = None
    notes: tuple[str, ...] = ()
    rejected_mm: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """Each gauge's depths over the same equal steps, with NaN for missing. Times are as the file has them."""

    path: Path
    format: str
    unit: str
    first_s: int
    step_s: int
    depth_mm: Mapping[str, Floats]
    notes: tuple[str, ...] = ()
    rejected_mm: Mapping[str, float] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return len(next(iter(self.depth_mm.values())))

    def time_of(self, step: int) -> str:
        return iso_time(self.first_s + step * self.step_s)

    def mean_mm_per_day(self, gauge: str) -> float:
        """The mean of the steps that have a value."""
        return float(np.nanmean(self.depth_mm[gauge])) * DAY_S / self.step_s


def iso_time(time_s: int) -> str:
    return str(np.datetime64(int(time_s), "s"))


def most_rain_mm(step_s: int) -> float:
    """A depth above the world's greatest falls: 500 mm in an hour, and 2,260 mm in a day."""
    return float(500 * (step_s / 3600) ** 0.475)


def by_gauge(
    gauges: Sequence[str], unit: str, time_s: Ints, values: Floats, place: Callable[[int], str]
) -> list[Readings]:
    """Split rows that each name their gauge."""
    rows: dict[str, list[int]] = {}
    for row, gauge in enumerate(gauges):
        rows.setdefault(gauge, []).append(row)

    def readings(gauge: str, own: list[int]) -> Readings:
        return Readings(gauge, unit, time_s[own], values[own], lambda row: place(own[row]))

    return [readings(gauge, own) for gauge, own in rows.items()]
