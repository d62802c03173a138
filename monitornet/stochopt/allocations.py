"""How an iteration's observations are shared among its solutions (Park 2013, chapter IV)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from monitornet.stochopt.checks import one_for_each, require_count, require_positive
from monitornet.stochopt.record import Record

# A sample that happens to be constant must not lose its share for ever.
LEAST_DEVIATION = 1e-9
LEAST_GAP = 1e-12


@dataclass(frozen=True)
class EqualAllocation:
    """`first` observations at a solution's first visit (n₀), and `later` at each other (Δn)."""

    first: int = 10
    later: int = 5

    adaptive: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_count("first", self.first)
        require_count("later", self.later)

    def batch(self, record: Record, growing: bool) -> int:
        """What the solution's next visit is due."""
        if not record.visits:
            return self.first
        return self.first + math.ceil(math.log(record.visits + 1)) if growing else self.later

    def share_out(
        self,
        total: int,
        records: Sequence[Record],
        scores: Sequence[float],
        floors: Sequence[float],
        rng: np.random.Generator,
    ) -> list[int]:
        """Divide `total` observations. A search asks this only of an `adaptive` allocation."""
        return round_shares([1.0] * len(records), total, rng)


@dataclass(frozen=True)
class Aba(EqualAllocation):
    """Adaptive budget allocation (Figure 38): pool the revisits' batches, and spend them where the doubt is.

    `indifference` is the least difference in objective worth detecting. `tolerance` is the like for the
    constraints' measures, for all or for each.
    """

    indifference: float = 0.01
    tolerance: float | Sequence[float] = 0.01

    adaptive: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("indifference", self.indifference)

    def share_out(
        self,
        total: int,
        records: Sequence[Record],
        scores: Sequence[float],
        floors: Sequence[float],
        rng: np.random.Generator,
    ) -> list[int]:
        tolerances = one_for_each("tolerance", self.tolerance, len(floors))
        best = min(range(len(records)), key=scores.__getitem__)
        means, deviations = [r.means for r in records], [r.deviations() for r in records]
        return round_shares(
            optimal_shares(means, deviations, floors, best, self.indifference, tolerances), total, rng
        )


@dataclass(frozen=True)
class OcbaCo(EqualAllocation):
    """OCBA-CO, as section 4.1.3 quotes it from Lee et al.: bring the solutions' totals to their best shares.

    It measures from the best solution that looks feasible, and has no tolerances, so a solution on the
    boundary takes nearly everything. Its authors' procedure is this with the penalty `FeasibleFirst`.
    """

    adaptive: ClassVar[bool] = True

    def share_out(
        self,
        total: int,
        records: Sequence[Record],
        scores: Sequence[float],
        floors: Sequence[float],
        rng: np.random.Generator,
    ) -> list[int]:
        best = min(range(len(records)), key=lambda i: (sum(records[i].violations), records[i].means[0]))
        means, deviations = [r.means for r in records], [r.deviations() for r in records]
        shares = optimal_shares(means, deviations, floors, best, LEAST_GAP, [LEAST_GAP] * len(floors))
        grand_total = total + sum(record.count for record in records)
        owed = [max(0.0, share * grand_total - r.count) for share, r in zip(shares, records, strict=True)]
        return round_shares(owed, total, rng)


def optimal_shares(
    means: Sequence[Sequence[float]],
    deviations: Sequence[Sequence[float]],
    floors: Sequence[float],
    best: int,
    indifference: float,
    tolerances: Sequence[float],
) -> list[float]:
    """β of Lemma 4: in proportion to each solution's squared ratio of noise to signal.

    The critical constraint is the one most likely to be violated. Figure 38 prints the opposite.
    """
    weights = []
    rivals = 0.0
    for place, (mean, deviation) in enumerate(zip(means, deviations, strict=True)):
        lack, weight = -math.inf, 0.0
        for which, floor in enumerate(floors):
            noise = max(deviation[which + 1], LEAST_DEVIATION)
            gap = floor - mean[which + 1]
            if gap / noise > lack:
                lack, weight = gap / noise, (noise / max(tolerances[which], abs(gap))) ** 2
        noise = max(deviation[0], LEAST_DEVIATION)
        gap = mean[0] - means[best][0]
        if place != best and lack <= gap / noise:
            weight = (noise / max(indifference, abs(gap))) ** 2
            rivals += (weight / noise) ** 2
        weights.append(weight)
    weights[best] = max(weights[best], max(deviations[best][0], LEAST_DEVIATION) * math.sqrt(rivals))
    whole = sum(weights)
    return [weight / whole for weight in weights] if whole else [1 / len(weights)] * len(weights)


def round_shares(weights: Sequence[float], total: int, rng: np.random.Generator) -> list[int]:
    """Whole numbers that add up to `total`, each right on average: systematic sampling with one uniform."""
    scale = total / sum(weights)
    position, given, counts = rng.random(), 0, []
    for weight in weights[:-1]:
        position += weight * scale
        counts.append(min(int(position), total) - given)
        given += counts[-1]
    return [*counts, total - given]
