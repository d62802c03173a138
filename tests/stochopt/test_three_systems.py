"""The success rates of each penalty on the three systems.

Thousands of searches are too slow here, so the thesis's formulas are restated below on whole arrays. The
restatement must give the reference rates, and the library must give the restatement's scores, path by path.
"""

import math

import numpy as np
import pytest

from monitornet.stochopt import Archive, EqualAllocation, Exhaustive, Problem, Run, optimise, penalty_named
from monitornet.stochopt.testbed import three_systems

RUNS, EACH = 500, 3333
NOISES = ("normal", "positive-skew", "negative-skew")
RATES = {
    "linear": (0.50, 0.49, 0.50),
    "ps-c1": (0.72, 0.71, 0.74),
    "ps-c2": (0.90, 0.90, 0.90),
    "ps-f1": (1.00, 0.87, 0.00),
    "ps-f2": (0.99, 0.91, 1.00),
    "aps-c": (0.90, 0.87, 0.90),
}
# Logarithms of the factors when S ≥ 0 and when S < 0.
ROBUST, EARLY_TIGHT, LATE_TIGHT, INFEASIBLE, OTHER, SECOND = range(6)
FACTORS = np.log(
    [
        (0.603329, 1.3**0.5),
        (0.5, 0.95),
        (0.1, 0.95),
        (0.725476, 1.9**0.5),
        (0.005357167, 1.3**0.5),
        (0.149614, 1.1**0.5),
    ]
)


def draw(noise, runs, each):
    """Mean objectives by system and run, and measures by system, run and observation."""
    rows = three_systems.problem(noise).observe([1, 2, 3], [runs * each] * 3, np.random.default_rng(1))
    rows = rows.reshape(3, runs, each, 2)
    return rows[..., 0].mean(axis=2), rows[..., 1].astype(np.float32)


def batch_sizes(name, each):
    sizes = 1 + np.ceil(np.log(np.arange(1, each + 1))).astype(int) * (name == "ps-f2")
    return sizes[sizes.cumsum() <= each]


def final_scores(name, objectives, measures):
    sizes = batch_sizes(name, measures.shape[2])
    measures = measures[..., : sizes.sum()]
    lack = np.maximum(0, -measures.mean(axis=2, dtype=float))
    if name == "linear":
        return objectives + 3 * len(sizes) * lack
    zeta = measures
    if name == "ps-f2":
        zeta = np.add.reduceat(measures, sizes.cumsum() - sizes, axis=2) / np.sqrt(sizes)
    case = np.full(zeta.shape, SECOND if name == "ps-c2" else ROBUST, dtype=np.int8)
    if not name.startswith("ps-c"):
        share = (zeta < 0).cumsum(axis=2, dtype=np.int16) / np.arange(1, len(sizes) + 1)
        case[..., 10:] = OTHER - (share[..., 10:] > 0.65)
        if name != "aps-c":
            share -= 0.5
            band = np.minimum(0.15, np.where(share > 0.08, share, 1).min(axis=0) / 2)
            tight = np.where(np.arange(len(sizes)) < 10, EARLY_TIGHT, LATE_TIGHT).astype(np.int8)
            case = np.where(np.abs(share) <= band, tight, case)
    logarithms = FACTORS.ravel()[2 * case + (zeta.cumsum(axis=2) < 0)].sum(axis=2)
    return objectives + lack * 1e6 * np.exp(np.minimum(logarithms, 600))


@pytest.mark.parametrize("noise", NOISES)
def test_the_formulas_give_the_reference_rates(noise):
    drawn = draw(noise, RUNS, EACH)
    rates = {name: (final_scores(name, *drawn).argmin(axis=0) == 1).mean() for name in RATES}
    assert rates == pytest.approx({name: row[NOISES.index(noise)] for name, row in RATES.items()}, abs=0.07)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("name", RATES)
def test_the_library_follows_the_formulas(name, noise):
    objectives, measures = draw(noise, 4, 150)
    expected = final_scores(name, objectives, measures)
    for path in range(4):
        rows = {x: iter([(objectives[x - 1, path], h) for h in measures[x - 1, path]]) for x in (1, 2, 3)}
        template = three_systems.problem()
        run = Run(
            Problem(template.space, lambda x, rng, rows=rows: next(rows[x]), template.constraints), budget=450
        )
        archive = Archive(
            run, penalty_named(name, initial=1e6, early_visits=10, margin=0.08), EqualAllocation(1, 1)
        )
        for _ in batch_sizes(name, 150):
            records = archive.visit([1, 2, 3])
            run.record(archive.end_iteration().solution)
        charges = expected[:, path] - objectives[:, path]
        assert [archive.charge(record) for record in records] == pytest.approx(charges, rel=0.01)


def test_the_default_is_safe_under_the_skew_that_defeats_fixed_batches():
    def answers(**penalty):
        solver = Exhaustive(allocation=EqualAllocation(1, 1), **penalty)
        problem = three_systems.problem("negative-skew")
        return [optimise(problem, solver, budget=2400, seed=seed, warn=False).solution for seed in range(5)]

    assert answers(penalty=penalty_named("ps-f1", early_visits=10, margin=0.08)) == [3] * 5
    assert 3 not in answers()


@pytest.mark.parametrize(
    ("noise", "chances"),
    [
        ("normal", (0.3821, 0.5, 0.6179)),
        ("positive-skew", (0.5034, 0.6321, 0.7275)),
        ("negative-skew", (0.2725, 0.3679, 0.4966)),
    ],
)
def test_the_chance_of_looking_infeasible_is_that_of_table_6(noise, chances):
    count = 100_000
    assert (draw(noise, 1, count)[1] < 0).mean(axis=(1, 2)) == pytest.approx(
        chances, abs=2 / math.sqrt(count)
    )
