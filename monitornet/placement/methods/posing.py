"""A placement problem in the terms of `stochopt`."""

import numpy as np

from monitornet.arrays import Floats
from monitornet.detection.intervals import TOLERANCE
from monitornet.placement.ranking import MEAN, NEVER_MIN, OBJECTIVE, RELIABILITY, WARNED, Ranking
from monitornet.stochopt import Constraint


class Posing:
    """An objective to minimise, and a constraint for each limit that is set.

    A share as the objective is in tenths of a percent, so that a step of 1 in it matters about as much as a
    minute. A mean time as a constraint is a share of its limit, on the scale of the other constraints.
    """

    def __init__(self, ranking: Ranking) -> None:
        limits = ranking.limits
        self.columns = [OBJECTIVE, RELIABILITY]
        self.columns += [WARNED] if limits[WARNED] < 0 else []
        self.columns += [MEAN] if np.isfinite(limits[MEAN]) else []
        scales = {OBJECTIVE: 1000 if ranking.problem.maximises else 1, MEAN: 1 / limits[MEAN]}
        self.scales = np.array([scales.get(column, 1.0) for column in self.columns])
        self.constraints = [
            Constraint(at_most=float(limits[column] * scale), tolerance=TOLERANCE)
            for column, scale in zip(self.columns[1:], self.scales[1:], strict=True)
        ]

    def rows(self, values: Floats) -> Floats:
        """A row for each design. One that detects nothing ranks last."""
        rows = values[self.columns].T * self.scales
        nothing = values[MEAN] == NEVER_MIN
        rows[nothing] = [np.inf, *(1e6 if column == MEAN else 0.0 for column in self.columns[1:])]
        return rows
