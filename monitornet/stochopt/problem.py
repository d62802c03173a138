"""What is optimised: a space, a source of noisy observations, and constraints on their means."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.checks import require_positive
from monitornet.stochopt.spaces import Space

RELATIVE_TOLERANCE = 1e-9
Gradient = Callable[[Any, np.random.Generator], ArrayLike]


@dataclass(frozen=True, kw_only=True)
class Constraint:
    """A bound on the mean of one measure: give either `at_least` or `at_most`.

    A mean within `tolerance` of the bound meets it, so that rounding cannot reject a solution that lies
    exactly on it. The default is a billionth of the bound.
    """

    at_least: float | None = None
    at_most: float | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        bounds = [bound for bound in (self.at_least, self.at_most) if bound is not None]
        if len(bounds) != 1 or not math.isfinite(bounds[0]):
            raise ValueError("a constraint takes one finite bound: either at_least or at_most")
        if self.tolerance is not None:
            require_positive("tolerance", self.tolerance, or_zero=True)

    @property
    def sign(self) -> float:
        """The factor that turns the measure into one of which more is better."""
        return 1.0 if self.at_most is None else -1.0

    @property
    def floor(self) -> float:
        """The least that `sign` times the mean may be."""
        bound = (self.at_least if self.at_most is None else -self.at_most) or 0.0
        return bound - (RELATIVE_TOLERANCE * abs(bound) if self.tolerance is None else self.tolerance)

    def met_by(self, mean: float) -> bool:
        return bool(self.sign * mean >= self.floor)


@dataclass(frozen=True)
class Problem:
    """Minimise the mean of `observe(solution, rng)`.

    With constraints, `observe` returns the objective and then one measure for each of them. It must take
    all its randomness from `rng`. On a `Box`, `gradient(solution, rng)` may give an unbiased gradient: a
    vector, or under constraints a row for the objective and for each measure.
    """

    space: Space[Any]
    observe: Callable[[Any, np.random.Generator], ArrayLike]
    constraints: Sequence[Constraint] = ()
    _: KW_ONLY
    maximise: bool = False
    gradient: Gradient | None = None


@dataclass(frozen=True)
class BatchProblem:
    """A `Problem` whose simulator makes many observations in one call.

    `observe(solutions, counts, rng)` returns a row for each observation: `counts[0]` rows for the first
    solution, then those of the second, and so on. Every count is at least 1. For common random numbers
    to work, it should draw the same variates in the same order whatever the solution.
    """

    space: Space[Any]
    observe: Callable[[Sequence[Any], Sequence[int], np.random.Generator], ArrayLike]
    constraints: Sequence[Constraint] = ()
    _: KW_ONLY
    maximise: bool = False
    gradient: Gradient | None = None


class SharedEstimates(NamedTuple):
    """What a `SharedProblem` knows of some solutions.

    `values` has a row for each: the objective, then the constraints' measures. An objective that is not
    finite, such as the mean of nothing, ranks last. `sizes` are the replications really used. `deviations`,
    shaped like `values`, are those of one replication; left out, they are estimated from how the values
    move between visits.
    """

    values: ArrayLike
    sizes: ArrayLike
    deviations: ArrayLike | None = None


@dataclass(frozen=True)
class SharedProblem:
    """A problem whose solutions are all scored on one growing list of costly replications.

    `estimate(solutions, sizes)` is asked to score each solution on the first `sizes[i]` replications. The
    score may be any statistic, such as a ratio or a tail mean. It may use more replications than asked,
    because they exist, or fewer, because of a cap, but never fewer than it last used for that solution. A
    visit that brings no new replication still moves the penalty, so a search goes on at the cap. The budget
    is charged for the replications asked for. Only the searches over discrete spaces take this form.
    """

    space: Space[Any]
    estimate: Callable[[Sequence[Any], Sequence[int]], SharedEstimates]
    constraints: Sequence[Constraint] = ()
    _: KW_ONLY
    maximise: bool = False


AnyProblem = Problem | BatchProblem | SharedProblem
