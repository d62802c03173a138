"""The modified stochastic ruler and its three estimators.

M. H. Alrefaei and S. Andradóttir (1997), Accelerating the convergence of the stochastic ruler method for
discrete stochastic optimization, Proceedings of the Winter Simulation Conference.
"""

import math
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from monitornet.stochopt.allocations import EqualAllocation
from monitornet.stochopt.archive import Archive
from monitornet.stochopt.checks import require_choice, require_count
from monitornet.stochopt.memory import AdaptivePenalty
from monitornet.stochopt.penalties import Penalty
from monitornet.stochopt.record import Record
from monitornet.stochopt.result import Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import Neighbourhood

RulerEstimator = Literal["visits", "embedded", "best-average"]
PILOT_SOLUTIONS = 30
PENALTY_REACH = 0.8


@dataclass(frozen=True, kw_only=True)
class StochasticRuler:
    """Walk to a random neighbour if it beats a uniform draw from `ruler` in each of `comparisons` (M) tries.

    The answer is the solution where the walk has stayed longest (`"visits"`, Algorithm 1), that it has
    entered most often (`"embedded"`, Algorithm 2), or with the best mean (`"best-average"`, Algorithm 3).
    Algorithm 2 can settle on a wrong solution unless every solution is a neighbour of every other.

    `ruler` should span the observed objective; left out, it is set from 30 random solutions, and the walk
    starts at the best of them. The paper has no constraints. Here an observation carries its solution's
    penalty, and `revisit` observes the best solution again at each iteration, so that its penalty moves; by
    default it does so under constraints. `on_state` is told where the walk stands after each iteration.
    """

    ruler: tuple[float, float] | None = None
    comparisons: int = 2
    estimator: RulerEstimator = "best-average"
    start: Any = None
    penalty: Penalty = field(default_factory=AdaptivePenalty)
    allocation: EqualAllocation = field(default_factory=lambda: EqualAllocation(1, 1))
    revisit: bool | None = None
    on_state: Callable[[Any], object] | None = None

    def __post_init__(self) -> None:
        require_count("comparisons", self.comparisons)
        require_choice("estimator", self.estimator, get_args(RulerEstimator))
        if self.ruler is not None and not -math.inf < self.ruler[0] < self.ruler[1] < math.inf:
            raise ValueError(f"ruler must be a finite range (low, high), not {self.ruler!r}")

    def search(self, run: Run) -> Result:
        space = run.problem.space
        if not isinstance(space, Neighbourhood):
            raise TypeError("StochasticRuler needs a space with neighbours, such as IntegerBox or Choices")
        if self.start is not None and isinstance(space, Container) and self.start not in space:
            raise ValueError(f"the start {self.start!r} is not in the space")
        archive = Archive(run, self.penalty, self.allocation)
        start = space.sample(1, run.rng)[0] if self.start is None else self.start
        seen = archive.visit([start])
        if self.ruler is None:
            seen += archive.visit(space.sample(PILOT_SOLUTIONS, run.rng))
            low, high = _range_of(seen)
        else:
            low, high = sorted(float(run.signs[0] * end) for end in self.ruler)
        state = min((r for r in seen if r.visits), key=archive.score) if self.start is None else seen[0]
        leader = best = state
        revisit = bool(run.floors) if self.revisit is None else self.revisit
        tally = Counter({state.index: 1})

        def standing(record: Record) -> float:
            return tally[record.index] / max(1, space.degree(record.solution))

        while True:
            candidate = space.neighbour(state.solution, run.rng) if space.degree(state.solution) else start
            accepted = self._challenge(run, archive, candidate, low, high)
            state = accepted or state
            if accepted or self.estimator == "visits":
                tally[state.index] += 1
            if revisit:
                archive.visit([best.solution])
            best = archive.end_iteration()
            if self.estimator == "best-average":
                leader = best
            elif state is not leader and standing(state) > standing(leader):
                leader = state
            if self.on_state is not None:
                self.on_state(state.solution)
            run.record(leader.solution, archive.score(leader))
            if not run.active:
                return archive.result(leader)

    def _challenge(
        self, run: Run, archive: Archive, candidate: Any, low: float, high: float
    ) -> Record | None:
        """The candidate's record if it passes every comparison. The first failure ends them."""
        record = None
        for _ in range(self.comparisons):
            if not run.remaining:
                return None
            record = archive.visit([candidate])[0]
            # A penalty must not push a solution off the ruler, or infeasible ground could never be crossed.
            penalised = min(record.latest + archive.charge(record), low + PENALTY_REACH * (high - low))
            if max(record.latest, penalised) > low + (high - low) * run.rng.random():
                return None
        return record


def _range_of(pilot: list[Record]) -> tuple[float, float]:
    seen = [record.latest for record in pilot if math.isfinite(record.latest)] or [0.0]
    # The best solutions lie below any that a small sample finds, and the ruler must tell them apart.
    spread = max(seen) - min(seen) or 1.0
    return min(seen) - spread / 4, max(seen) + spread / 20
