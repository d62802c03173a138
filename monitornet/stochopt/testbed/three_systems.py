"""Three systems, of which the best feasible one lies exactly on the boundary (Park 2013, section 2.1.3)."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_choice
from monitornet.stochopt.problem import BatchProblem, Constraint
from monitornet.stochopt.spaces import Choices

Noise = Literal["normal", "positive-skew", "negative-skew"]
OPTIMUM = 2


def problem(noise: Noise = "normal", slack: float = 0.0) -> BatchProblem:
    """Objectives 1, 0, −1 and measures 0.3, `slack`, −0.3, which must be at least 0. All variances are 1."""
    require_choice("noise", noise, get_args(Noise))
    means = np.array([[np.nan, np.nan], [1.0, 0.3], [0.0, slack], [-1.0, -0.3]])

    def observe(systems: Sequence[int], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        errors = rng.standard_normal((sum(counts), 2))
        if noise != "normal":
            skewed = rng.standard_exponential(len(errors)) - 1
            errors[:, 1] = skewed if noise == "positive-skew" else -skewed
        rows: Floats = means.take(systems, axis=0).repeat(counts, axis=0) + errors
        return rows

    return BatchProblem(Choices([1, 2, 3]), observe, [Constraint(at_least=0)])
