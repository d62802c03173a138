"""What a simulation needs from any source of rain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from monitornet.arrays import Floats


@dataclass(frozen=True)
class RainSeries:
    """Depths over equal steps from the start of a run."""

    step_s: int
    depth_mm: Floats


class Rain(Protocol):
    """Patterns or a record. A zone is a sub-catchment of a river, or a rain gauge of a SWMM model."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, for the report."""

    def notes_for(self, zones: Sequence[str], duration_s: float) -> tuple[str, ...]:
        """`notes`, and how runs of this length get rain for these zones. Refuses what `draw` would."""

    def mean_mm_per_day(self, zones: Sequence[str]) -> dict[str, float]:
        """Each zone's long-run mean."""

    def draw(
        self, zones: Sequence[str], duration_s: float, rng: np.random.Generator
    ) -> dict[str, RainSeries]:
        """One run's rain for each zone, covering `duration_s`."""
