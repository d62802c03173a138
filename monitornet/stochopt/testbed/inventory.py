"""An (s, S) inventory with a limit on the share of periods that run short (Park 2013, section 2.4.2).

The thesis does not print its costs. This model gives every digit that it does print. Each period, a level
below s is at once brought up to S; then a Poisson demand is met or backlogged. A policy with s > S, which
orders every period, is left in the box and is never the best.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count
from monitornet.stochopt.problem import BatchProblem, Constraint
from monitornet.stochopt.spaces import IntegerBox, Point
from monitornet.stochopt.testbed.compiled import compiled

MEAN_DEMAND = 25
ORDER_COST, UNIT_COST, HOLDING_COST, BACKLOG_COST = 32, 3, 1, 5
OPTIMA = {0.01: (31, 61), 0.05: (24, 58)}

_DEMANDS = np.arange(110)  # more has a chance under 1e-30
_CHANCES = np.exp(-MEAN_DEMAND) * np.cumprod(np.append(1.0, MEAN_DEMAND / _DEMANDS[1:]))
_CUMULATIVE = np.append(np.cumsum(_CHANCES)[:-1], 1.0)
_GUIDE = np.searchsorted(_CUMULATIVE, np.arange(4096) / 4096)  # where the search for a uniform draw starts


def problem(limit: float = 0.01, *, periods: int = 30, warm_up: int = 100) -> BatchProblem:
    """An observation is the mean cost, and the share of periods short, over `periods` after a `warm_up`."""
    require_count("periods", periods)
    require_count("warm_up", warm_up, 0)

    def observe(policies: Sequence[Point], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        rows = np.array(policies, dtype=np.int64).repeat(counts, axis=0)
        return _simulate(rows, rng.random((warm_up + periods, len(rows))), warm_up, _CUMULATIVE, _GUIDE)

    return BatchProblem(IntegerBox([20, 40], [80, 100]), observe, [Constraint(at_most=limit)])


def steady_state(policy: Point) -> tuple[float, float]:
    """The exact cost of a period and its chance of running short, from the Markov chain of the stock."""
    reorder, target = policy
    stocks = np.arange(target, min(reorder, target) - 1, -1)
    # How often a cycle between orders visits each stock level: a renewal equation.
    visits = np.zeros(len(stocks))
    for drop in range(len(stocks)):
        visits[drop] = ((drop == 0) + _CHANCES[1 : drop + 1] @ visits[:drop][::-1]) / (1 - _CHANCES[0])
    shares = visits / visits.sum()
    levels = stocks[:, None] - _DEMANDS
    costs = ORDER_COST * (levels < reorder) + np.maximum(HOLDING_COST * levels, -BACKLOG_COST * levels)
    return float(shares @ costs @ _CHANCES) + UNIT_COST * MEAN_DEMAND, float(shares @ (levels < 0) @ _CHANCES)


@compiled
def _simulate(
    policies: NDArray[np.int64], uniforms: Floats, warm_up: int, cumulative: Floats, guide: NDArray[np.intp]
) -> Floats:
    levels = policies[:, 1].copy()
    totals = np.zeros((len(policies), 2))
    for period in range(len(uniforms)):
        for row in range(len(policies)):
            demand = guide[int(uniforms[period, row] * len(guide))]
            while cumulative[demand] <= uniforms[period, row]:
                demand += 1
            ordering = levels[row] < policies[row, 0]
            order = ordering * (policies[row, 1] - levels[row])
            level = levels[row] = levels[row] + order - demand
            if period >= warm_up:
                stock_cost = max(HOLDING_COST * level, -BACKLOG_COST * level)
                totals[row, 0] += ORDER_COST * ordering + UNIT_COST * order + stock_cost
                totals[row, 1] += level < 0
    return totals / (len(uniforms) - warm_up)
