"""Kim and Henderson (2008) report no experiments, so their methods are set against theory."""

from functools import cache, partial

import numpy as np

from benchmarks.papers.experiment import Experiment, Method
from monitornet.stochopt import (
    Asdp,
    Box,
    Decay,
    FiniteDifferences,
    Problem,
    SampleAverage,
    SimultaneousPerturbation,
    StochasticApproximation,
    evaluate,
    gap_bound,
    optimise,
    solution_region,
)
from monitornet.stochopt.testbed import ambulances, newsvendor

CURVATURE = np.array([[2.0, 1.0], [1.0, 4.0]])
BOWL = Problem(Box([-5, -5], [5, 5]), lambda x, rng: x @ CURVATURE @ x / 2 + rng.normal())
AVERAGING = {"step": Decay(0.5, 0.7), "burn_in": 0, "scoring": 1}


def _sample_average(size, growth, stages, seed):
    solver = SampleAverage(sample_size=size, growth=growth)
    found = optimise(newsvendor.problem(), solver, iterations=stages, seed=seed)
    return [found.best.count * (found.solution[0] - newsvendor.OPTIMUM) ** 2]


def _on_bowl(gradient, seed):
    solver = StochasticApproximation(gradient=gradient, step=Decay(1, 1, 10), averaging="none", start=[1, 1])
    return [float(np.linalg.norm(optimise(BOWL, solver, iterations=2000, seed=seed).solution))]


def _weighted(seed):
    solver = StochasticApproximation(step=Decay(1 / 60, 0), averaging="weighted", burn_in=0, start=[0])
    found = optimise(newsvendor.problem(), solver, iterations=10_000, seed=seed)
    return [newsvendor.true_cost(found.solution[0]) - newsvendor.OPTIMUM]


def _independent_searches(count, averaging, steps, seed):
    """Searches with the gradient (x₁, 4x₂) plus noise, run side by side as the coordinates of one."""
    slopes = np.tile([1.0, 4.0], count)
    problem = Problem(
        Box([-9] * 2 * count, [9] * 2 * count),
        lambda x, rng: slopes @ x**2 / 2,
        gradient=lambda x, rng: slopes * x + rng.standard_normal(len(x)),
    )
    solver = StochasticApproximation(averaging=averaging, start=np.ones(2 * count), **AVERAGING)
    return optimise(problem, solver, iterations=steps, seed=seed).solution.reshape(count, 2)


def _averaged(averaging, seed):
    return [10_000 * float((_independent_searches(100, averaging, 10_000, seed)[:, 0] ** 2).mean())]


@cache
def _many_searches(batch):
    return _independent_searches(200, "uniform", 10_000, batch).reshape(20, 10, 2)


def _region_covers(seed):
    return [float([0, 0] in solution_region(_many_searches(seed // 20)[seed % 20]))]


def _bound_covers(replications, seed):
    bound = gap_bound(newsvendor.problem(), [1.0], 200, replications=replications, seed=seed)
    return [float(bound.upper >= newsvendor.true_cost(1.0) - newsvendor.OPTIMUM)]


def _bases(fleet, solver, seed):
    problem = ambulances.problem(fleet)
    found = optimise(
        problem, solver, budget=20_000, seed=seed, common_random_numbers=not isinstance(solver, Asdp)
    )
    return [evaluate(problem, found.solution, 20_000, seed=seed).objective]


def experiments():
    perturbation = Decay(1, 1 / 6)
    methods = [
        Method("SAA, N = 1,001: N × squared error", partial(_sample_average, 1001, 1, 1), "3", 50),
        Method("SAA, N doubling from 25 to 3,200: the same", partial(_sample_average, 25, 2, 8), "3", 20),
        Method(
            "Kiefer-Wolfowitz: distance after 2,000 steps",
            partial(_on_bowl, FiniteDifferences(perturbation)),
            "under 0.2",
        ),
        Method("SPSA: the same", partial(_on_bowl, SimultaneousPerturbation(perturbation)), "under 0.2"),
        Method(
            "second-order SPSA: the same",
            partial(_on_bowl, SimultaneousPerturbation(perturbation, second_order=True)),
        ),
        Method("Robbins-Monro, last iterate: n × squared error", partial(_averaged, "none"), "4.2"),
        Method("Polyak-Ruppert: the same", partial(_averaged, "uniform"), "1.07"),
        Method("weighted averaging: gap after 10,000 steps", _weighted, "0.00017"),
        Method("95% region from 10 searches: coverage", _region_covers, "0.95", 20, share=True),
        Method(
            "95% gap bound, 30 replications: coverage", partial(_bound_covers, 30), "0.99", 10, share=True
        ),
        Method("the same, 2 replications", partial(_bound_covers, 2), "0.92", 50, share=True),
        Method("the same, 1 replication", partial(_bound_covers, 1), "0.89", 50, share=True),
    ]
    yield Experiment("survey", "Known answers", methods, "result", reference_label="Expected")

    methods = []
    for fleet, reference in [(1, "0.4575 at the centre"), (2, "0.1893 at (0.3, 0.5) and (0.7, 0.5)")]:
        start = [0.1, 0.2, 0.3, 0.1][: 2 * fleet]
        for name, solver in [
            ("SAA", SampleAverage(sample_size=50, tolerance=0.01, start=start)),
            (
                "Kiefer-Wolfowitz",
                StochasticApproximation(gradient=FiniteDifferences(replications=20), start=start),
            ),
            (
                "SPSA",
                StochasticApproximation(gradient=SimultaneousPerturbation(replications=20), start=start),
            ),
            ("ASDP", Asdp(start=start)),
        ]:
            methods.append(Method(f"{fleet}: {name}", partial(_bases, fleet, solver), reference))
    yield Experiment(
        "ambulances", "Ambulances", methods, "mean response, hours", reference_label="Good bases"
    )
