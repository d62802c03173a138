"""The search for a space so small that every solution can be visited at every iteration."""

from dataclasses import dataclass, field

from monitornet.stochopt.allocations import EqualAllocation
from monitornet.stochopt.archive import Archive
from monitornet.stochopt.memory import AdaptivePenalty
from monitornet.stochopt.penalties import Penalty
from monitornet.stochopt.result import Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import Region

MOST_SOLUTIONS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Exhaustive:
    """Ranking and selection under constraints, as for the three systems of Park (2013)."""

    penalty: Penalty = field(default_factory=AdaptivePenalty)
    allocation: EqualAllocation = field(default_factory=EqualAllocation)

    def search(self, run: Run) -> Result:
        space = run.problem.space
        if not isinstance(space, Region):
            raise TypeError("Exhaustive needs a finite space, such as Choices or IntegerBox")
        if space.size > MOST_SOLUTIONS:
            raise ValueError(f"{space.size} solutions are too many to visit each time: use NestedPartitions")
        solutions = space.sample(space.size, run.rng)
        archive = Archive(run, self.penalty, self.allocation)
        while True:
            archive.visit(solutions)
            best = archive.end_iteration()
            run.record(best.solution, archive.score(best))
            if not run.active:
                return archive.result(best)
