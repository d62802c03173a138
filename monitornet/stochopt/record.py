"""What a search over a discrete space remembers of one solution."""

import math
from collections.abc import Sequence
from typing import Any


class Record:
    """Running statistics, in the solver's terms: column 0 is minimised, and the others have floors.

    For each constraint, `drifts` holds Park's S, the sum over visits of ζ = √n · (batch mean − floor), and
    `shortfalls` counts the visits with ζ < 0. `log_factors` is the logarithm of what the penalty sequence
    has been multiplied by: the product itself would overflow, or stick at zero, within a long search.
    """

    __slots__ = (
        "count", "drifts", "freedom", "index", "latest", "log_factors", "means", "shortfalls", "solution",
        "squares", "violations", "visits",
    )  # fmt: skip

    def __init__(self, solution: Any, index: int, constraints: int) -> None:
        self.solution = solution
        self.index = index
        self.count = 0
        self.visits = 0
        self.latest = math.nan  # the objective's mean over the last visit alone
        self.means: list[float] = []
        self.squares: list[float] = []
        self.freedom = 0  # degrees of freedom in `squares`
        self.violations = [0.0] * constraints
        self.drifts = [0.0] * constraints
        self.shortfalls = [0] * constraints
        self.log_factors = [0.0] * constraints

    def add_batch(self, count: int, means: list[float], squares: list[float], floors: list[float]) -> None:
        """Merge a batch of independent observations, given its means and sums of squared deviations."""
        before = self.count
        self.count += count
        self.freedom = self.count - 1
        self.visits += 1
        self.latest = means[0]
        if before:
            share = count / self.count
            for column, mean in enumerate(means):
                gap = mean - self.means[column]
                self.means[column] += gap * share
                self.squares[column] += squares[column] + gap * gap * share * before
        else:
            self.means, self.squares = means, squares
        root = math.sqrt(count)
        for which, floor in enumerate(floors):
            margin = means[which + 1] - floor
            self.drifts[which] += root * margin
            self.shortfalls[which] += margin < 0
            lack = floor - self.means[which + 1]
            self.violations[which] = lack if lack > 0 else 0.0

    def replace(
        self, count: int, values: list[float], deviations: Sequence[float] | None, floors: list[float]
    ) -> None:
        """Take an estimate that rests on the first `count` shared replications.

        The penalty follows the sign of the whole estimate, as in eq. 8 of Park (2013), and not a sum over
        batches: at a cap no batch comes that could correct such a sum.
        """
        before, added = self.count, count - self.count
        batch = values
        if not before:
            self.squares = [0.0] * len(values)
        elif added and math.isfinite(values[0] + self.means[0]):
            # The mean that the new replications would need to move the estimate so far.
            batch = [old + (new - old) * count / added for old, new in zip(self.means, values, strict=True)]
            for column, old in enumerate(self.means):
                self.squares[column] += (batch[column] - old) ** 2 * added * before / count
            self.freedom += 1
        if deviations is not None and all(map(math.isfinite, deviations)):
            self.freedom = count - 1
            self.squares = [deviation**2 * self.freedom for deviation in deviations]
        self.count, self.means, self.latest = count, values, batch[0]
        self.visits += 1
        for which, floor in enumerate(floors):
            self.drifts[which] = values[which + 1] - floor
            self.shortfalls[which] += batch[which + 1] < floor
            self.violations[which] = max(0.0, -self.drifts[which])

    def deviations(self) -> list[float]:
        """Of one observation; NaN while they cannot be estimated."""
        if not self.freedom:
            return [math.nan] * len(self.means)
        return [math.sqrt(square / self.freedom) for square in self.squares]
