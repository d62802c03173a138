import itertools

import numpy as np
import pytest

from monitornet.stochopt import (
    Box,
    Decay,
    FiniteDifferences,
    Problem,
    Run,
    SimultaneousPerturbation,
    StochasticApproximation,
    optimise,
    solution_region,
)
from monitornet.stochopt.testbed import newsvendor

CURVATURE = np.array([[2.0, 1.0], [1.0, 4.0]])
SQUARE = Box([-5, -5], [5, 5])
SIGNS = [np.array(signs) for signs in itertools.product([-1.0, 1.0], repeat=2)]
POINT = np.ones(2)


def bowl(noise=0.0, space=SQUARE):
    return Problem(space, lambda x, rng: x @ CURVATURE @ x / 2 + noise * rng.normal())


def side_by_side(slopes, count, steps, **settings):
    """The answers of independent searches from 1, run as the coordinates of one. Noise has deviation 1."""
    tiled = np.tile(slopes, count)
    problem = Problem(
        Box([-99] * len(tiled), [99] * len(tiled)),
        lambda x, rng: 0,
        gradient=lambda x, rng: tiled * x + (rng.random(len(x)) - 0.5) * 12**0.5,
    )
    solver = StochasticApproximation(start=np.ones(len(tiled)), burn_in=0, scoring=1, **settings)
    return optimise(problem, solver, iterations=steps).solution.reshape(count, -1)


@pytest.mark.parametrize(("central", "gradient"), [(True, [3, 5]), (False, [3.1, 5.2])])
def test_finite_differences(central, gradient):
    run, estimator = Run(bowl(), budget=99), FiniteDifferences(0.1, central=central)
    assert estimator.estimate(run, SQUARE, POINT, 1).gradients[0] == pytest.approx(gradient, abs=1e-9)
    assert run.spent == estimator.cost(2, 0)


@pytest.mark.parametrize("central", [True, False])
def test_differences_at_a_face_look_inwards(central):
    box = Box([0, 1], [1, 2])
    slope = FiniteDifferences(0.1, central=central).estimate(Run(bowl(space=box), budget=99), box, POINT, 1)
    assert slope.gradients[0] == pytest.approx([2.9, 5.2])


def test_common_random_numbers_cancel_the_noise_of_a_difference():
    run = Run(bowl(noise=100), budget=99, common_random_numbers=True)
    assert FiniteDifferences(0.1, 3).estimate(run, SQUARE, POINT, 1).gradients[0] == pytest.approx([3, 5])


def test_simultaneous_perturbation_is_right_on_average_over_the_signs():
    run, estimator = Run(bowl(), budget=99), SimultaneousPerturbation(0.1, second_order=True)
    slopes = [estimator.along(run, SQUARE, POINT, 1, first, second) for first in SIGNS for second in SIGNS]
    assert np.mean([slope.gradients[0] for slope in slopes], axis=0) == pytest.approx([3, 5], abs=1e-9)
    assert np.mean([slope.hessians[0] for slope in slopes], axis=0) == pytest.approx(CURVATURE, abs=1e-9)


def test_robbins_monro_with_steps_of_one_over_n_is_the_running_mean():
    draws = []

    def gradient(x, rng):
        draws.append(rng.normal())
        return x - draws[-1]

    problem = Problem(Box([-9], [9]), lambda x, rng: 0, gradient=gradient)
    result = optimise(problem, StochasticApproximation(step=Decay(1), averaging="none"), iterations=200)
    assert result.solution[0] == pytest.approx(np.mean(draws), abs=1e-12)


def test_too_small_a_step_is_ruinous():
    scales = np.tile([1, 2, 0.25], 2000)  # a gradient a times larger makes the step a/n
    problem = Problem(
        Box([-99] * 6000, [99] * 6000),
        lambda x, rng: 0,
        gradient=lambda x, rng: scales * (x + (rng.random(len(x)) - 0.5) * 12**0.5),
    )
    solver = StochasticApproximation(step=Decay(1), averaging="none", start=np.ones(6000), scoring=1)
    errors = optimise(problem, solver, iterations=5000).solution.reshape(-1, 3)
    assert 5000 * (errors**2).mean(axis=0) == pytest.approx([1.04, 1.35, 59], rel=0.15)


