"""A newsvendor with a closed form, on which to check the methods of Kim and Henderson (2008).

Demand is exponential with mean 1. A unit left over costs 1, and a unit short costs 3.
"""

import math
from collections.abc import Sequence

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.problem import BatchProblem
from monitornet.stochopt.spaces import Box

OPTIMUM = math.log(4)  # both the best order and its cost


def true_cost(order: float) -> float:
    return order - 1 + 4 * math.exp(-order)


def problem() -> BatchProblem:
    def observe(orders: Sequence[Floats], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        excess: Floats = np.concatenate(orders).repeat(counts) - rng.standard_exponential(sum(counts))
        return np.maximum(excess, -3 * excess)

    def gradient(order: Floats, rng: np.random.Generator) -> float:
        return 1.0 if order[0] > rng.standard_exponential() else -3.0

    return BatchProblem(Box([0], [5]), observe, gradient=gradient)
