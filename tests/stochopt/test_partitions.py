import itertools
import sys
from collections import Counter

import numpy as np
import pytest

from monitornet.stochopt import (
    BatchProblem,
    Choices,
    Constraint,
    EqualAllocation,
    IntegerBox,
    NestedPartitions,
    Problem,
    Settled,
    optimise,
    penalty_named,
)
from monitornet.stochopt.partitions import sample_counts
from monitornet.stochopt.testbed import goldstein_price, inventory


@pytest.mark.parametrize(
    ("sizes", "outside", "samples", "counts"),
    [
        ((110, 110), 9999, 200, [50, 50, 100]),
        ((3, 2), 9999, 200, [3, 2, 195]),
        ((500, 500), 9999, 9, [2, 2, 5]),
        ((1000, 1), 9999, 9, [4, 1, 4]),  # Figure 27 would starve the second part
        ((500, 500), 0, 10, [5, 5, 0]),
        ((3, 2), 7, 200, [3, 2, 7]),
        ((10**40, 10**40), 10**50, 8, [2, 2, 4]),
    ],
)
def test_sample_counts(sizes, outside, samples, counts):
    assert sample_counts(sizes, outside, samples) == counts


@pytest.mark.parametrize("parts", [2, 3, 4, 6, 7, 50])
def test_a_box_splits_into_parts_that_cover_it_once(parts):
    box = IntegerBox([-2, 3, 0], [4, 8, 0])
    pieces = box.split(parts)
    assert len(pieces) == parts or (parts == 50 and len(pieces) <= 42)
    points = [point for piece in pieces for point in piece.sample(99, np.random.default_rng(0))]
    assert sorted(points) == list(itertools.product(range(-2, 5), range(3, 9), [0]))
    assert all(sum(point in piece for piece in pieces) == 1 for point in points)


def test_four_parts_halve_both_sides():
    assert {repr(piece) for piece in IntegerBox([0, 0], [3, 3]).split(4)} == {
        repr(IntegerBox([x, y], [x + 1, y + 1])) for x in (0, 2) for y in (0, 2)
    }


@pytest.mark.parametrize("count", [2, 8])
def test_samples_are_distinct_and_uniform(count):
    rng, box = np.random.default_rng(0), IntegerBox([1, -1], [4, 1])
    samples = [box.sample(count, rng) for _ in range(3000)]
    assert {len(set(sample)) for sample in samples} == {count}
    shares = np.array(list(Counter(itertools.chain(*samples)).values())) / 3000
    assert shares == pytest.approx([count / 12] * 12, abs=0.03)


def logged(space, objective):
    batches = []

    def observe(solutions, counts, rng):
        batches.append(list(solutions))
        return np.repeat([objective(x, len(batches)) for x in solutions], counts)

    return BatchProblem(space, observe), batches


def test_it_narrows_to_the_best_and_backtracks_to_the_whole_space():
    problem, batches = logged(Choices(range(16)), lambda x, k: abs(x - 5) if k < 8 or x != 12 else -999)
    steps = []
    optimise(problem, NestedPartitions(samples=32), iterations=14, stop=steps.append)
    assert [step.solution for step in steps] == [5] * 7 + [12] * 7
    assert [step.focused for step in steps] == [False] * 4 + [True] * 4 + [False] * 4 + [True] * 2
    assert all(step.solution in batch for step, batch in zip(steps, batches[1:], strict=False))


def test_every_solution_is_visited_again_and_again():
    problem, batches = logged(IntegerBox([0, 0], [10, 10]), lambda x, k: sum(x))
    optimise(problem, NestedPartitions(samples=8), iterations=600)
    assert len(set(itertools.chain(*batches[300:]))) == 121


def test_proposals_and_deeper_steps_settle_sooner():
    problem = Problem(IntegerBox([0] * 6, [99] * 6), lambda x, rng: float(x != (7,) * 6))
    solver = NestedPartitions(levels=50, propose=lambda best, rng: [(7,) * 6])
    result = optimise(problem, solver, iterations=99, stop=Settled(3))
    assert (result.solution, result.iterations) == ((7,) * 6, 4)


def test_a_split_that_loses_solutions_is_refused():
    class Leaky(Choices):
        def split(self, parts):
            return [Choices([0]), Choices([1])]

    with pytest.raises(ValueError, match="split must divide"):
        optimise(Problem(Leaky(range(3)), lambda x, rng: x), budget=9)


@pytest.mark.parametrize("bound", [0.5, 9], ids=["feasible", "infeasible"])
@pytest.mark.parametrize("name", ["ps-f1", "acf"])
def test_an_iteration_costs_the_same_however_many_solutions_are_known(name, bound):
    lines, counts = [0], []

    def count_lines(frame, event, argument):
        lines[0] += 1
        return count_lines

    def watch(step):
        if step.iteration in (60, 560):
            lines[0] = 0
            sys.settrace(count_lines)
        elif step.iteration in (90, 590):
            sys.settrace(tracer)
            counts.append(lines[0])

    def observe(solutions, sizes, rng):
        return np.repeat(solutions, sizes, axis=0) / 1e6 + rng.normal(0, 0.1, (sum(sizes), 2))

    tracer = sys.gettrace()
    problem = BatchProblem(IntegerBox([0, 0], [10**6] * 2), observe, [Constraint(at_least=bound)])
    optimise(problem, NestedPartitions(penalty=penalty_named(name)), iterations=590, stop=watch, warn=False)
    assert counts[1] < 1.3 * counts[0]


def test_goldstein_price_with_a_slack_constraint():
    solver = NestedPartitions(parts=4, penalty=penalty_named("ps-f2"), allocation=EqualAllocation(9, 3))
    found = [optimise(goldstein_price.problem(4), solver, budget=100_000, seed=seed) for seed in range(3)]
    assert [result.solution for result in found] == [(0, -100)] * 3


def test_the_inventory_ends_near_its_optimum():
    solver = NestedPartitions(samples=9, allocation=EqualAllocation(30, 10))
    cost, shortage = inventory.steady_state(
        optimise(inventory.problem(0.05), solver, budget=100_000).solution
    )
    assert cost == pytest.approx(113.0864, abs=0.3)
    assert shortage < 0.052
