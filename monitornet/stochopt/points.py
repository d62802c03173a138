"""The points that ASDP keeps, with their running statistics in arrays."""

import numpy as np

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.result import Estimate, Result
from monitornet.stochopt.run import Run


class KeptPoints:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.points: list[Floats] = []
        self.counts = np.zeros(0, dtype=np.int64)
        # For each point: its first observation, and the sums of the others' offsets from it and of their
        # squares. Offsets keep the variance of a large, steady measure from being lost to rounding.
        self._moments = np.zeros((0, 3, len(run.signs)))

    def add(self, point: Floats) -> None:
        self.points.append(point)
        self.counts = np.concatenate([self.counts, [0]])
        self._moments = np.concatenate([self._moments, np.zeros((1, *self._moments.shape[1:]))])

    def keep(self, which: np.ndarray) -> None:
        self.points = [self.points[place] for place in which.nonzero()[0].tolist()]
        self.counts, self._moments = self.counts[which], self._moments[which]

    def drop_newest(self) -> None:
        self.points.pop()
        self.counts, self._moments = self.counts[:-1], self._moments[:-1]

    def screen_newest(self, count: int) -> float:
        """Observe the newest point, and return its mean objective."""
        wanted = np.zeros(len(self.points), dtype=np.int64)
        wanted[-1] = count
        self.observe(wanted)
        return float(self._moments[-1, 0, 0] + self._moments[-1, 1, 0] / count)

    def observe(self, wanted: np.ndarray) -> None:
        places = wanted.nonzero()[0]
        if not len(places):
            return
        counts, before = wanted[places], self.counts[places]
        rows = self._run.observe(
            [self.points[place] for place in places.tolist()],
            counts.tolist(),
            before.tolist() if self._run.common_random_numbers else None,
        )
        starts = counts.cumsum() - counts
        moments = self._moments[places]
        moments[before == 0, 0] = rows[starts[before == 0]]
        offsets = rows - moments[:, 0].repeat(counts, axis=0)
        moments[:, 1] += np.add.reduceat(offsets, starts)
        moments[:, 2] += np.add.reduceat(offsets * offsets, starts)
        self._moments[places] = moments
        self.counts[places] += counts

    def means(self) -> Floats:
        means: Floats = self._moments[:, 0] + self._moments[:, 1] / self.counts[:, None]
        return means

    def result(self, answer: Floats) -> Result:
        """Close the run with this answer or, if nothing looks feasible, with what came closest."""
        place = next(place for place, point in enumerate(self.points) if point is answer)
        # The newest point may be waiting for observations that the budget could not pay for.
        if place < len(self.points) - 1 and self.counts[-1] < self.counts[:-1].min():
            self.drop_newest()
        means = self.means()
        lacks = np.maximum(np.array(self._run.floors) - means[:, 1:], 0).sum(axis=1)
        closest = int(np.lexsort((means[:, 0], lacks))[0])
        if lacks[closest]:
            return self._run.result(self._estimate(closest), None)
        return self._run.result(self._estimate(place), self._estimate(closest if lacks[place] else place))

    def _estimate(self, place: int) -> Estimate:
        count = int(self.counts[place])
        first, sums, squares = self._moments[place]
        variances = np.maximum(squares - sums**2 / count, 0) / (count - 1 or np.nan)
        means, errors = first + sums / count, np.sqrt(variances / count)
        return self._run.estimate(self.points[place], means.tolist(), errors.tolist(), count)
