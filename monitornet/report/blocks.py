"""The pieces that pages are made of. All their strings are plain text, which the templates escape."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """`detail` is a smaller second line, `badge` a sensor's number and `bar` a share to draw."""

    text: str
    detail: str = ""
    alert: bool = False
    badge: int | None = None
    bar: float | None = None


@dataclass(frozen=True)
class Column:
    """A column of figures is set to the right and never wraps."""

    heading: str
    cells: Sequence[Cell | str]
    figures: bool = True


@dataclass(frozen=True)
class Table:
    """The first column names the rows. The row `chosen` is tinted."""

    title: str
    columns: Sequence[Column]
    chosen: int | None = None

    @property
    def rows(self) -> list[list[Cell]]:
        across = zip(*(column.cells for column in self.columns), strict=True)
        return [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in across]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""
    alert: bool = False
