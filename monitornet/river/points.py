"""Places on the river from a point layer, a CSV file or an Excel sheet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlacedPoint:
    """A point of a file and the node that stands for it. Several points may share a node."""

    name: str
    node: str
    distance_m: float
    weight: float | None = None
