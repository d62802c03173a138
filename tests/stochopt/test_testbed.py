"""The test problems against their published and exactly computed values."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import gamma

from monitornet.stochopt import evaluate
from monitornet.stochopt.testbed import ambulances, goldstein_price, inventory, mm1, mm1c

GRID = np.mgrid[-250:201, -250:201].reshape(2, -1)


@pytest.mark.parametrize(
    ("equation", "feasible", "least", "runner_up", "second"),
    [
        (4, 123_201, 3, (-1, -100), 3.025152),
        (5, 61_776, 38.0625, (-31, -119), 39.172894),
        (6, 17_161, 38.0625, (-29, -121), 39.236332),
        (21, 61_776, 38.0625, (-31, -119), 39.172894),
    ],
)
def test_goldstein_price_by_enumeration(equation, feasible, least, runner_up, second):
    points = GRID[:, goldstein_price.truly_feasible(GRID, equation)]
    values = goldstein_price.true_objective(points)
    order = values.argsort()[:2]
    assert points.shape[1] == feasible
    assert [tuple(points[:, place]) for place in order] == [goldstein_price.OPTIMA[equation], runner_up]
    assert values[order] == pytest.approx([least, second], abs=1e-6)


def test_goldstein_price_s_range_and_noise():
    problem = goldstein_price.problem(6)
    assert problem.space.size == 203_401
    assert goldstein_price.true_objective(GRID).max() == pytest.approx(1_015_684.76, abs=0.01)
    found = evaluate(problem, (30, 120), 10_000)
    assert found.measures == pytest.approx((-1.5, -0.9), abs=0.01)
    errors = np.array([found.objective_error, *found.measure_errors])
    assert 100 * errors == pytest.approx(0.15 * np.abs([found.objective, *found.measures]), rel=0.03)


@pytest.mark.parametrize(
    ("policy", "cost", "shortage"),
    [
        ((31, 61), 117.34284, 0.009981),
        ((24, 58), 113.08641, 0.048779),
        ((20, 53), 111.12654, 0.134488),
        ((30, 63), 117.53365, 0.008890),
        ((30, 62), 117.0344, 0.010618),
    ],
)
def test_the_inventory_s_chain_and_simulator(policy, cost, shortage):
    assert inventory.steady_state(policy) == (
        pytest.approx(cost, abs=1e-4),
        pytest.approx(shortage, abs=1e-6),
    )
    found = evaluate(inventory.problem(), policy, 10_000)
    assert found.objective == pytest.approx(cost, abs=4 * found.objective_error)
    assert found.measures[0] == pytest.approx(shortage, abs=4 * found.measure_errors[0])


def test_the_inventory_s_optima_by_enumeration():
    exact = {(s, top): inventory.steady_state((s, top)) for s in range(20, 81) for top in range(40, 101)}
    for limit, count in [(0.01, 2325), (0.05, 2685)]:
        feasible = [policy for policy, (_, shortage) in exact.items() if shortage <= limit]
        assert min(feasible, key=exact.get) == inventory.OPTIMA[limit]
        assert sum(s <= top for s, top in feasible) == count
    assert min(exact, key=exact.get) == (20, 53)


def test_the_inventory_s_noise_and_warm_up():
    found = evaluate(inventory.problem(), (31, 61), 10_000)
    assert (100 * found.objective_error, 100 * found.measure_errors[0]) == pytest.approx(
        (3.64, 0.018), rel=0.04
    )
    assert evaluate(inventory.problem(warm_up=0), (31, 61), 10_000).objective == pytest.approx(
        113.117, abs=0.15
    )


@pytest.mark.parametrize(
    ("rate", "time"), [(1.5, 1.940001), (2, 0.990000), (2.5, 0.662963), (2.4803, 0.6717)]
)
def test_time_in_the_single_server_queue(rate, time):
    found = evaluate(mm1.problem(rates=[rate]), 1, 5000)
    assert found.objective == pytest.approx(time, abs=4 * found.objective_error)


def least(arrival_rate=0.7, **options):
    return minimize_scalar(
        lambda x: mm1c.true_cost(x, arrival_rate, **options), bounds=(0.5, 1.5), options={"xatol": 1e-8}
    )


def test_the_finite_queue_s_cost():
    assert (least().x, least().fun) == pytest.approx((0.819899, 0.762169), abs=1e-5)
    assert (least(per_arrival=True).x, least(per_arrival=True).fun) == pytest.approx(
        (0.838636, 0.794449), abs=1e-5
    )
    assert mm1c.occupancy(0.7, 0.7)[-1] == pytest.approx(1 / 21, abs=1e-12)
    assert (mm1c.true_cost(0.9 + 1e-6) - mm1c.true_cost(0.9 - 1e-6)) / 2e-6 == pytest.approx(
        1.421281, abs=1e-5
    )
    assert brentq(lambda x: mm1c.true_cost(x + 0.02) - mm1c.true_cost(x), 0.6, 1) == pytest.approx(
        0.810148, abs=1e-5
    )


@pytest.mark.parametrize(
    ("data", "gap", "value_error"), [(1284, 7.10e-3, 0.0320), (125_259, 7.24e-5, 0.0032)]
)
def test_the_best_that_so_many_data_allow(data, gap, value_error):
    optima = [least(data / total) for total in gamma.ppf((np.arange(150) + 0.5) / 150, data, scale=1 / 0.7)]
    assert np.mean([mm1c.true_cost(each.x) for each in optima]) - least().fun == pytest.approx(gap, rel=0.02)
    assert np.mean([abs(each.fun - 0.762169) for each in optima]) == pytest.approx(value_error, rel=0.02)


def test_one_replication_of_the_finite_queue():
    found = evaluate(mm1c.problem(), np.array([0.819899]), 10_000)
    assert (found.objective, 100 * found.objective_error) == pytest.approx((0.765, 0.25), abs=0.01)


@pytest.mark.parametrize(
    ("bases", "response", "tolerance"),
    [
        ([0.5, 0.5], 0.4575, 0.005),
        ([0, 0], 0.6200, 0.005),
        ([0.3, 0.5, 0.7, 0.5], 0.1893, 0.0012),
        ([0.5, 0.5, 0.5, 0.5], 0.2110, 0.0012),
    ],
)
def test_mean_response_of_ambulances(bases, response, tolerance):
    assert evaluate(ambulances.problem(len(bases) // 2), bases, 100_000).objective == pytest.approx(
        response, abs=tolerance
    )


@pytest.mark.parametrize(
    ("bases", "distance"), [([0.5, 0.5], 0.382598), ([0, 0], 0.765196), ([0.25, 0.5, 0.75, 0.5], 0.296617)]
)
def test_a_lone_call_waits_for_the_drive_from_the_nearest_base(bases, distance):
    x, y = (np.mgrid[:300, :300].reshape(2, -1) + 0.5) / 300
    calls = np.column_stack([np.ones(len(x)), x, y, np.zeros(len(x))])
    days = np.tile(np.reshape(bases, (-1, 2)).astype(float), (len(x), 1, 1))
    responses = ambulances.total_responses(days, calls, np.ones(len(x), dtype=np.int64))
    assert responses.mean() * ambulances.SPEED == pytest.approx(distance, abs=1e-5)


@pytest.mark.parametrize(
    ("calls", "total"),
    [([(1, 1, 0), (2.25, 1, 0)], 0.75), ([(1, 1, 0), (1.25, 1, 1), (3, 1, 1)], 1.75)],
    ids=["diverted on its way home", "queued"],
)
def test_worked_days(calls, total):
    rows = np.array([(*call, 0.5) for call in calls])
    assert ambulances.total_responses(np.zeros((1, 1, 2)), rows, np.array([len(calls)])) == pytest.approx(
        [total], abs=1e-12
    )
