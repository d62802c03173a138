import csv

import numpy as np
import pytest

from monitornet.placement.analysis import analyse
from monitornet.placement.chama import write_chama_tables
from monitornet.placement.exact.true_gap import bound_true_gap
from monitornet.placement.placing import place
from monitornet.placement.runs import StoredRuns
from monitornet.placement.settings import SearchSettings
from monitornet.placement.tradeoffs import trade_offs
from tests.placement.enumeration import OBJECTIVES, all_scores, random_case, score
from tests.placement.rivers import posed, random_river, random_table, table_of

# n0 sees every spill late. n1 and n2 see the last two spills early, and n3 nearly as early as n2.
RIVER, TABLE = table_of(
    [[{"n0": 100}, {"n0": 100}, {"n0": 200, "n1": 50}, {"n0": 300, "n2": 10, "n3": 12}]] * 2
)


def test_a_worked_network():
    found = analyse(posed(RIVER, count=2), TABLE, ["n2", "n0"])
    assert [(step.site, step.mean_detection_min) for step in found.installation] == [
        ("n0", 175),
        ("n2", 102.5),
    ]
    quick, outlet = found.sensors
    assert (quick.first_detection_share, quick.without.mean_detection_min) == (0.25, 175)
    assert (outlet.without.reliability, outlet.without.feasible) == (0.25, False)
    assert [(each.site, each.mean_detection_min) for each in quick.alternatives] == [("n3", 103)]
    assert outlet.alternatives == ()


def test_an_analysis_keeps_to_the_site_rules_but_takes_any_network():
    found = analyse(posed(RIVER, count=2, fixed=("n1",), forbidden=("n2", "n3")), TABLE, ["n0", "n2", "n1"])
    assert [step.site for step in found.installation] == ["n1", "n0", "n2"]
    assert not any(role.alternatives for role in found.sensors)
    assert not analyse(posed(RIVER, budget=2, costs={"n3": 2}), TABLE, ["n2", "n0"]).sensors[0].alternatives


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_trade_offs_equal_enumeration(objective):
    problem, table = random_case(2, objective, plain=True)
    sites = problem.rules.sites(problem.rules.random(np.random.default_rng(0)))
    curves = trade_offs(problem, table, [sites])
    if objective in ("fewest_sensors", "least_cost"):
        problem = problem.changed(goal=problem.goal.model_copy(update={"objective": "mean"}))
    assert len(sites) in [point.count for point in curves.by_count]
    for point in (*curves.by_count[:4], *curves.by_reliability[::3]):
        posed_here = problem.changed(count=point.count, min_reliability=point.min_reliability)
        feasible = [each.objective for each in all_scores(posed_here, table) if each.feasible]
        assert point.feasible == bool(feasible)
        if feasible:
            assert score(posed_here, table, point.sites).objective == pytest.approx(min(feasible))


def test_the_bound_on_the_true_gap_covers_it_and_says_when_more_runs_help():
    rng = np.random.default_rng(1)
    river = random_river(7, rng, straightness=0.3)
    problem, noise = posed(river, count=2, min_reliability=0.6), {"fading": 0.1, "jitter": 0.6}
    truth = {
        frozenset(s.sites): s.objective
        for s in all_scores(problem, random_table(river, 1500, rng, **noise))
        if s.feasible
    }
    ranked = sorted(truth, key=truth.get)
    gap = truth[ranked[1]] - truth[ranked[0]]
    bounds = [
        bound_true_gap(problem, random_table(river, 30, rng, **noise), ranked[1], SearchSettings())
        for _ in range(10)
    ]
    assert gap > 0 and sum(bound.gap >= gap for bound in bounds) >= 9
    assert all(bound.more_runs_help for bound in bounds)


def test_without_noise_the_true_gap_is_known():
    problem, settings = posed(RIVER, count=2), SearchSettings()
    best = bound_true_gap(problem, TABLE, place("exact", problem, StoredRuns(TABLE)).sites, settings)
    assert (best.gap, best.more_runs_help) == (0, False)
    assert bound_true_gap(problem, TABLE, ["n0", "n1"], settings).gap == pytest.approx(137.5 - 102.5)
    assert bound_true_gap(problem, TABLE.runs(0, 1), ["n0", "n1"], settings) is None


def test_chamas_tables_give_our_penalised_mean(tmp_path):
    problem, table = random_case(1, "penalised_mean", plain=True)
    problem = problem.changed(goal=problem.goal.model_copy(update={"miss_price_min": 1e5}))
    impact, scenario, sensor = (
        list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        for path in write_chama_tables(problem, table, tmp_path)
    )
    sites = problem.candidates[:2]
    mean = sum(
        float(spill["Probability"])
        * min(
            [
                float(row["Impact"])
                for row in impact
                if row["Scenario"] == spill["Scenario"] and row["Sensor"] in sites
            ],
            default=float(spill["Undetected Impact"]),
        )
        for spill in scenario
    )
    assert mean == pytest.approx(score(problem, table, sites).objective)
    assert tuple(row["Sensor"] for row in sensor) == problem.candidates
