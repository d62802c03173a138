"""Sample-average approximation: fix the random numbers, and minimise the deterministic function that results.

Kim and Henderson (2008), section 3.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count, require_share
from monitornet.stochopt.result import Estimate, Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import Box, require_box

FIRST_REACH = 0.25
LEAST_EVALUATIONS = 30  # that the budget should allow the first stage, for each coordinate


class _BudgetSpentError(Exception):
    pass


@dataclass(frozen=True, kw_only=True)
class SampleAverage:
    """Minimise the mean over one sample of `sample_size` replications. It finds a local optimum.

    With `growth` above 1 it does so again and again, each time from the last answer and on a fresh sample so
    many times larger (retrospective approximation); a stage is an iteration, and one that the budget cuts
    short is dropped. With `growth` 1 there is one stage. `tolerance` is a share of the box's sides.

    It needs no derivatives: SciPy's Brent method in one dimension, Nelder-Mead in more, and COBYLA under
    constraints. The objective reported is the sample's own minimum, which is biased low.
    """

    sample_size: int = 100
    growth: float = 2.0
    tolerance: float = 1e-4
    start: ArrayLike | None = None

    def __post_init__(self) -> None:
        require_count("sample_size", self.sample_size)
        require_share("tolerance", self.tolerance)
        if not 1 <= self.growth < math.inf:
            raise ValueError(f"growth must be at least 1, not {self.growth!r}")

    def search(self, run: Run) -> Result:
        box = require_box(run.problem.space, "SampleAverage")
        point, reach = box.starting_point(self.start), FIRST_REACH
        size = min(self.sample_size, run.remaining)
        if self.growth > 1:
            size = max(1, min(size, run.remaining // (LEAST_EVALUATIONS * len(point))))
        best: Estimate | None = None
        while True:
            stage = SamplePath(run, box, size)
            solved = stage.minimise(point, reach, self.tolerance)
            if solved or best is None:
                point, best = stage.point, run.summarise(stage.point, stage.rows)
                run.record(point, run.signs[0] * best.objective)
            if not (solved and run.active and self.growth > 1):
                return run.result(best, best if best.feasible else None, finished=solved and self.growth == 1)
            size = math.ceil(size * self.growth)
            reach = max(reach / math.sqrt(self.growth), 10 * self.tolerance)


class SamplePath:
    """The mean over one fixed sample, as a function of the point. It remembers the best point tried."""

    def __init__(self, run: Run, box: Box, size: int) -> None:
        self._run, self._box, self._size = run, box, size
        self._number = run.new_sample()
        self._floors = np.array(run.floors)
        self._means: dict[bytes, Floats] = {}
        self._rank = (math.inf, math.inf)
        self.point = box.lower
        self.rows: Floats = np.empty((0, len(run.signs)))

    def rows_at(self, point: Floats) -> Floats:
        if self._size > self._run.remaining:
            raise _BudgetSpentError
        return self._run.sample(point, self._size, self._number)

    def minimise(self, start: Floats, reach: float, tolerance: float) -> bool:
        """Leaves the best in `point` and `rows`. False if the budget ran out first."""
        widths = self._box.widths
        shares = (start - self._box.lower) / np.where(widths > 0, widths, 1)
        try:
            first = self._mean(shares)
            if len(self._floors):
                self._under_constraints(shares, first, reach, tolerance)
            else:
                _minimise_freely(lambda at: float(self._mean(at)[0]), shares, reach, tolerance)
        except _BudgetSpentError:
            return False
        return True

    def _mean(self, shares: ArrayLike) -> Floats:
        point = self._box.project(self._box.lower + np.asarray(shares, dtype=float) * self._box.widths)
        key = point.tobytes()
        if key not in self._means:
            rows = self.rows_at(point)
            self._means[key] = means = rows.sum(axis=0) / self._size
            rank = (float(np.maximum(self._floors - means[1:], 0).sum()), float(means[0]))
            if rank < self._rank:
                self._rank, self.point, self.rows = rank, point, rows
        return self._means[key]

    def _under_constraints(self, shares: Floats, first: Floats, reach: float, tolerance: float) -> None:
        from scipy.optimize import minimize

        probes = shares + np.diag(np.where(shares + reach > 1, -reach, reach))
        scales = np.abs([self._mean(probe) - first for probe in probes]).max(axis=0) / reach
        scales = np.where(scales > 0, scales, 1.0)

        def slack(at: Floats) -> Floats:
            # COBYLA ends on either side of a constraint, so it is aimed a hair inside.
            inside: Floats = (self._mean(at)[1:] - self._floors) / scales[1:] - tolerance
            return inside

        minimize(
            lambda at: (self._mean(at)[0] - first[0]) / scales[0],
            shares,
            method="COBYLA",
            bounds=[(0, 1)] * len(shares),
            constraints={"type": "ineq", "fun": slack},
            tol=min(tolerance, reach),
            options={"rhobeg": reach},
        )


def _minimise_freely(
    mean: Callable[[ArrayLike], float], shares: Floats, reach: float, tolerance: float
) -> None:
    from scipy.optimize import minimize, minimize_scalar

    if len(shares) == 1:
        minimize_scalar(mean, bounds=(0, 1), method="bounded", options={"xatol": tolerance})
        return
    # Folding the space at the faces lets the simplex reach them without collapsing onto one.
    minimize(
        lambda at: mean(1 - np.abs(at % 2 - 1)),
        shares,
        method="Nelder-Mead",
        options={
            "initial_simplex": np.vstack([shares, shares + reach * np.eye(len(shares))]),
            "xatol": tolerance,
            "fatol": math.inf,
            "adaptive": len(shares) > 2,
        },
    )
