"""How a search over a discrete space charges for a violated constraint: the protocol and the plain rules.

A solution's score is its mean objective plus, for each constraint, a factor times the amount by which its
mean misses the bound. The rules here use one factor for all solutions; `memory` gives each its own.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from monitornet.stochopt.checks import require_positive
from monitornet.stochopt.record import Record

# From here on e^k exceeds 5e21, which puts every violation behind every feasible solution. Holding the
# factor there spares rescoring all solutions at every iteration, and the overflow at k = 710.
ACF_LAST_GROWTH = 50


class Charges:
    """A penalty at work in one search. This base charges fixed factors."""

    growing_batches = False

    def __init__(self, factors: list[float]) -> None:
        self.factors = factors

    def charge(self, record: Record) -> float:
        return sum([factor * lack for factor, lack in zip(self.factors, record.violations, strict=True)])

    def visited(self, records: Sequence[Record]) -> None:
        """These solutions have just been observed."""

    def advance(self, iteration: int, records: Sequence[Record], best: Callable[[], Record]) -> bool:
        """End an iteration. Returns whether the charge of a solution may have fallen without a visit."""
        return False


class Penalty(Protocol):
    def start(self, constraints: int) -> Charges: ...


@dataclass(frozen=True)
class FeasibleFirst:
    """Rank every solution whose means are feasible before every other: the choice that OCBA-CO makes."""

    def start(self, constraints: int) -> Charges:
        return Charges([1e150] * constraints)


@dataclass(frozen=True)
class LinearPenalty:
    """The naive factor `slope` · k at iteration k (Park 2013, section 2.1.3).

    It rejects an optimum that lies on the boundary half the time, however long the search.
    """

    slope: float = 3.0

    def __post_init__(self) -> None:
        require_positive("slope", self.slope)

    def start(self, constraints: int) -> Charges:
        return _LinearCharges(self.slope, constraints)


class _LinearCharges(Charges):
    def __init__(self, slope: float, constraints: int) -> None:
        super().__init__([slope] * constraints)
        self._slope = slope

    def advance(self, iteration: int, records: Sequence[Record], best: Callable[[], Record]) -> bool:
        self.factors = [self._slope * iteration] * len(self.factors)
        return False


@dataclass(frozen=True)
class AugmentedCost:
    """ACF: the factor e^k over the smallest violation of any solution (Park 2013, section 2.4)."""

    def start(self, constraints: int) -> Charges:
        return _AugmentedCharges([1e6] * constraints)


class _AugmentedCharges(Charges):
    def advance(self, iteration: int, records: Sequence[Record], best: Callable[[], Record]) -> bool:
        if iteration > ACF_LAST_GROWTH:
            return False
        for which in range(len(self.factors)):
            lacks = [record.violations[which] for record in records if record.violations[which]]
            if lacks or iteration == ACF_LAST_GROWTH:
                self.factors[which] = min(math.exp(iteration) / min(lacks, default=1.0), 1e150)
        return True
