import math

import numpy as np
import pytest

from monitornet.stochopt import (
    BatchProblem,
    Box,
    Choices,
    Constraint,
    Problem,
    SampleAverage,
    gap_bound,
    gap_from_batches,
    gap_from_differences,
    optimise,
)
from monitornet.stochopt.testbed import ambulances, newsvendor

TRUE_GAP = 0.085223  # of the newsvendor's order 1


def test_the_newsvendor_s_answer_is_the_sample_s_upper_quartile():
    demands = []

    def observe(x, rng):
        demands.append(rng.exponential())
        return max(x[0] - demands[-1], 3 * (demands[-1] - x[0]))

    result = optimise(
        Problem(Box([0], [5]), observe), SampleAverage(sample_size=101, growth=1, tolerance=1e-7), budget=9999
    )
    assert len(set(demands)) == 101
    assert result.solution[0] == pytest.approx(sorted(set(demands))[math.ceil(0.75 * 101) - 1], abs=1e-5)
    assert result.stopped_by == "solver"


def test_the_sample_s_minimum_is_low_by_as_much_as_the_true_value_is_high():
    problem = BatchProblem(Box([-3], [3]), lambda xs, counts, rng: (xs[0] - rng.normal(size=counts[0])) ** 2)
    found = [
        optimise(problem, SampleAverage(sample_size=10, growth=1), iterations=1, seed=s) for s in range(600)
    ]
    assert np.mean([r.objective for r in found]) == pytest.approx(0.9, abs=4 * 0.424 / 600**0.5)
    assert np.mean([1 + r.solution[0] ** 2 for r in found]) == pytest.approx(1.1, abs=4 * 0.141 / 600**0.5)


def test_a_growing_sample_closes_in_at_the_rate_of_its_last_stage():
    solver = SampleAverage(sample_size=25, tolerance=1e-3)
    found = [optimise(newsvendor.problem(), solver, iterations=8, seed=seed) for seed in range(100)]
    assert {result.best.count for result in found} == {3200}
    error = np.mean([(result.solution[0] - newsvendor.OPTIMUM) ** 2 for result in found]) ** 0.5
    assert error == pytest.approx((3 / 3200) ** 0.5, rel=0.15)


def test_a_stage_that_the_budget_cuts_short_is_dropped():
    whole = optimise(newsvendor.problem(), SampleAverage(), iterations=3)
    cut = optimise(newsvendor.problem(), SampleAverage(), budget=whole.observations + 2000)
    assert (cut.solution, cut.best.count, cut.stopped_by) == (whole.solution, 400, "budget")


def test_an_optimum_on_a_face_is_reached():
    problem = Problem(Box([0, 0, 0], [1, 1, 1]), lambda x, rng: ((x - [2, 0.3, -1]) ** 2).sum())
    result = optimise(problem, SampleAverage(sample_size=1, growth=1), iterations=1)
    assert result.solution == pytest.approx([1, 0.3, 0], abs=0.02)


def test_one_ambulance_belongs_at_the_centre():
    solver = SampleAverage(sample_size=1000, growth=1, tolerance=0.01, start=[0.1, 0.9])
    assert optimise(ambulances.problem(), solver, iterations=1).solution == pytest.approx(
        [0.5, 0.5], abs=0.03
    )


def differences(rng, *shape):
    """The newsvendor's cost at the order 1 less that at each sample's exact minimiser."""
    demands = rng.exponential(size=shape)
    best = np.quantile(demands, 0.75, axis=-1, method="inverted_cdf", keepdims=True)
    return np.maximum(1 - demands, 3 * (demands - 1)) - np.maximum(best - demands, 3 * (demands - best))


@pytest.mark.parametrize(
    ("replications", "coverage", "mean"), [(30, 0.99, 0.108), (1, 0.89, 0.169), (2, 0.92, 0.180)]
)
def test_coverage_of_the_gap_bounds(replications, coverage, mean):
    rng = np.random.default_rng(0)
    if replications == 30:
        bounds = [gap_from_batches(gaps).upper for gaps in differences(rng, 1000, 30, 200).mean(axis=2)]
    else:
        bounds = [
            gap_from_differences(parts).upper
            for parts in differences(rng, 2000, replications, 200 // replications)
        ]
    assert np.mean(np.array(bounds) >= TRUE_GAP) == pytest.approx(coverage, abs=0.03)
    assert np.mean(bounds) == pytest.approx(mean, rel=0.1)


@pytest.mark.parametrize(("replications", "runs", "mean"), [(30, 6, 0.108), (1, 150, 0.169), (2, 150, 0.180)])
def test_the_whole_procedure_gives_those_bounds(replications, runs, mean):
    bounds = [
        gap_bound(newsvendor.problem(), [1], 200, replications=replications, seed=s) for s in range(runs)
    ]
    assert np.mean([bound.upper for bound in bounds]) == pytest.approx(mean, rel=0.1)


def test_a_finite_space_is_enumerated_on_common_numbers():
    problem = Problem(Choices([1, 2, 5]), lambda x, rng: x + rng.normal(0, 50), maximise=True)
    bound = gap_bound(problem, 2, 5)
    assert (bound.estimate, bound.upper) == pytest.approx((3, 3))


def test_no_bound_is_given_under_noisy_constraints():
    with pytest.raises(ValueError, match="noisy constraints"):
        gap_bound(Problem(Choices([1]), lambda x, rng: (0, 0), [Constraint(at_least=0)]), 1, 10)
