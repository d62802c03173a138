"""Solutions scored on common, costly replications, by a ratio: the form that sensor placement takes."""

from typing import get_args

import numpy as np
import pytest

from monitornet.stochopt import (
    AllocationName,
    Choices,
    Constraint,
    EqualAllocation,
    Exhaustive,
    NestedPartitions,
    Settled,
    SharedEstimates,
    SharedProblem,
    StochasticRuler,
    allocation_named,
    optimise,
    penalty_named,
)

CAP, SITES = 6, 11
# Site x catches x of the ten spills of each replication, later the more it catches. Site 0 has no mean time.
TIMES = np.arange(SITES)[:, None] * np.random.default_rng(0).uniform(8, 12, (SITES, CAP))


def problem(reliability, all_at_once=False):
    asked = []

    def estimate(sites, sizes):
        asked.extend(sizes)
        used = [CAP if all_at_once else min(size, CAP) for size in sizes]
        values = [
            (TIMES[x, :n].mean() if x else np.nan, sum([0.1] * x * n) / n)
            for x, n in zip(sites, used, strict=True)
        ]
        return SharedEstimates(values, used)

    return SharedProblem(Choices(range(SITES)), estimate, [Constraint(at_least=reliability)]), asked


@pytest.mark.parametrize("search", [NestedPartitions, StochasticRuler, Exhaustive])
@pytest.mark.parametrize("allocation", get_args(AllocationName))
@pytest.mark.parametrize("penalty", ["ps-c", "ps-f2", "acf"])
def test_it_searches_on_at_the_cap_and_accepts_exactly_the_bound(search, allocation, penalty):
    shared, asked = problem(0.8)
    solver = search(penalty=penalty_named(penalty), allocation=allocation_named(allocation, first=1, later=1))
    result = optimise(shared, solver, iterations=70)
    assert max(asked) > CAP
    assert (result.solution, result.feasible, result.best.count) == (8, True, CAP)
    assert result.objective == pytest.approx(TIMES[8].mean())


def test_errors_are_found_from_how_the_estimate_moves():
    result = optimise(problem(1.0)[0], Exhaustive(allocation=EqualAllocation(1, 1)), iterations=30)
    assert result.solution == 10
    assert result.best.objective_error == pytest.approx(TIMES[10].std(ddof=1) / CAP**0.5)


def test_given_deviations_are_used():
    shared = SharedProblem(Choices([0]), lambda xs, sizes: SharedEstimates([1.0], 16, [2.0]))
    assert optimise(shared, iterations=3).best.objective_error == 0.5


def test_a_solution_without_an_objective_ranks_last():
    result = optimise(problem(0.0, all_at_once=True)[0], iterations=99, stop=Settled())
    assert (result.solution, result.stopped_by) == (1, "stop rule")


def test_replications_cannot_be_taken_back():
    sizes = iter([5, 4])
    with pytest.raises(ValueError, match="after 5 before"):
        optimise(SharedProblem(Choices([0]), lambda xs, _: SharedEstimates([1.0], next(sizes))), iterations=2)
