from collections import Counter

import numpy as np
import pytest

from monitornet.stochopt import Choices, IntegerBox, Problem, StochasticRuler, optimise
from monitornet.stochopt.testbed import mm1

HILL = (0.2, 0.6, 0.8, 0.6, 0.2)
STEPS = 15_000
TOLERANCE = 0.035  # 0.015 at 100,000 steps, widened for fewer


def landscape(chances, neighbours):
    """State x beats a ruler on (0, 1) with chance `chances[x - 1]`."""
    return Problem(
        Choices(range(1, 6), neighbours), lambda x, rng: 1 - chances[x - 1] + (rng.random() - 0.5) / 5
    )


def laws(neighbours):
    """The shares of the walk's time in each state, and of its entries."""
    path = []
    optimise(
        landscape(HILL, neighbours), StochasticRuler(ruler=(0, 1), on_state=path.append), iterations=STEPS
    )
    entries = np.array(path[1:])[np.diff(path) != 0]
    return np.bincount(path)[1:] / len(path), np.bincount(entries)[1:] / len(entries)


def test_the_laws_of_the_walk_between_adjacent_states():
    stays, entries = laws("adjacent")
    assert stays == pytest.approx([0.014286, 0.257143, 0.457143, 0.257143, 0.014286], abs=TOLERANCE)
    assert entries == pytest.approx([0.014706, 0.25, 0.470588, 0.25, 0.014706], abs=TOLERANCE)


def test_the_laws_of_the_walk_between_all_states():
    stays, entries = laws("all")
    assert (stays[2], entries[2]) == pytest.approx((0.444444, 0.365297), abs=TOLERANCE)


@pytest.mark.parametrize(
    ("estimator", "limit", "steps"), [("visits", 1, 15_000), ("embedded", 4, 3000), ("best-average", 1, 3000)]
)
def test_only_the_embedded_chain_is_misled_by_an_isolated_optimum(estimator, limit, steps):
    problem = landscape((0.9, 0.1, 0.6, 0.7, 0.6), "adjacent")
    solver = StochasticRuler(ruler=(0, 1), estimator=estimator)
    assert optimise(problem, solver, iterations=steps, seed=1).solution == limit


def test_the_first_failed_comparison_is_the_last():
    for value, each in [(2.0, 1), (-1.0, 5)]:
        problem = Problem(Choices(range(3)), lambda x, rng, value=value: value)
        assert (
            optimise(problem, StochasticRuler(ruler=(0, 1), comparisons=5), iterations=20).observations
            == 1 + 20 * each
        )


def test_a_ruler_is_given_in_the_problem_s_own_terms():
    problem = Problem(Choices(range(5)), lambda x, rng: 10 + x / 5 + rng.random() / 5, maximise=True)
    assert (
        optimise(problem, StochasticRuler(ruler=(10, 11), estimator="visits"), iterations=600).solution == 4
    )


@pytest.mark.parametrize(("point", "degree"), [((0, 0), 2), ((1, 0), 3), ((1, 1), 4)])
def test_neighbours_in_a_box_are_equally_likely(point, degree):
    box, rng = IntegerBox([0, 0], [2, 2]), np.random.default_rng(0)
    counts = Counter(box.neighbour(point, rng) for _ in range(1200))
    assert box.degree(point) == degree
    assert list(counts.values()) == pytest.approx([1200 / degree] * degree, rel=0.15)
    assert all(abs(x - point[0]) + abs(y - point[1]) == 1 for x, y in counts)


def test_it_finds_the_fastest_server():
    assert optimise(mm1.problem("all"), StochasticRuler(ruler=mm1.RULER), budget=2000).solution == mm1.OPTIMUM
