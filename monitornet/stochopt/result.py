"""What a search reports."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

StopReason = Literal["budget", "iterations", "stop rule", "solver"]


class FeasibilityWarning(UserWarning):
    """No solution looked feasible, or the one returned misses a constraint by more than noise explains."""


class Step(NamedTuple):
    """Where a search stands after an iteration.

    `score` is the solution's estimated objective with any penalty, as minimised; NaN where the solver keeps
    no estimate. `focused` is false while nested partitions' promising region holds several solutions.
    """

    iteration: int
    observations: int
    solution: Any
    score: float
    focused: bool = True


@dataclass(frozen=True)
class Estimate:
    """Sample means at one solution, from `count` observations. An error that cannot be estimated is NaN."""

    solution: Any
    objective: float
    measures: tuple[float, ...]
    objective_error: float
    measure_errors: tuple[float, ...]
    count: int
    feasible: bool


@dataclass(frozen=True)
class Result:
    """The outcome of a search.

    `best` is the solver's answer. Its means may miss a constraint narrowly: a solution that lies on the
    boundary does so half the time. `best_feasible` is the best solution whose means meet every constraint.
    Where there is none it is None, and `best` is the one that came closest. `history` has a step for each
    change of the answer, thinned after the first 10,000.
    """

    best: Estimate
    best_feasible: Estimate | None
    observations: int
    iterations: int
    stopped_by: StopReason
    history: tuple[Step, ...] = field(repr=False)

    @property
    def solution(self) -> Any:
        return self.best.solution

    @property
    def objective(self) -> float:
        return self.best.objective

    @property
    def feasible(self) -> bool:
        """Whether the sample means of `solution` meet every constraint."""
        return self.best.feasible

    def solution_at(self, observations: int) -> Any:
        """The answer once so many observations had been spent; None before the first iteration ended."""
        done = bisect_right(self.history, observations, key=lambda step: step.observations)
        return self.history[done - 1].solution if done else None
