"""Where to base ambulances in the unit square (Kim and Henderson 2008, Examples 2 and 3).

The paper gives no figures and no rule of dispatch, so these are ours. Calls come at rate 1 for 8 hours, from
uniform places, and take up to half an hour at the scene. The nearest free ambulance answers, at speed 2; one
on its way home is free. Calls that find none wait their turn.
"""

import math
from collections.abc import Sequence

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count, require_positive
from monitornet.stochopt.problem import BatchProblem
from monitornet.stochopt.spaces import Box
from monitornet.stochopt.testbed.compiled import compiled

DAY_H = 8.0
SPEED = 2.0
LONGEST_SCENE_H = 0.5


def problem(ambulances: int = 1, calls_per_hour: float = 1.0) -> BatchProblem:
    """A solution is (x₁, y₁, x₂, y₂, ...). It observes a day's total response over its expected calls."""
    require_count("ambulances", ambulances)
    require_positive("calls_per_hour", calls_per_hour)
    expected = calls_per_hour * DAY_H

    def observe(solutions: Sequence[Floats], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        bases = np.array(solutions, dtype=float).repeat(counts, axis=0).reshape(-1, ambulances, 2)
        calls_a_day = rng.poisson(expected, len(bases))
        calls = rng.random((int(calls_a_day.sum()), 4)) * (DAY_H, 1, 1, LONGEST_SCENE_H)
        days = np.arange(len(bases)).repeat(calls_a_day)
        calls[:, 0] = np.sort(calls[:, 0] + DAY_H * days) - DAY_H * days
        return total_responses(bases, calls, calls_a_day) / expected

    return BatchProblem(Box([0] * 2 * ambulances, [1] * 2 * ambulances), observe)


@compiled
def total_responses(bases: Floats, calls: Floats, calls_a_day: np.ndarray) -> Floats:
    """For each day. `bases` is by day and ambulance; `calls` has rows (time, x, y, time at the scene)."""
    fleet = bases.shape[1]
    totals, free_at, last = np.zeros(len(bases)), np.zeros(fleet), np.zeros((fleet, 2))
    call = 0
    for day in range(len(bases)):
        for unit in range(fleet):
            free_at[unit], last[unit, 0], last[unit, 1] = 0.0, bases[day, unit, 0], bases[day, unit, 1]
        for _ in range(calls_a_day[day]):
            time, x, y = calls[call, 0], calls[call, 1], calls[call, 2]
            chosen, soonest, shortest = 0, math.inf, math.inf
            for unit in range(fleet):
                leaves = max(time, free_at[unit])
                east, north = bases[day, unit, 0] - last[unit, 0], bases[day, unit, 1] - last[unit, 1]
                homeward = min(1.0, SPEED * (leaves - free_at[unit]) / max(math.hypot(east, north), 1e-300))
                way = math.hypot(last[unit, 0] + homeward * east - x, last[unit, 1] + homeward * north - y)
                if leaves < soonest or (leaves == soonest and way < shortest):
                    chosen, soonest, shortest = unit, leaves, way
            arrives = soonest + shortest / SPEED
            totals[day] += arrives - time
            free_at[chosen], last[chosen, 0], last[chosen, 1] = arrives + calls[call, 3], x, y
            call += 1
    return totals
