"""How well a network covers each node and reach of the river."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitornet.arrays import Bools
from monitornet.detection.breakdown import SourceCoverage, by_source
from monitornet.detection.table import DetectionTable

BLIND_BELOW = 0.5
PATCHY_BELOW = 0.9


@dataclass(frozen=True)
class Coverage:
    """By node, for the nodes that spill.

    `below` is for the reaches that leave a node. It leaves out a sensor at the node itself, which a spill in
    those reaches never passes: otherwise the river below the last sensor would look the best watched of all.
    """

    at: dict[str, SourceCoverage]
    below: dict[str, SourceCoverage]


def cover(table: DetectionTable, sites: Sequence[str], down_probability: float) -> Coverage:
    elsewhere = table.site != np.repeat(table.source, np.diff(table.offsets))
    return Coverage(
        at=by_source(table, sites, down_probability),
        below=by_source(keep_detections(table, elsewhere), sites, down_probability),
    )


def is_blind(coverage: SourceCoverage) -> bool:
    return coverage.reliability < BLIND_BELOW - 1e-9


def keep_detections(table: DetectionTable, keep: Bools) -> DetectionTable:
    """The same spills, with only some of the table's rows."""
    kept_before = np.concatenate([[0], np.cumsum(keep)])
    return replace(
        table, offsets=kept_before[table.offsets], site=table.site[keep], minutes=table.minutes[keep]
    )
