"""Estimates and their intervals. The spills of a run share its rain, so the run is the independent unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from monitornet.arrays import Floats

CONFIDENCE = 0.95
# Sums of weights are rounded, so a share this close to its limit counts as on it.
TOLERANCE = 1e-10
FEW_RUNS = 10

Interval = tuple[float, float]
Verdict = Literal["met", "missed", "too close to call"]


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. Either is None where the data cannot give it."""

    value: float | None
    ci: Interval | None


@dataclass(frozen=True)
class Ratio:
    """A measure as a ratio of two sums over the runs."""

    numerator: Floats
    denominator: Floats

    @property
    def value(self) -> float | None:
        total = self.denominator.sum()
        return float(self.numerator.sum() / total) if total > 0 else None

    @property
    def influence(self) -> Floats:
        """Each run's pull on the value. By the delta method, the value errs as the mean of these does."""
        value = self.value
        if value is None:
            return np.zeros(len(self.denominator))
        return (self.numerator - value * self.denominator) / float(self.denominator.mean())

    def estimate(self, highest: float = np.inf, one_spill: float = 0.0) -> Estimate:
        """The value with its interval, cut off at 0 and at `highest`.

        A few runs may agree by luck. The interval then allows for as many runs that differ by `one_spill` as
        could have gone unseen.
        """
        value = self.value
        if value is None:
            return Estimate(None, None)
        value = min(value, highest)
        if np.count_nonzero(self.denominator) < 2:
            return Estimate(value, (0.0, highest) if np.isfinite(highest) else None)
        margin, runs = half_width([self.influence]), len(self.denominator)
        if runs < FEW_RUNS:
            margin = max(margin, one_spill * (1 - ((1 - CONFIDENCE) / 2) ** (1 / runs)))
        return Estimate(value, (max(value - margin, 0.0), min(value + margin, highest)))


@cache
def t_quantile(probability: float, degrees_of_freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, probability))


def standard_error(values: Floats) -> float:
    """Of the mean of two or more values."""
    return float(np.std(values, ddof=1) / np.sqrt(len(values)))


def half_width(samples: Sequence[Floats]) -> float:
    """Of the 95% interval of a sum of independent sample means, with Welch's degrees of freedom."""
    sizes = np.array([len(sample) for sample in samples if len(sample) > 1])
    variances = np.array([standard_error(sample) ** 2 for sample in samples if len(sample) > 1])
    total = variances.sum()
    if total == 0:
        return 0.0
    degrees_of_freedom = 1 / ((variances / total) ** 2 / (sizes - 1)).sum()
    return t_quantile((1 + CONFIDENCE) / 2, float(degrees_of_freedom)) * float(np.sqrt(total))


def mean_interval(values: Sequence[float] | Floats) -> Estimate:
    """The mean of independent values, with Student's interval."""
    sample = np.asarray(values, dtype=np.float64)
    if len(sample) == 0:
        return Estimate(None, None)
    mean, margin = float(sample.mean()), half_width([sample])
    return Estimate(mean, (mean - margin, mean + margin) if len(sample) > 1 else None)


def lower_bound(shares: Floats, confidence: float) -> float:
    """Student's one-sided bound on the mean of one share a run. One run shows nothing, and gives 0."""
    if len(shares) < 2:
        return 0.0
    return max(float(shares.mean()) - t_quantile(confidence, len(shares) - 1) * standard_error(shares), 0.0)


def verdict(ci: Interval | None, lowest: float = -np.inf, highest: float = np.inf) -> Verdict:
    """Whether the whole interval lies within the limits, outside them, or neither."""
    if ci is None:
        return "too close to call"
    lowest, highest = lowest - TOLERANCE, highest * (1 + TOLERANCE)
    if ci[0] >= lowest and ci[1] <= highest:
        return "met"
    return "missed" if ci[1] < lowest or ci[0] > highest else "too close to call"
