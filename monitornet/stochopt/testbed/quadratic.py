"""Maximise 100 − θ² subject to θ ≤ b, both seen through noise (Hu and Andradóttir 2014, section 4)."""

import math
from collections.abc import Sequence

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.asdp import Asdp
from monitornet.stochopt.problem import BatchProblem, Constraint
from monitornet.stochopt.spaces import Box

DEVIATIONS = (10.0, math.sqrt(10))
PUBLISHED_SOLVER = Asdp(
    penalty=1, margin=DEVIATIONS[1], discard=10, temperature=1, radius=0.01, global_share=0.5, screening=0
)


def true_objective(solution: Floats) -> float:
    return float(100 - solution[0] ** 2)


def problem(bound: float = 0.0) -> BatchProblem:
    """The optimum is θ = 0: on the boundary for a bound of 0, and inside it for the paper's other, 5."""

    def observe(solutions: Sequence[Floats], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        theta = np.concatenate(solutions).repeat(counts)
        rows: Floats = rng.standard_normal((len(theta), 2)) * DEVIATIONS
        rows[:, 0] += 100 - theta**2
        rows[:, 1] += theta
        return rows

    return BatchProblem(Box([-10], [10]), observe, [Constraint(at_most=bound)], maximise=True)
