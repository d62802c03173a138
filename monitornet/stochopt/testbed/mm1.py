"""The M/M/1 queue of Alrefaei and Andradóttir (1997), section 5: choose among 50 service rates.

The paper shows its rates only in a plot. The landscape here is our own: three peaks, the highest at the rate
that gives the paper's best objective of 0.6717.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.problem import BatchProblem
from monitornet.stochopt.spaces import Choices

CUSTOMERS = 200
RULER = (0.5, 2.5)
OPTIMUM = 28
RATES = tuple(
    np.interp(range(1, 51), [1, 9, 17, 28, 37, 44, 50], [1.6, 2.1, 1.65, 2.4803, 1.7, 2.2, 1.6]).tolist()
)


def problem(
    neighbours: Literal["all", "adjacent"] = "adjacent", rates: Sequence[float] = RATES
) -> BatchProblem:
    """Minimise the mean time in the system of the first 200 customers, who arrive at rate 1.

    Solution x has the service rate `rates[x - 1]`.
    """
    by_solution = np.array([np.nan, *rates])

    def observe(solutions: Sequence[int], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        gaps, work = rng.standard_exponential((2, sum(counts), CUSTOMERS))
        services = work / by_solution.take(solutions).repeat(counts)[:, None]
        # Lindley's recursion in closed form: a wait is the height of a walk above its lowest point so far.
        walk = (services - gaps).cumsum(axis=1) - services
        times: Floats = (walk - np.minimum.accumulate(walk, axis=1) + services).sum(axis=1) / CUSTOMERS
        return times

    return BatchProblem(Choices(range(1, len(rates) + 1), neighbours), observe)