@pytest.mark.parametrize("estimator", [FiniteDifferences, SimultaneousPerturbation])
def test_differences_converge_under_unit_noise(estimator):
    solver = StochasticApproximation(
        gradient=estimator(Decay(1, 1 / 6)), step=Decay(1, 1, 10), averaging="none", start=POINT
    )
    assert np.linalg.norm(optimise(bowl(noise=1), solver, iterations=2000).solution) < 0.2


def test_second_order_steps_cross_a_valley_that_first_order_steps_crawl_along():
    problem = Problem(SQUARE, lambda x, rng: 10 * (x[0] + x[1]) ** 2 + (x[0] - x[1]) ** 2 / 4)

    def distance(second_order):
        solver = StochasticApproximation(
            gradient=SimultaneousPerturbation(second_order=second_order), start=[3, -3]
        )
        return np.linalg.norm(optimise(problem, solver, budget=3000).solution)

    assert distance(True) < 0.05 < 0.5 < distance(False)


def test_newton_steps_with_a_known_hessian():
    hessian = np.diag(np.tile([1.0, 4.0], 100))
    errors = [
        side_by_side([1, 4], 100, n, step=Decay(1), averaging="none", hessian=hessian) * n**0.5
        for n in (3, 9, 27, 81, 243, 729)
    ]
    assert (np.concatenate(errors) ** 2).mean(axis=0) == pytest.approx([1, 0.0625], rel=0.2)


def test_polyak_ruppert_averaging_and_its_confidence_regions():
    answers = side_by_side([1, 4], 2000, 10_000, step=Decay(0.5, 0.7), averaging="uniform")
    assert 10_000 * (answers**2).mean(axis=0) == pytest.approx([1.07, 0.064], rel=0.15)
    regions = [solution_region(ten) for ten in answers.reshape(-1, 10, 2)]
    assert regions[0].threshold == pytest.approx(10.0327, abs=1e-4)
    assert np.mean([[0, 0] in region for region in regions]) == pytest.approx(0.95, abs=0.04)


def test_the_last_iterate_is_worse_than_the_average():
    answers = side_by_side([1, 4], 1000, 10_000, step=Decay(0.5, 0.7), averaging="none")
    assert 10_000 * (answers**2).mean(axis=0) == pytest.approx([4.2, 1.0], rel=0.15)


def test_weighted_averaging_weighs_by_the_steps():
    problem = Problem(Box([0], [9]), lambda x, rng: 0, gradient=lambda x, rng: -1)
    solver = StochasticApproximation(step=Decay(1), averaging="weighted", burn_in=0, start=[0])
    assert optimise(problem, solver, iterations=2).solution == pytest.approx([(1 * 1 + 0.5 * 1.5) / 1.5])


def test_weighted_averaging_with_a_constant_step():
    solver = StochasticApproximation(step=Decay(1 / 60, 0), averaging="weighted", burn_in=0, start=[0])
    order = optimise(newsvendor.problem(), solver, iterations=10_000).solution[0]
    assert newsvendor.true_cost(order) - newsvendor.OPTIMUM < 0.005


def test_a_region_in_one_dimension_is_student_s_interval():
    assert solution_region([1, 2, 3, 4, 5]).half_widths == pytest.approx([2.776445 * (2.5 / 5) ** 0.5])


@pytest.mark.parametrize("solutions", [[[1, 2], [3, 5]], [[1, 2]] * 5, [[k, 2 * k] for k in range(5)]])
def test_a_region_needs_solutions_that_vary(solutions):
    with pytest.raises(ValueError, match=r"more finite solutions|do not vary"):
        solution_region(solutions)
