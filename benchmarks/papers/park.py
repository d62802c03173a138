"""Park (2013), chapters II and IV: how often each penalty and allocation ends on the true optimum."""

from functools import partial

from benchmarks.papers.experiment import Experiment, Method, ticks_to
from monitornet.stochopt import Exhaustive, NestedPartitions, allocation_named, optimise, penalty_named
from monitornet.stochopt.testbed import goldstein_price, inventory, three_systems

LABELS = {
    "linear": "linear 3k",
    "acf": "ACF",
    "ps-c1": "PS_c1",
    "ps-c2": "PS_c2",
    "ps-f1": "PS_f1",
    "ps-f2": "PS_f2",
    "aps-c": "APS_c",
    "feasible-first": "feasible first",
    "aba": "ABA",
    "ocba-co": "OCBA-CO",
}


def _replicate(problem, solver, optimum, budget, seed):
    result = optimise(problem, solver, budget=budget, seed=seed, warn=False)
    return [float(result.solution_at(tick) == optimum) for tick in ticks_to(budget)]


def _experiment(key, title, figure, problem, optimum, budget, search, settings, published, per_round=1):
    """`published` maps "penalty" or "penalty+allocation" to what the thesis says of it."""
    penalty_settings, allocation_settings = settings
    methods = []
    for name, reference in published.items():
        penalty, _, allocation = name.partition("+")
        solver = search(
            penalty=penalty_named(penalty, **penalty_settings),
            allocation=allocation_named(allocation or "equal", **allocation_settings),
        )
        label = " + ".join(LABELS[part] for part in name.split("+"))
        replicate = partial(_replicate, problem, solver, optimum, budget)
        methods.append(Method(label, replicate, reference, per_round, share=True))
    return Experiment(key, title, methods, "share at the optimum", figure, ticks_to(budget))


def _three_systems():
    settings = {"early_visits": 10, "margin": 0.08}, {"first": 1, "later": 1}
    for noise, fixed, growing in [
        ("normal", "near 1", "near 1"),
        ("positive-skew", "0.9", "near 1, slowly"),
        ("negative-skew", "no better than linear", "near 1"),
    ]:
        published = {"linear": "0.5", "ps-c1": "0.7", "ps-c2": "0.9", "ps-f1": fixed, "ps-f2": growing}
        published["aps-c"] = "ends like PS_c2" if noise == "negative-skew" else ""
        title = f"Three systems, {noise.replace('-', ' ')}"
        problem = three_systems.problem(noise)
        yield _experiment(
            f"three-{noise}", title, "three-systems", problem, 2, 10_000, Exhaustive, settings, published, 4
        )

    settings = {"early_visits": 10, "margin": 0.04}, {"first": 3, "later": 3}
    tight = {"feasible-first+ocba-co": "0.5", "aps-c": "", "aps-c+aba": "as without, in the end", "ps-f2": ""}
    tight["ps-f2+aba"] = "over 0.9; 5 to 8 points more than without"
    slack = {"feasible-first+ocba-co": "0.8", "aps-c": "", "aps-c+aba": "better than without", "ps-f2": ""}
    slack["ps-f2+aba"] = "better than without"
    for key, title, margin, budget, published in [
        ("three-tight", "Three systems, optimum on the boundary", 0.0, 3000, tight),
        ("three-slack", "Three systems, optimum 0.03 inside", 0.03, 1000, slack),
    ]:
        problem = three_systems.problem(slack=margin)
        yield _experiment(key, title, "allocation", problem, 2, budget, Exhaustive, settings, published, 15)


def _chapter_two(*shares):
    return dict(zip(["acf", "ps-c1", "ps-c2", "ps-f1", "ps-f2"], shares, strict=True))


def _chapter_four(*claims):
    return dict(zip(["aps-c", "aps-c+aba", "ps-f2+aba"], claims, strict=True))


def _goldstein_price():
    search = partial(NestedPartitions, samples=16, parts=4)
    allocation = {"first": 9, "later": 3, "indifference": 0.1, "tolerance": 0.005}
    fifth = _chapter_two("0.50", "0.70", "0.80", "0.80", "0.90") | {"acf+aba": ""}
    fifth |= _chapter_four("up to 0.2 below ABA", "0.90", "0.90")
    sixth = _chapter_two("0.25", "0.50", "0.70", "0.80", "0.80") | {"acf+aba": ""} | _chapter_four("", "", "")
    nearly = {"ps-f2": ""} | _chapter_four("", "better than without", "the best")
    for equation, figure, budget, published in [
        (4, "easier", 100_000, _chapter_two("0.95", "0.95", "0.95", "0.95", "1.00")),
        (5, "tight", 1_000_000, fifth),
        (6, "tight", 1_000_000, sixth),
        (21, "easier", 200_000, nearly),
    ]:
        settings = {"margin": (0.00617, 0.0103) if equation == 6 else 0.00617}, allocation
        problem, optimum = goldstein_price.problem(equation), goldstein_price.OPTIMA[equation]
        title = f"Goldstein-Price ({equation})"
        yield _experiment(
            f"goldstein-{equation}", title, figure, problem, optimum, budget, search, settings, published
        )


def _inventory():
    search = partial(NestedPartitions, samples=9, parts=2)
    settings = {"margin": 0.001}, {"first": 30, "later": 10, "indifference": 0.1, "tolerance": 0.0001}
    hard = _chapter_two("0.40", "0.77", "0.90", "0.90", "0.90") | {"acf+aba": ""}
    hard |= _chapter_four("under 0.9", "over 0.9", "over 0.9")
    easy = {"ps-f2": ""} | _chapter_four("", "0.2 more than without", "0.15 more than without")
    for limit, figure, budget, published, per_round in [
        (0.01, "tight", 2_000_000, hard, 1),
        (0.05, "easier", 100_000, easy, 3),
    ]:
        problem, optimum = inventory.problem(limit), inventory.OPTIMA[limit]
        title = f"Inventory, shortage at most {limit}"
        yield _experiment(
            f"inventory-{limit}",
            title,
            figure,
            problem,
            optimum,
            budget,
            search,
            settings,
            published,
            per_round,
        )


def experiments():
    return [*_three_systems(), *_goldstein_price(), *_inventory()]
