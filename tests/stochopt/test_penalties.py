import math
from typing import get_args

import numpy as np
import pytest

from monitornet.stochopt import (
    Archive,
    Choices,
    ConstantPenalty,
    Constraint,
    EqualAllocation,
    Factors,
    PenaltyName,
    Problem,
    Run,
    penalty_named,
)


def iterate(run, archive, solutions):
    records = archive.visit(solutions)
    best = archive.end_iteration()
    run.record(best.solution)
    return records, best


def fixed(values, penalty, allocation=None):
    """A search over solutions that always give these (objective, measure), with a measure of 0 required."""
    run = Run(Problem(Choices(values), lambda x, rng: values[x], [Constraint(at_least=0)]), iterations=10**6)
    return run, Archive(run, penalty, allocation or EqualAllocation(1, 1))


@pytest.mark.parametrize(
    ("keep_chance", "squared", "depreciation"),
    [(0.9, 1.3, 0.005357), (0.5, 1.9, 0.725476), (0.7, 1.3, 0.603329), (0.9, 1.1, 0.149614)],
)
def test_depreciation_factors(keep_chance, squared, depreciation):
    assert Factors.keeping(keep_chance, squared**0.5).depreciation == pytest.approx(depreciation, abs=1e-6)


def test_the_river_study_keeps_a_tight_solution_four_times_in_five():
    assert ConstantPenalty().factors.keep_chance == pytest.approx(0.808211, abs=1e-6)


def test_the_starting_factor_is_rescaled_after_twenty_iterations():
    run, archive = fixed({"best": (5, 1), "near": (3, -0.5), "far": (-4, -3)}, penalty_named("ps-c"))
    for visit in range(1, 23):
        (near, *_), _ = iterate(run, archive, ["near", "best", "far"])
        start = 1e6 if visit <= 20 else max(2 / 0.5, 9 / 3)
        assert archive.charge(near) == pytest.approx(start * 1.5 ** (visit / 2) * 0.5)


def test_the_starting_factor_never_becomes_zero():
    run, archive = fixed({"good": (5, 1), "bad": (5, -1)}, penalty_named("ps-c"))
    for _ in range(25):
        (bad, _), _ = iterate(run, archive, ["bad", "good"])
    assert archive.charge(bad) == pytest.approx(1e6 * 1.5**12.5)


def test_a_factor_neither_overflows_nor_sticks_at_zero():
    values = {"changing": (0, 1e-6), "infeasible": (-9, -1), "dear": (1, 1)}
    run, archive = fixed(values, ConstantPenalty(Factors(1e30, 1e-30), initial=1))
    assert {iterate(run, archive, values)[1].solution for _ in range(40)} == {"changing"}
    values["changing"] = (0, -1)
    answers = [iterate(run, archive, values)[1].solution for _ in range(45)]
    assert (answers[35], answers[-1]) == ("changing", "dear")


def test_the_penalty_follows_the_weighted_batches_and_not_the_mean():
    values = {0: (0, -1.0)}
    run, archive = fixed(values, ConstantPenalty(Factors(2, 0.1), initial=1), EqualAllocation(9, 1))
    iterate(run, archive, values)
    values[0] = (0, 4.0)  # S = -3 + 4 is positive, while the mean is -0.5
    (record,), _ = iterate(run, archive, values)
    assert archive.charge(record) == pytest.approx(2 * 0.1 * 0.5)


def test_growing_batches():
    run, archive = fixed({0: (0, 1)}, penalty_named("ps-f2"), EqualAllocation(9, 3))
    totals = [iterate(run, archive, [0])[1].count for _ in range(8)]
    assert np.diff(totals, prepend=0).tolist() == [9, 10, 11, 11, 11, 11, 11, 12]


def test_the_rivals_factors():
    values = {"far": (0, -2), "near": (0, -0.5), "good": (1e15, 0)}
    (run, linear), (other_run, acf) = (fixed(values, penalty_named(name)) for name in ("linear", "acf"))
    for k in range(1, 30):
        assert linear.charge(iterate(run, linear, values)[0][0]) == pytest.approx(3 * k * 2)
        assert acf.charge(iterate(other_run, acf, values)[0][0]) == pytest.approx(math.exp(k) / 0.5 * 2)
    assert {iterate(other_run, acf, values)[1].solution for _ in range(700)} >= {"good"}
    assert iterate(other_run, acf, values)[1].solution == "good"


@pytest.mark.parametrize("name", get_args(PenaltyName))
def test_the_best_is_the_least_score_of_all_solutions_ever_visited(name):
    constraints = [Constraint(at_least=0.5), Constraint(at_most=0)]
    problem = Problem(Choices(range(40)), lambda x, rng: rng.normal([10 * x, x / 20, 0]), constraints)
    run = Run(problem, iterations=10**6)
    archive, seen = Archive(run, penalty_named(name, early_visits=3), EqualAllocation(2, 1)), {}
    for _ in range(120):
        records, best = iterate(run, archive, problem.space.sample(3, run.rng))
        seen.update({record.solution: record for record in records})
        assert archive.score(best) == min(map(archive.score, seen.values()))
