"""The entry points: optimise a problem, and score a solution on fresh observations."""

import warnings
from collections.abc import Callable, Container
from typing import Any, Protocol

from monitornet.stochopt.asdp import Asdp
from monitornet.stochopt.checks import require_count
from monitornet.stochopt.partitions import NestedPartitions
from monitornet.stochopt.problem import AnyProblem, BatchProblem, Problem
from monitornet.stochopt.result import Estimate, FeasibilityWarning, Result, Step
from monitornet.stochopt.run import Run, Seed
from monitornet.stochopt.spaces import Box

CLEAR_MISS_ERRORS = 3.0


class Solver(Protocol):
    """Holds settings only, so that one solver can make any number of searches."""

    def search(self, run: Run) -> Result: ...


def optimise(
    problem: AnyProblem,
    solver: Solver | None = None,
    *,
    budget: int | None = None,
    iterations: int | None = None,
    stop: Callable[[Step], bool] | None = None,
    seed: Seed = 0,
    common_random_numbers: bool = False,
    warn: bool = True,
) -> Result:
    """Search until `budget` observations are spent, `iterations` have run, or `stop(step)` is true.

    The default solver is nested partitions on a discrete space, and ASDP on a `Box`. With
    `common_random_numbers`, solutions are compared on the same random numbers. Unless `warn` is false, an
    answer that is plainly infeasible raises a `FeasibilityWarning`.
    """
    run = Run(
        problem,
        budget=budget,
        iterations=iterations,
        stop=stop,
        seed=seed,
        common_random_numbers=common_random_numbers,
    )
    if solver is None:
        solver = Asdp() if isinstance(problem.space, Box) else NestedPartitions()
    result = solver.search(run)
    if warn and (doubt := _feasibility_doubt(problem, result)):
        warnings.warn(doubt, FeasibilityWarning, stacklevel=2)
    return result


def evaluate(problem: Problem | BatchProblem, solution: Any, count: int, *, seed: Seed = 0) -> Estimate:
    """Score a solution on observations that no search has used. A search's own estimate is flattering."""
    require_count("count", count)
    if isinstance(problem.space, Box):
        solution = problem.space.starting_point(solution)
    elif isinstance(problem.space, Container) and solution not in problem.space:
        raise ValueError(f"{solution!r} is not in the space")
    return Run(problem, budget=count, seed=seed).measure(solution, count)


def _feasibility_doubt(problem: AnyProblem, result: Result) -> str | None:
    best = result.best
    if result.best_feasible is None:
        return (
            f"no solution looks feasible after {result.observations} observations. The closest is "
            f"{best.solution!r}, whose measures are {list(best.measures)}. "
            "Relax a constraint or raise the budget."
        )
    for constraint, mean, error in zip(problem.constraints, best.measures, best.measure_errors, strict=True):
        if constraint.floor - constraint.sign * mean > CLEAR_MISS_ERRORS * error:
            return (
                f"the answer {best.solution!r} misses a constraint: its measure is {mean:.6g} ± {error:.2g}. "
                "Raise the budget, or take result.best_feasible."
            )
    return None
