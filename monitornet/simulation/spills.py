"""The spills of one run."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from monitornet.arrays import Bools, Floats, Ints, Ints32

MG_PER_KG = 1e6
LITRES_PER_M3 = 1000.0


@dataclass(frozen=True)
class Spills:
    """Each spill enters at the node `source` at a steady rate. Those marked `plotted` keep whole curves."""

    source: Ints32
    start_s: Floats
    duration_s: Floats
    mass_kg: Floats
    plotted: Bools

    def __len__(self) -> int:
        return len(self.source)

    def take(self, which: Ints) -> Spills:
        return Spills(**{name: values[which] for name, values in vars(self).items()})


def draw_masses_kg(
    low_kg: float, high_kg: float, distribution: str, count: int, rng: np.random.Generator
) -> Floats:
    """Draw from a range, which for `lognormal` holds the middle 95% of the masses."""
    if distribution == "uniform" or low_kg == high_kg:
        return rng.uniform(low_kg, high_kg, count)
    low, high = np.log([low_kg, high_kg])
    if distribution == "log-uniform":
        return np.exp(rng.uniform(low, high, count))
    return rng.lognormal((low + high) / 2, (high - low) / (2 * NormalDist().inv_cdf(0.975)), count)
