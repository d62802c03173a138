"""A confidence region for the optimal solution, from independent searches.

Kim and Henderson (2008), section 5.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_share


@dataclass(frozen=True, eq=False)
class SolutionRegion:
    """The ellipsoid of points whose Hotelling `distance` from `centre` is at most `threshold`.

    `covariance` is that of the centre. Test a point with `point in region`.
    """

    centre: Floats
    covariance: Floats
    threshold: float
    confidence: float

    def distance(self, point: ArrayLike) -> float:
        offset = np.asarray(point, dtype=float) - self.centre
        return float(offset @ np.linalg.solve(self.covariance, offset))

    def __contains__(self, point: ArrayLike) -> bool:
        return self.distance(point) <= self.threshold

    @property
    def half_widths(self) -> Floats:
        """How far the region reaches from its centre along each axis."""
        return np.sqrt(self.threshold * self.covariance.diagonal())


def solution_region(solutions: ArrayLike, confidence: float = 0.95) -> SolutionRegion:
    """From the answers of independent searches, a row each. They must be about normal and free of bias.

    Averaged stochastic approximation gives such answers, once its start is forgotten.
    """
    from scipy.special import fdtri

    require_share("confidence", confidence)
    answers = np.asarray(solutions, dtype=float)
    answers = answers[:, None] if answers.ndim == 1 else answers
    if answers.ndim != 2 or len(answers) <= answers.shape[1] or not np.isfinite(answers).all():
        raise ValueError("a region needs more finite solutions, a row each, than they have coordinates")
    count, dimension = answers.shape
    covariance = np.atleast_2d(np.cov(answers, rowvar=False)) / count
    if not np.ptp(answers, axis=0).all() or (
        np.linalg.matrix_rank(np.atleast_2d(np.corrcoef(answers, rowvar=False))) < dimension
    ):
        raise ValueError(
            "the solutions do not vary in every direction: give each search its own seed, and leave out any "
            "coordinate that lies on a bound"
        )
    quantile = float(fdtri(dimension, count - dimension, confidence))
    threshold = dimension * (count - 1) / (count - dimension) * quantile
    return SolutionRegion(answers.mean(axis=0), covariance, threshold, confidence)
