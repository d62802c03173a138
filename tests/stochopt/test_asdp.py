from dataclasses import replace

import numpy as np
import pytest

from monitornet.stochopt import Asdp, BatchProblem, Box, Constraint, Problem, optimise
from monitornet.stochopt.testbed import quadratic


def answers(bound, budget, runs):
    found = [
        optimise(quadratic.problem(bound), quadratic.PUBLISHED_SOLVER, budget=budget, seed=seed, warn=False)
        for seed in range(runs)
    ]
    return np.array([result.solution[0] for result in found])


def test_new_points_come_at_the_published_iterations():
    assert [Asdp().sampling_iteration(i) for i in range(1, 11)] == [1, 2, 3, 4, 5, 7, 8, 9, 11, 12]


def test_it_approaches_an_optimum_on_the_boundary_from_inside():
    theta = answers(0, 10_000, 40)  # the tolerances for 100 runs, widened by √2.5
    assert (100 - theta**2).mean() == pytest.approx(98.85, abs=0.47)
    assert theta.mean() == pytest.approx(-1.01, abs=0.24)
    assert (theta <= 0).mean() >= 0.96


def test_it_finds_an_optimum_inside():
    theta = answers(5, 1000, 100)
    assert (100 - theta**2).mean() == pytest.approx(99.46, abs=0.3)
    assert (theta <= 5).all()


def test_points_are_discarded_only_once_the_best_is_well_inside():
    def observations(measure):
        problem = Problem(Box([0], [1]), lambda x, rng: (1000 * x[0], measure), [Constraint(at_most=0)])
        return optimise(
            problem,
            replace(quadratic.PUBLISHED_SOLVER, margin=1, discard=0, margin_power=1e-9, spacing=1),
            iterations=100,
        ).observations

    assert observations(-2.9) == 100 * 10  # every point is kept, with ⌈√100⌉ observations
    assert observations(-3.1) < 800


def test_the_defaults_suit_any_units_and_several_constraints():
    units = np.array([1e-3, 1, 1e4, 1])

    def observe(points, counts, rng):
        x = np.repeat(points, counts, axis=0) / units
        means = np.column_stack([1e6 * x.sum(axis=1), 1e-5 * np.sqrt(x).sum(axis=1), x[:, 0]])
        return means + rng.normal(0, [1e4, 5e-7, 0.02], means.shape)

    problem = BatchProblem(
        Box([0] * 4, units), observe, [Constraint(at_least=2e-5), Constraint(at_most=0.09)]
    )
    x = optimise(problem, budget=20_000).solution / units
    assert np.sqrt(x).sum() >= 2 and x[0] <= 0.09
    assert x.sum() == pytest.approx(0.09 + 1.7**2 / 3, rel=0.05)
