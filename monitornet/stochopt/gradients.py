"""Estimators of the gradient, as surveyed in section 4 of Kim and Henderson (2008)."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count, require_positive
from monitornet.stochopt.problem import AnyProblem, SharedProblem
from monitornet.stochopt.run import Run
from monitornet.stochopt.schedules import Schedule
from monitornet.stochopt.spaces import Box

DEFAULT_PERTURBATION_SHARE = 0.05


class Slope(NamedTuple):
    """Estimates at a point, in the solver's terms, with a row for the objective and for each measure."""

    gradients: Floats
    measures: Floats
    hessians: Floats | None = None


class GradientEstimator(Protocol):
    def cost(self, dimension: int, constraints: int) -> int:
        """The observations that one estimate takes."""

    def estimate(self, run: Run, box: Box, point: Floats, step: int) -> Slope: ...


@dataclass(frozen=True)
class SampledGradient:
    """The problem's own unbiased `gradient`. Stochastic approximation with it is Robbins-Monro."""

    replications: int = 1

    def __post_init__(self) -> None:
        require_count("replications", self.replications)

    def cost(self, dimension: int, constraints: int) -> int:
        return self.replications * (2 if constraints else 1)

    def estimate(self, run: Run, box: Box, point: Floats, step: int) -> Slope:
        problem = run.problem
        if isinstance(problem, SharedProblem) or problem.gradient is None:
            raise TypeError("SampledGradient needs a problem with a gradient; else use FiniteDifferences")
        run.spend(self.replications)
        draws = [problem.gradient(point.copy(), run.stream()) for _ in range(self.replications)]
        total = np.array(draws, dtype=float).sum(axis=0)
        if total.size != len(run.signs) * len(point) or not np.isfinite(total).all():
            raise ValueError(
                f"gradient must give {len(run.signs)} row(s) of {len(point)} finite number(s), for the "
                f"objective and each constraint; at {point.tolist()} it gave {draws[0]!r}"
            )
        gradients = total.reshape(-1, len(point)) * (run.signs[:, None] / self.replications)
        measures = run.observe([point], [self.replications]).mean(axis=0)[1:] if run.floors else np.empty(0)
        return Slope(gradients, measures)


@dataclass(frozen=True)
class _Perturbing:
    """`perturbation` is c, as a number or a schedule; left out, 5% of each side over n ** (1/6)."""

    perturbation: float | Schedule | None = None
    replications: int = 1

    def __post_init__(self) -> None:
        require_count("replications", self.replications)
        if self.perturbation is not None and not callable(self.perturbation):
            require_positive("perturbation", self.perturbation)

    def _sizes(self, box: Box, step: int, most_share: float) -> Floats:
        if self.perturbation is None:
            return box.widths * (DEFAULT_PERTURBATION_SHARE / float(step ** (1 / 6)))
        size = self.perturbation(step) if callable(self.perturbation) else self.perturbation
        return np.minimum(size, box.widths * most_share)

    def _means(self, run: Run, box: Box, points: Floats) -> Floats:
        inside = list(box.project(points))
        if run.common_random_numbers:
            number = run.new_sample()
            rows = np.concatenate([run.sample(point, self.replications, number) for point in inside])
        else:
            rows = run.observe(inside, [self.replications] * len(inside))
        means: Floats = rows.reshape(len(inside), self.replications, -1).sum(axis=1) / self.replications
        return means


@dataclass(frozen=True)
class FiniteDifferences(_Perturbing):
    """A difference along each axis: Kiefer-Wolfowitz. No point is taken outside the box."""

    central: bool = True

    def cost(self, dimension: int, constraints: int) -> int:
        return self.replications * (2 * dimension if self.central else dimension + 1)

    def estimate(self, run: Run, box: Box, point: Floats, step: int) -> Slope:
        sizes = self._sizes(box, step, 0.5)
        if self.central:
            ahead, behind = box.project(point + np.diag(sizes)), box.project(point - np.diag(sizes))
        else:
            ahead, behind = point + np.diag(np.where(point + sizes > box.upper, -sizes, sizes)), point[None]
        means = self._means(run, box, np.concatenate([ahead, behind]))
        rises = means[: len(point)] - means[len(point) :]
        measures = means[:, 1:].mean(axis=0) if self.central else means[-1, 1:]
        return Slope(rises.T * _inverse((ahead - behind).diagonal()), measures)


@dataclass(frozen=True)
class SimultaneousPerturbation(_Perturbing):
    """SPSA: all coordinates move at once, by random signs, so two points serve in any dimension.

    With `second_order`, two more points estimate the Hessian, and the search takes Newton steps.
    """

    second_order: bool = False

    def cost(self, dimension: int, constraints: int) -> int:
        return self.replications * (4 if self.second_order else 2)

    def estimate(self, run: Run, box: Box, point: Floats, step: int) -> Slope:
        signs = np.where(run.rng.random((2, len(point))) < 0.5, -1.0, 1.0)
        return self.along(run, box, point, step, signs[0], signs[1])

    def along(self, run: Run, box: Box, point: Floats, step: int, signs: Floats, others: Floats) -> Slope:
        """The estimate for given vectors of ±1. Only the Hessian uses `others`."""
        shifts = 2 if self.second_order else 1
        sizes = self._sizes(box, step, 0.5 / shifts)
        centre = np.minimum(np.maximum(point, box.lower + shifts * sizes), box.upper - shifts * sizes)
        first, second = signs * sizes, others * sizes
        offsets = [first, -first, second + first, second - first][: 2 * shifts]
        means = self._means(run, box, centre + np.array(offsets))
        gradients = (means[0] - means[1])[:, None] * _inverse(2 * first)
        measures = (means[0, 1:] + means[1, 1:]) / 2 + gradients[1:] @ (point - centre)
        if not self.second_order:
            return Slope(gradients, measures)
        bend = (means[2] - means[0]) - (means[3] - means[1])
        pattern = np.outer(_inverse(2 * first), _inverse(second))
        return Slope(gradients, measures, bend[:, None, None] * (pattern + pattern.T) / 2)


def default_estimator(problem: AnyProblem) -> GradientEstimator:
    has_gradient = not isinstance(problem, SharedProblem) and problem.gradient is not None
    return SampledGradient() if has_gradient else FiniteDifferences()


def _inverse(lengths: Floats) -> Floats:
    """A side of no width has no slope."""
    inverse: Floats = 1 / np.where(lengths == 0, np.inf, lengths)
    return inverse
