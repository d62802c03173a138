"""What every solver promises."""

import warnings

import numpy as np
import pytest

from monitornet.stochopt import (
    Aba,
    Asdp,
    Box,
    Constraint,
    Exhaustive,
    FeasibilityWarning,
    IntegerBox,
    NestedPartitions,
    OcbaCo,
    Problem,
    SampleAverage,
    SimultaneousPerturbation,
    StochasticApproximation,
    StochasticRuler,
    optimise,
    penalty_named,
)

GRID, SQUARE = IntegerBox([0, 0], [5, 5]), Box([0, 0], [5, 5])
SOLVERS = {
    "exhaustive": (GRID, Exhaustive()),
    "exhaustive-ocba": (GRID, Exhaustive(penalty=penalty_named("feasible-first"), allocation=OcbaCo(3, 3))),
    "partitions": (GRID, NestedPartitions(samples=6)),
    "partitions-aba": (
        GRID,
        NestedPartitions(samples=6, parts=3, penalty=penalty_named("ps-f2"), allocation=Aba(3, 3)),
    ),
    "partitions-acf": (GRID, NestedPartitions(samples=6, penalty=penalty_named("acf"))),
    "ruler": (GRID, StochasticRuler(ruler=(-2, 10))),
    "ruler-visits": (GRID, StochasticRuler(ruler=(0, 4), estimator="visits", comparisons=4, start=(2, 2))),
    "ruler-embedded": (GRID, StochasticRuler(estimator="embedded")),
    "asdp": (SQUARE, Asdp()),
    "kiefer-wolfowitz": (SQUARE, StochasticApproximation()),
    "spsa": (SQUARE, StochasticApproximation(gradient=SimultaneousPerturbation(), averaging="weighted")),
    "second-order": (SQUARE, StochasticApproximation(gradient=SimultaneousPerturbation(second_order=True))),
    "robbins-monro": (SQUARE, StochasticApproximation(averaging="none")),
    "saa-fixed": (SQUARE, SampleAverage(sample_size=10, growth=1, tolerance=0.01)),
    "saa-growing": (SQUARE, SampleAverage(sample_size=10, tolerance=0.01)),
}


class Bowl:
    """Least at (4, 3), or at (3, 2) where the coordinates may add up to about 5. It counts its calls."""

    def __init__(self, name, most=5.2, sign=1):
        self.space, self.solver = SOLVERS[name]
        self.calls, self.sign = 0, sign
        gradient = self.gradient if name == "robbins-monro" else None
        self.problem = Problem(
            self.space, self.observe, [Constraint(at_most=most)], maximise=sign < 0, gradient=gradient
        )

    def observe(self, x, rng):
        self.calls += 1
        assert 0 <= x[0] <= 5 and 0 <= x[1] <= 5
        return self.sign * ((x[0] - 4) ** 2 + (x[1] - 3) ** 2 + rng.normal(0, 0.2)), x[0] + x[1] + rng.normal(
            0, 0.1
        )

    def gradient(self, x, rng):
        self.calls += 1
        return [self.sign * (2 * (x - [4, 3]) + rng.normal(0, 0.2, 2)), [1, 1]]

    def solve(self, **options):
        return optimise(self.problem, self.solver, **{"warn": False} | options)


def trace(result):
    return [(s.iteration, s.observations, list(s.solution)) for s in result.history], result.objective


every_solver = pytest.mark.parametrize("name", SOLVERS)


@every_solver
@pytest.mark.parametrize("common", [False, True])
def test_keeps_to_its_budget_and_always_answers(name, common):
    for budget in (1, 2, 7, 45, 203):
        bowl = Bowl(name)
        result = bowl.solve(budget=budget, common_random_numbers=common)
        assert 0 < bowl.calls == result.observations <= budget
        assert np.isfinite(result.objective)
        assert result.solution_at(budget) is result.solution


@every_solver
def test_repeats_under_a_seed(name):
    first, again, other = (trace(Bowl(name).solve(budget=200, seed=seed)) for seed in (5, 5, 6))
    assert first == again
    assert first != other


@every_solver
def test_reports_when_nothing_is_feasible(name):
    with pytest.warns(FeasibilityWarning, match="no solution looks feasible"):
        result = Bowl(name, most=-1).solve(budget=400, warn=True)
    assert result.best_feasible is None
    assert not result.feasible
    assert -1 < result.best.measures[0] < 5


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "ruler-embedded"])
def test_finds_the_constrained_optimum(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = Bowl(name).solve(budget=2500, warn=True)
    assert result.solution == pytest.approx((3.05, 2.05), abs=0.3)
    assert result.best_feasible.feasible
    assert result.objective == pytest.approx(1.8, abs=0.5)


@pytest.mark.parametrize(
    "name", [name for name, (_, solver) in SOLVERS.items() if not getattr(solver, "ruler", None)]
)
def test_maximising_mirrors_minimising(name):
    lowest, highest = Bowl(name).solve(budget=200), Bowl(name, sign=-1).solve(budget=200)
    assert trace(highest) == (trace(lowest)[0], -lowest.objective)


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "saa-fixed"])
def test_stops_when_told(name):
    counted = Bowl(name).solve(iterations=2)
    assert (counted.iterations, counted.stopped_by) == (2, "iterations")
    ruled = Bowl(name).solve(budget=3000, stop=lambda step: step.iteration == 2)
    assert (ruled.iterations, ruled.stopped_by) == (2, "stop rule")


@every_solver
def test_refuses_an_observation_that_is_not_a_number(name):
    space, solver = SOLVERS[name]
    with pytest.raises(ValueError, match="must be finite"):
        optimise(Problem(space, lambda x, rng: np.nan), solver, budget=100)


@every_solver
def test_refuses_the_wrong_kind_of_space(name):
    space, solver = SOLVERS[name]
    with pytest.raises(TypeError, match="Box"):
        optimise(Problem(SQUARE if space is GRID else GRID, lambda x, rng: 0), solver, budget=100)


@every_solver
def test_copes_with_a_single_solution_and_no_noise(name):
    space, solver = SOLVERS[name]
    result = optimise(Problem(type(space)([2, 2], [2, 2]), lambda x, rng: 7.0), solver, budget=60)
    assert (list(result.solution), result.objective, result.feasible) == ([2, 2], 7.0, True)
