"""The experiments of the papers on the stochastic ruler, ASDP and streaming data."""

from functools import cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.papers.experiment import Experiment, Method, ticks_to
from monitornet.stochopt import Asdp, StochasticRuler, StreamingState, evaluate, optimise
from monitornet.stochopt.testbed import mm1, mm1c, quadratic

RULER_BUDGET = 2000
ASDP_BUDGET = 10_000
EPOCHS = range(10, 501, 10)


@cache
def _time_in_system(solution):
    return evaluate(mm1.problem(), solution, 5000).objective


def _ruler(neighbours, estimator, seed):
    solver = StochasticRuler(ruler=mm1.RULER, estimator=estimator)
    result = optimise(mm1.problem(neighbours), solver, budget=RULER_BUDGET, seed=seed)
    return [_time_in_system(result.solution_at(tick)) for tick in ticks_to(RULER_BUDGET)]


def _asdp(bound, solver, seed):
    result = optimise(quadratic.problem(bound), solver, budget=ASDP_BUDGET, seed=seed, warn=False)
    return [quadratic.true_objective(result.solution_at(tick)) for tick in ticks_to(ASDP_BUDGET)]


def _optimum(arrival_rate):
    return minimize_scalar(mm1c.true_cost, bounds=(mm1c.SLOWEST, mm1c.FASTEST), args=(arrival_rate,))


def _arrival_gaps(seed):
    return np.random.default_rng([seed, 0, 1]).exponential(1 / mm1c.ARRIVAL_RATE, mm1c.data_count(EPOCHS[-1]))


def _streaming(common, seed):
    scheme, gaps = mm1c.streaming_scheme(common_random_numbers=common), _arrival_gaps(seed)
    state, least, curve = StreamingState.at([1.5], seed=seed), _optimum(mm1c.ARRIVAL_RATE).fun, []
    for epoch in range(1, EPOCHS[-1] + 1):
        state = scheme.update(state, gaps[: mm1c.data_count(epoch)])
        if epoch in EPOCHS:
            curve.append(mm1c.true_cost(state.solution[0]) - least)
    return curve


def _solved_exactly(error, seed):
    gaps, least = _arrival_gaps(seed), _optimum(mm1c.ARRIVAL_RATE).fun
    return [abs(error(_optimum(1 / gaps[: mm1c.data_count(epoch)].mean())) - least) for epoch in EPOCHS]


def experiments():
    for neighbours, claims in [
        ("adjacent", ["the worst", "second", "the best"]),
        ("all", ["as embedded", "as visits", "the best"]),
    ]:
        methods = [
            Method(estimator, partial(_ruler, neighbours, estimator), claim, 3)
            for estimator, claim in zip(["visits", "embedded", "best-average"], claims, strict=True)
        ]
        title = f"Stochastic ruler, {neighbours} rates as neighbours"
        yield Experiment(
            f"ruler-{neighbours}",
            title,
            methods,
            "time in the system",
            "ruler",
            ticks_to(RULER_BUDGET),
            shown=(400, RULER_BUDGET),
        )

    methods = [
        Method("b = 0", partial(_asdp, 0, quadratic.PUBLISHED_SOLVER), "tends to 100, more slowly", 5),
        Method("b = 5", partial(_asdp, 5, quadratic.PUBLISHED_SOLVER), "tends to 100", 5),
        Method("b = 0, our defaults", partial(_asdp, 0, Asdp()), "", 3),
        Method("b = 5, our defaults", partial(_asdp, 5, Asdp()), "", 3),
    ]
    yield Experiment(
        "asdp",
        "ASDP on the quadratic",
        methods,
        "true objective",
        "continuous",
        ticks_to(ASDP_BUDGET),
        shown=(1000, ASDP_BUDGET),
    )

    methods = [
        Method("common random numbers", partial(_streaming, True), "0.364, 0.0062, 0.0036", 2),
        Method("independent numbers", partial(_streaming, False), "", 2),
        Method(
            "each problem solved exactly",
            partial(_solved_exactly, lambda found: mm1c.true_cost(found.x)),
            "0.0311, 0.0077, 0.0032",
            10,
        ),
        Method("error of its optimal value", partial(_solved_exactly, lambda found: found.fun), "", 10),
    ]
    title = "Streaming data on the M/M/1/c queue"
    yield Experiment(
        "streaming",
        title,
        methods,
        "excess cost",
        "continuous",
        EPOCHS,
        "epochs",
        (50, 250, 500),
        logarithmic=True,
    )
