"""The solutions that a discrete search has visited: it observes them, charges them and finds the best."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from monitornet.stochopt.allocations import EqualAllocation
from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.lazy_min import LazyMin
from monitornet.stochopt.penalties import Penalty
from monitornet.stochopt.problem import SharedProblem
from monitornet.stochopt.record import Record
from monitornet.stochopt.result import Estimate, Result
from monitornet.stochopt.run import Run


class Archive:
    """Joins any search to any penalty and allocation. The search only says which solutions to `visit`.

    The cost of an iteration depends on the solutions visited in it, and not on those visited before.
    """

    def __init__(self, run: Run, penalty: Penalty, allocation: EqualAllocation) -> None:
        self._run = run
        self._allocation = allocation
        self._charges = penalty.start(len(run.floors))
        self._records: list[Record] = []
        self._by_solution: dict[Any, Record] = {}
        self._scores = LazyMin()

    def visit(self, solutions: Iterable[Any]) -> list[Record]:
        """Observe these solutions, the earlier ones first if the budget runs out. Returns their records."""
        records = [
            self._by_solution.get(solution) or self._new(solution) for solution in dict.fromkeys(solutions)
        ]
        due = [self._allocation.batch(record, self._charges.growing_batches) for record in records]
        if not self._allocation.adaptive:
            self._observe(records, due)
            return records

        # A solution takes its own batch until its noise can be estimated; the others pool theirs.
        own = [0 if _measured(record) else count for record, count in zip(records, due, strict=True)]
        self._observe(records, own)
        pool = min(sum(due) - sum(own), self._run.remaining)
        if pool:
            rivals = [record for record in records if _measured(record)]
            scores = [self.score(record) for record in rivals]
            shares = self._allocation.share_out(pool, rivals, scores, self._run.floors, self._run.rng)
            self._observe(rivals, shares)
        return records

    def score(self, record: Record) -> float:
        return record.means[0] + self._charges.charge(record)

    def charge(self, record: Record) -> float:
        return self._charges.charge(record)

    def end_iteration(self) -> Record:
        """Move the penalty on, and return the solution with the least score."""
        if self._charges.advance(self._run.iteration + 1, self._records, self._best):
            for record in self._records:
                self._scores.set(record.index, self.score(record))
        return self._best()

    def result(self, answer: Record) -> Result:
        """Close the run with this answer or, if nothing looks feasible, with what came closest."""
        closest = min(self._records, key=lambda r: (sum(r.violations), r.means[0]))
        if any(closest.violations):
            return self._run.result(self._estimate(closest), None)
        return self._run.result(self._estimate(answer), self._estimate(closest))

    def _best(self) -> Record:
        # Between visits a score can only rise, so the stored ones are lower bounds: check the least.
        while least := self._scores.least():
            record = self._records[least[1]]
            score = self.score(record)
            if score == least[0]:
                return record
            self._scores.set(record.index, score)
        raise RuntimeError("no solution has been visited")

    def _new(self, solution: Any) -> Record:
        return Record(solution, -1, len(self._run.floors))

    def _observe(self, records: Sequence[Record], counts: Sequence[int]) -> None:
        left = self._run.remaining
        if sum(counts) > left:
            counts = [
                min(n, max(0, left - end + n)) for n, end in zip(counts, accumulate(counts), strict=True)
            ]
        if not all(counts):
            records = [record for record, count in zip(records, counts, strict=True) if count]
            counts = [count for count in counts if count]
        if not records:
            return
        for record in records:
            if not record.visits:
                record.index = len(self._records)
                self._records.append(record)
                self._by_solution[record.solution] = record
        if isinstance(self._run.problem, SharedProblem):
            self._estimate_shared(self._run.problem, records, counts)
        else:
            self._draw_batches(records, counts)
        self._charges.visited(records)
        for record in records:
            self._scores.set(record.index, self.score(record))

    def _draw_batches(self, records: Sequence[Record], counts: Sequence[int]) -> None:
        run = self._run
        replications = [record.count for record in records] if run.common_random_numbers else None
        rows = run.observe([record.solution for record in records], counts, replications)
        squares: Floats
        if len(rows) == len(records):
            means, squares = rows, np.zeros(rows.shape)
        else:
            sizes = np.array(counts)
            starts = sizes.cumsum() - sizes
            means = np.add.reduceat(rows, starts) / sizes[:, None]
            squares = np.add.reduceat((rows - means.repeat(sizes, axis=0)) ** 2, starts)
        for record, count, mean, square in zip(
            records, counts, means.tolist(), squares.tolist(), strict=True
        ):
            record.add_batch(count, mean, square, run.floors)

    def _estimate_shared(
        self, problem: SharedProblem, records: Sequence[Record], counts: Sequence[int]
    ) -> None:
        run = self._run
        run.spend(sum(counts))
        asked = [record.count + count for record, count in zip(records, counts, strict=True)]
        answer = problem.estimate([record.solution for record in records], asked)
        values = run.as_rows(answer.values, len(records)) * run.signs
        values[~np.isfinite(values[:, 0]), 0] = math.inf
        if not np.isfinite(values[:, 1:]).all():
            raise ValueError("estimate must give a finite value for each constraint's measure")
        sizes = np.broadcast_to(np.asarray(answer.sizes, dtype=int), len(records)).tolist()
        deviations = (
            [None] * len(records)
            if answer.deviations is None
            else run.as_rows(answer.deviations, len(records)).tolist()
        )
        for record, size, value, deviation in zip(records, sizes, values.tolist(), deviations, strict=True):
            if size < max(record.count, 1):
                raise ValueError(
                    f"estimate used {size} replications for {record.solution!r}, after {record.count} before"
                )
            record.replace(size, value, deviation, run.floors)

    def _estimate(self, record: Record) -> Estimate:
        errors = [deviation / math.sqrt(record.count) for deviation in record.deviations()]
        return self._run.estimate(record.solution, record.means, errors, record.count)


def _measured(record: Record) -> bool:
    return record.freedom > 0 and math.isfinite(record.means[0])
