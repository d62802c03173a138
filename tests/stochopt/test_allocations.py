import numpy as np
import pytest

from monitornet.stochopt import (
    Aba,
    Archive,
    Choices,
    Constraint,
    Exhaustive,
    OcbaCo,
    Problem,
    Run,
    optimise,
    penalty_named,
)
from monitornet.stochopt.allocations import optimal_shares, round_shares
from monitornet.stochopt.testbed import three_systems


@pytest.mark.parametrize(
    ("measures", "shares"),
    [
        ([[0.3], [0], [-0.3]], (0.000100, 0.998790, 0.001110)),
        ([[0.3], [0.3], [-0.3]], (0.043062, 0.478469, 0.478469)),
        ([[0.3], [2], [-0.3]], (0.076271, 0.076271, 0.847458)),
        ([[0.3, 1], [0.5, 1], [-0.3, 1]], (0.062069, 0.248276, 0.689655)),
    ],
)
def test_reference_shares(measures, shares):
    means = np.column_stack([[1, 0, -1], measures])
    floors = [0] * len(measures[0])
    found = optimal_shares(means, np.ones(means.shape), floors, 1, 0.01, [0.01] * len(floors))
    assert found == pytest.approx(shares, abs=1e-6)


def test_rounding_keeps_the_total_and_is_right_on_average():
    rng = np.random.default_rng(0)
    counts = np.array([round_shares([0.02, 0.5, 0, 0.48], 9, rng) for _ in range(4000)])
    assert set(counts.sum(axis=1)) == {9}
    assert counts.mean(axis=0) == pytest.approx([0.18, 4.5, 0, 4.32], abs=0.03)


def visit_often(problem, allocation, times):
    run = Run(problem, iterations=10**6)
    archive = Archive(run, penalty_named("aps-c"), allocation)
    for _ in range(times):
        records = archive.visit([1, 2, 3])
        run.record(archive.end_iteration().solution)
    return run, records


@pytest.mark.parametrize("allocation", [Aba(30, 30), OcbaCo(30, 30)])
def test_a_long_search_spends_in_the_optimal_shares(allocation):
    run, records = visit_often(three_systems.problem(slack=0.3), allocation, 300)
    assert run.spent == 300 * 90
    assert [r.count / run.spent for r in records] == pytest.approx((0.043, 0.478, 0.478), abs=0.04)


def test_a_solution_that_gets_no_data_keeps_its_penalty():
    problem = Problem(
        Choices([1, 2, 3]), lambda x, rng: rng.normal([x, -1e4 * (x == 3)]), [Constraint(at_least=0)]
    )
    _, records = visit_often(problem, Aba(3, 3), 50)
    assert (records[2].count, records[2].visits) == (3, 1)


@pytest.mark.parametrize("allocation", [Aba(1, 1), OcbaCo(1, 1)])
def test_constant_samples_and_single_observations_are_no_trouble(allocation):
    run, records = visit_often(
        Problem(Choices([1, 2, 3]), lambda x, rng: (x, 0), [Constraint(at_least=0)]), allocation, 9
    )
    assert run.spent == 27
    assert min(record.count for record in records) >= 2


def test_aba_with_memory_beats_ocba_co_on_the_boundary():
    def success(penalty, allocation):
        solver = Exhaustive(penalty=penalty_named(penalty, early_visits=10), allocation=allocation)
        found = [
            optimise(three_systems.problem(), solver, budget=3000, seed=s, warn=False) for s in range(40)
        ]
        return np.mean([result.solution == 2 for result in found])

    # Three standard errors of 40 runs. The benchmark has the runs for the finer comparisons.
    assert success("ps-f2", Aba(3, 3)) == pytest.approx(0.87, abs=0.16)
    assert success("feasible-first", OcbaCo(9, 9)) < 0.71
