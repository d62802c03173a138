"""Nested partitions, in the form of Park (2013), Figures 24 and 27."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from monitornet.stochopt.allocations import EqualAllocation, round_shares
from monitornet.stochopt.archive import Archive
from monitornet.stochopt.checks import require_count
from monitornet.stochopt.memory import AdaptivePenalty
from monitornet.stochopt.penalties import Penalty
from monitornet.stochopt.result import Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import LocalMoves, Region


@dataclass(frozen=True, kw_only=True)
class NestedPartitions:
    """Sample most densely in a promising region, which narrows round the best solution.

    Each iteration splits that region into `parts` (ω) and draws about `samples` (τ) solutions: half from the
    parts, and half from the rest of the space. The part that holds the best solution is the next promising
    region; if none does, the whole space is. With a penalty that has memory this is NP+PFM.

    Two additions keep its convergence. `levels` lets an iteration narrow the region several times.
    `propose(best, rng)` adds solutions to an iteration's sample; `best` is None the first time.
    """

    samples: int = 16
    parts: int = 2
    penalty: Penalty = field(default_factory=AdaptivePenalty)
    allocation: EqualAllocation = field(default_factory=EqualAllocation)
    levels: int = 1
    propose: Callable[[Any, np.random.Generator], Iterable[Any]] | None = None

    def __post_init__(self) -> None:
        require_count("samples", self.samples, 2)
        require_count("parts", self.parts, 2)
        require_count("levels", self.levels)

    def search(self, run: Run) -> Result:
        space = run.problem.space
        if not isinstance(space, Region):
            raise TypeError("NestedPartitions needs a space that can be split, such as IntegerBox or Choices")
        moves = space if isinstance(space, LocalMoves) else None
        archive = Archive(run, self.penalty, self.allocation)
        promising = whole = _Node(space, None, self.parts)
        sample: list[Any] = []
        while True:
            leader = sample[0] if sample else None
            if self.propose is not None:
                sample += self.propose(leader, run.rng)
            sample += self._sample(promising, whole.region, moves, leader, run.rng)
            archive.visit(sample)
            best = archive.end_iteration()
            run.record(best.solution, archive.score(best), focused=promising.region.size == 1)
            if not run.active:
                return archive.result(best)
            sample = [best.solution]
            if best.solution in promising.region:
                for _ in range(self.levels):
                    promising = promising.child_holding(best.solution)
            else:
                promising = whole

    def _sample(
        self,
        promising: "_Node",
        whole: Region[Any],
        moves: LocalMoves[Any] | None,
        leader: Any,
        rng: np.random.Generator,
    ) -> list[Any]:
        outside = whole.size - promising.region.size
        if promising.region.size == 1 and leader is not None:
            sample = [] if moves is None else list(moves.nearby(leader, self.samples // 2, rng))
            surrounding = min(outside, max(1, self.samples - 1 - len(sample)))
        else:
            parts = [child.region for child in promising.children()]
            *counts, surrounding = sample_counts([part.size for part in parts], outside, self.samples)
            sample = [x for part, count in zip(parts, counts, strict=True) for x in part.sample(count, rng)]
        return sample + _sample_outside(promising, whole, surrounding, rng)


def sample_counts(sizes: Sequence[int], outside: int, samples: int) -> list[int]:
    """How many solutions to draw from each part and, last, from outside them (Figure 27).

    Unlike the figure, it starves no part, and spends everything inside when nothing lies outside.
    """
    halves, region = (2 if outside else 1), sum(sizes)
    counts = [min(size, max(1, size * samples // (region * halves))) for size in sizes[:-1]]
    counts.append(min(sizes[-1], max(1, samples // halves - sum(counts))))
    return [*counts, min(outside, max(1, samples - sum(counts)))]


class _Node:
    """A region in the tree of partitions. It keeps its parts, as a backtrack retraces much the same path."""

    def __init__(self, region: Region[Any], parent: "_Node | None", parts: int) -> None:
        self.region = region
        self.parent = parent
        self._parts = parts
        self._children: list[_Node] = []

    def children(self) -> list["_Node"]:
        if self.region.size == 1:
            return [self]
        if not self._children:
            parts = [part for part in self.region.split(self._parts) if part.size]
            if len(parts) < 2 or sum(part.size for part in parts) != self.region.size:
                raise ValueError(
                    f"split must divide a region: one of {self.region.size} solutions gave parts of "
                    f"{[part.size for part in parts]}"
                )
            self._children = [_Node(part, self, self._parts) for part in parts]
        return self._children

    def child_holding(self, solution: Any) -> "_Node":
        for child in self.children():
            if solution in child.region:
                return child
        raise ValueError(f"split lost the solution {solution!r}: it is in a region but in none of its parts")


def _sample_outside(node: _Node, whole: Region[Any], count: int, rng: np.random.Generator) -> list[Any]:
    if not count:
        return []
    inside = node.region
    if 100 * inside.size <= whole.size and 2 * count <= whole.size:
        # Nearly every draw from the whole space lands outside.
        found: dict[Any, None] = {}
        while len(found) < count:
            found.update({x: None for x in whole.sample(count - len(found), rng) if x not in inside})
        return list(found)
    siblings: list[Region[Any]] = []
    while node.parent is not None:
        siblings += [child.region for child in node.parent.children() if child is not node]
        node = node.parent
    counts = round_shares([sibling.size / whole.size for sibling in siblings], count, rng)
    return [
        x for part, n in zip(siblings, counts, strict=True) if n for x in part.sample(min(n, part.size), rng)
    ]
