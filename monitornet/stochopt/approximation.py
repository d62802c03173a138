"""Stochastic approximation: projected steps down a noisy gradient.

S. Kim and S. G. Henderson (2008), The mathematics of continuous-variable simulation optimization,
Proceedings of the Winter Simulation Conference, section 4.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_choice, require_count
from monitornet.stochopt.gradients import GradientEstimator, default_estimator
from monitornet.stochopt.result import Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.schedules import Decay, Schedule
from monitornet.stochopt.spaces import Box, require_box

Averaging = Literal["none", "uniform", "weighted"]
PILOT_GRADIENTS = 10
PILOT_OBSERVATIONS = 20
SCORING_WITHOUT_BUDGET = 100
UNIT_STEP = Decay(0.5, 0.6, 5)  # for a unit box and a gradient of unit length
NEWTON_STEP = Decay(1.0, 0.7, 5)
LONGEST_NEWTON_SHARE = 0.1


class _Pilot(NamedTuple):
    slopes: Floats  # a typical length of each row's gradient, on the box scaled to unit sides
    targets: Floats  # where each measure is steered to


@dataclass(frozen=True, kw_only=True)
class StochasticApproximation:
    """x ← the nearest point of the box to x − `step`(n) · `gradient`. It finds a local optimum.

    `gradient` makes it Robbins-Monro, Kiefer-Wolfowitz or SPSA; by default the first if the problem has a
    gradient, and else the second. `step` left out is scaled from a few pilot gradients. A known `hessian` of
    the objective, or a second-order estimator, gives Newton steps.

    The answer is the last iterate (`"none"`), the iterates' mean (`"uniform"`: Polyak-Ruppert) or their mean
    weighted by the steps (`"weighted"`), leaving out the first `burn_in` share. `scoring` fresh observations
    estimate it at the end; by default a tenth of the budget.

    The survey has no constraints. Here each has a Lagrange multiplier that follows its measure, aiming just
    far enough inside for the scoring to confirm feasibility.
    """

    gradient: GradientEstimator | None = None
    step: Schedule | None = None
    averaging: Averaging = "uniform"
    burn_in: float = 0.25
    hessian: ArrayLike | None = None
    start: ArrayLike | None = None
    scoring: int | None = None

    def __post_init__(self) -> None:
        require_choice("averaging", self.averaging, get_args(Averaging))
        if not 0 <= self.burn_in < 1:
            raise ValueError(f"burn_in is a share of the steps, from 0 to under 1, not {self.burn_in!r}")
        if self.scoring is not None:
            require_count("scoring", self.scoring)

    def search(self, run: Run) -> Result:
        box = require_box(run.problem.space, "StochasticApproximation")
        point = answer = box.starting_point(self.start)
        estimator = self.gradient or default_estimator(run.problem)
        cost = estimator.cost(len(point), len(run.floors))
        scoring = self.scoring or (SCORING_WITHOUT_BUDGET if run.budget is None else max(1, run.budget // 10))
        scoring = min(scoring, run.remaining)
        pilot = self._pilot(run, box, estimator, point, cost, scoring)
        steps = min((run.remaining - scoring) // cost, run.most_iterations or 2**62)

        newton = self._inverse_hessian(run, len(point))
        weights = np.append(1.0, np.zeros(len(run.floors)))  # the objective's, then minus each multiplier
        hessians, total, mass = np.zeros(()), np.zeros(len(point)), 0.0
        for n in range(1, steps + 1):
            slope = estimator.estimate(run, box, point, n)
            direction = weights @ slope.gradients
            if newton is not None:
                size, direction = (self.step or NEWTON_STEP)(n), newton @ direction
            elif slope.hessians is not None:
                hessians = hessians + (slope.hessians - hessians) / n
                size = (self.step or NEWTON_STEP)(n)
                direction = _newton_direction(np.tensordot(weights, hessians, 1), direction, box, size, n)
            elif self.step is None:
                size, direction = UNIT_STEP(n), direction * box.widths**2 / pilot.slopes[0]
            else:
                size = self.step(n)
            point = answer = box.project(point - size * direction)
            if run.floors:
                gains = 4 * UNIT_STEP(n) * pilot.slopes[0] / pilot.slopes[1:] ** 2
                weights[1:] = np.minimum(0, weights[1:] + gains * (slope.measures - pilot.targets))
            if self.averaging != "none" and n > self.burn_in * steps:
                weight = size if self.averaging == "weighted" else 1.0
                total, mass = total + weight * point, mass + weight
                answer = box.project(total / mass)
            run.record(answer)
            if not run.active:
                break
        best = run.measure(answer, scoring)
        return run.result(best, best if best.feasible else None)

    def _pilot(
        self, run: Run, box: Box, estimator: GradientEstimator, start: Floats, cost: int, scoring: int
    ) -> _Pilot:
        slopes, targets = np.ones(len(run.signs)), np.array(run.floors)
        if not run.floors and (self.step is not None or self.hessian is not None):
            return _Pilot(slopes, targets)
        spare = (run.remaining - scoring) // 4
        if count := min(PILOT_GRADIENTS, spare // cost):
            # The start may be a flat spot, so look elsewhere too.
            places = [start, *box.sample(count - 1, run.rng)]
            scaled = np.array([estimator.estimate(run, box, x, 1).gradients for x in places]) * box.widths
            lengths = np.sqrt((scaled**2).sum(axis=2)).mean(axis=0)
            slopes = np.where(lengths > 0, lengths, 1.0)
        if run.floors and spare >= PILOT_OBSERVATIONS:
            noise = run.observe([start], [PILOT_OBSERVATIONS])[:, 1:].std(axis=0, ddof=1)
            targets += 3 * noise / math.sqrt(scoring) + slopes[1:] / 1000
        return _Pilot(slopes, targets)

    def _inverse_hessian(self, run: Run, dimension: int) -> Floats | None:
        if self.hessian is None:
            return None
        hessian = run.signs[0] * np.array(self.hessian, dtype=float, ndmin=2)
        if hessian.shape != (dimension, dimension) or not np.linalg.eigvalsh(hessian).min() > 0:
            raise ValueError(
                f"hessian must be {dimension} by {dimension}, and positive definite (negative, to maximise)"
            )
        return np.linalg.inv(hessian).astype(float)


def _newton_direction(hessian: Floats, gradient: Floats, box: Box, size: float, n: int) -> Floats:
    """Solve with the estimate made positive definite. An early one is poor, so the move is kept short."""
    values, vectors = np.linalg.eigh(hessian * np.outer(box.widths, box.widths))
    values = np.abs(values)
    values = np.maximum(values, values.max() / (n + 1)) if values.any() else np.ones(len(values))
    direction = vectors @ (vectors.T @ (gradient * box.widths) / values)
    excess = max(1.0, size * np.abs(direction).max() / LONGEST_NEWTON_SHARE)
    limited: Floats = direction * box.widths / excess
    return limited
