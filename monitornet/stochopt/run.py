"""The context of one search. It owns the budget, the random streams and the history."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count
from monitornet.stochopt.problem import AnyProblem, BatchProblem, Problem, SharedProblem
from monitornet.stochopt.result import Estimate, Result, Step, StopReason

FULL_HISTORY = 10_000  # steps; beyond it, they are kept a thousandth of the run apart

Seed = int | Sequence[int] | np.random.Generator


class Run:
    """One search of one problem. A solver loops while it is `active`, and records a step each time round.

    Solvers see every problem as a minimisation with lower bounds: `observe` multiplies its columns by
    `signs`, and constraint `l` is met where column `l + 1` has a mean of at least `floors[l]`.
    """

    def __init__(
        self,
        problem: AnyProblem,
        *,
        budget: int | None = None,
        iterations: int | None = None,
        stop: Callable[[Step], bool] | None = None,
        seed: Seed = 0,
        common_random_numbers: bool = False,
    ) -> None:
        if budget is None and iterations is None:
            raise ValueError(
                "give a budget of observations or a number of iterations, so that the search ends"
            )
        for name, limit in (("budget", budget), ("iterations", iterations)):
            if limit is not None:
                require_count(name, limit)
        self.problem = problem
        self.budget = budget
        self.common_random_numbers = common_random_numbers
        self.signs = np.array([-1.0 if problem.maximise else 1.0, *(c.sign for c in problem.constraints)])
        self.floors = [constraint.floor for constraint in problem.constraints]
        self.spent = 0
        self.iteration = 0
        self.most_iterations = iterations
        self._stop = stop
        self._stopped_by: StopReason | None = None
        self._history: list[Step] = []
        self._samples = 0

        entropy = seed.integers(2**63, size=2).tolist() if isinstance(seed, np.random.Generator) else seed
        decisions, noise, common, self._scoring = np.random.SeedSequence(entropy).spawn(4)
        self.rng = np.random.default_rng(decisions)
        self._noise = np.random.default_rng(noise)
        self._common = np.random.Generator(np.random.Philox(common))
        self._common_state = self._common.bit_generator.state

    @property
    def remaining(self) -> int:
        """Observations left to spend."""
        return 2**62 if self.budget is None else self.budget - self.spent

    @property
    def active(self) -> bool:
        return self._stopped_by is None and self.remaining > 0

    def spend(self, observations: int) -> None:
        if observations > self.remaining:
            raise RuntimeError(f"the solver asked for {observations} observations with {self.remaining} left")
        self.spent += observations

    def stream(self, replication: int | None = None, sample: int = 0) -> np.random.Generator:
        """The simulator's generator: rewound to the start of a numbered replication, or else running on."""
        if replication is None:
            return self._noise
        self._common_state["state"]["counter"][2:] = sample, replication
        self._common.bit_generator.state = self._common_state
        return self._common

    def observe(
        self, solutions: Sequence[Any], counts: Sequence[int], replications: Sequence[int] | None = None
    ) -> Floats:
        """`counts[i]` rows for each solution in turn, charged to the budget.

        With `replications`, solution `i` is observed on the numbered replications from `replications[i]`
        on, which give the same random numbers to every solution.
        """
        self.spend(sum(counts))
        if replications is None:
            rows = self._draw(solutions, counts, self._noise)
        else:
            rows = np.concatenate(
                [
                    self._draw([solution], [1], self.stream(number))
                    for solution, count, first in zip(solutions, counts, replications, strict=True)
                    for number in range(first, first + count)
                ]
            )
        return self._checked(rows, solutions, counts)

    def new_sample(self) -> int:
        """The number of a sample that is independent of all earlier ones."""
        self._samples += 1
        return self._samples

    def sample(self, solution: Any, count: int, number: int) -> Floats:
        """`count` rows from a numbered sample, whose random numbers are the same for every solution."""
        self.spend(count)
        problem = self.problem
        if isinstance(problem, Problem):
            rows = self.as_rows(
                [problem.observe(solution, self.stream(i, number)) for i in range(count)], count
            )
        else:
            rows = self._draw([solution], [count], self.stream(0, number))
        return self._checked(rows, [solution], [count])

    def _checked(self, rows: Floats, solutions: Sequence[Any], counts: Sequence[int]) -> Floats:
        if not np.isfinite(rows).all():
            row = int(np.argmin(np.isfinite(rows).all(axis=1)))
            culprit = solutions[int(np.searchsorted(np.cumsum(counts), row, side="right"))]
            raise ValueError(f"observe gave {rows[row].tolist()} at {culprit!r}: every value must be finite")
        oriented: Floats = rows * self.signs
        return oriented

    def _draw(self, solutions: Sequence[Any], counts: Sequence[int], rng: np.random.Generator) -> Floats:
        problem = self.problem
        if isinstance(problem, SharedProblem):
            raise TypeError("this needs single observations: pose it as a Problem or a BatchProblem")
        if isinstance(problem, BatchProblem):
            return self.as_rows(problem.observe(solutions, counts, rng), sum(counts))
        drawn = [problem.observe(x, rng) for x, n in zip(solutions, counts, strict=True) for _ in range(n)]
        return self.as_rows(drawn, len(drawn))

    def as_rows(self, values: Any, count: int) -> Floats:
        """What the problem returned, as `count` rows of the objective and the measures."""
        width = len(self.signs)
        try:
            rows = np.asarray(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"the problem must give {width} plain number(s) an observation: {error}"
            ) from error
        if rows.shape == (count, width):
            return rows
        if rows.size != count * width or rows.shape[:1] != (count,):
            raise ValueError(
                f"expected {count} observation(s) of {width} number(s), the objective and then one for each "
                f"of the {width - 1} constraint(s), but got an array of shape {rows.shape}"
            )
        return rows.reshape(count, width)

    def record(self, solution: Any, score: float = math.nan, *, focused: bool = True) -> None:
        """End an iteration with this as the answer so far. Pass the same object while it is unchanged."""
        self.iteration += 1
        step = Step(self.iteration, self.spent, solution, score, focused)
        if not self._history or self._history[-1].solution is not solution:
            if len(self._history) > FULL_HISTORY and self.spent < 1.001 * self._history[-2].observations:
                self._history.pop()
            self._history.append(step)
        if self._stop is not None and self._stop(step):
            self._stopped_by = "stop rule"
        elif self.iteration == self.most_iterations:
            self._stopped_by = "iterations"

    def estimate(
        self, solution: Any, means: Sequence[float], errors: Sequence[float], count: int
    ) -> Estimate:
        """Means as the solver sees them, turned back into the problem's own terms."""
        objective, *measures = (self.signs * means + 0.0).tolist()
        feasible = all(mean >= floor for mean, floor in zip(means[1:], self.floors, strict=True))
        return Estimate(solution, objective, tuple(measures), errors[0], tuple(errors[1:]), count, feasible)

    def measure(self, solution: Any, count: int) -> Estimate:
        """An estimate from fresh observations, charged to the budget. No search draws on their stream."""
        self.spend(count)
        drawn = self._draw([solution], [count], np.random.default_rng(self._scoring.spawn(1)[0]))
        return self.summarise(solution, self._checked(drawn, [solution], [count]))

    def summarise(self, solution: Any, rows: Floats) -> Estimate:
        count = len(rows)
        errors = rows.std(axis=0, ddof=1) / math.sqrt(count) if count > 1 else np.full(rows.shape[1], np.nan)
        return self.estimate(solution, rows.mean(axis=0).tolist(), errors.tolist(), count)

    def result(self, best: Estimate, best_feasible: Estimate | None, *, finished: bool = False) -> Result:
        """Close the run. `finished` says that the solver ended of itself, and not for want of budget."""
        history = list(self._history)
        if not history or history[-1].solution is not best.solution:
            history.append(Step(self.iteration, self.spent, best.solution, self.signs[0] * best.objective))
        reason = self._stopped_by or ("solver" if finished else "budget")
        return Result(best, best_feasible, self.spent, self.iteration, reason, tuple(history))
