"""What a search asks of a space, and the spaces that come ready made."""

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Generic, Literal, Protocol, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_choice

Solution = TypeVar("Solution")
Item = TypeVar("Item", bound=Hashable)
Point = tuple[int, ...]


class Space(Protocol[Solution]):
    def sample(self, count: int, rng: np.random.Generator) -> list[Solution]:
        """Distinct solutions, each with a chance of being drawn; all of them where there are too few."""


@runtime_checkable
class Region(Space[Solution], Protocol):
    """A finite set of hashable solutions that nested partitions can search. The space is the first one."""

    @property
    def size(self) -> int: ...

    def __contains__(self, solution: Any, /) -> bool: ...

    def split(self, parts: int) -> Sequence["Region[Solution]"]:
        """Two to `parts` disjoint regions that cover this one. Never called on a single solution."""


@runtime_checkable
class LocalMoves(Protocol[Solution]):
    """Optional for nested partitions, which uses it once the promising region is a single solution."""

    def nearby(self, solution: Solution, count: int, rng: np.random.Generator) -> list[Solution]:
        """Up to `count` solutions close to this one."""


@runtime_checkable
class Neighbourhood(Space[Solution], Protocol):
    """What the stochastic ruler walks on. Being neighbours must be mutual, and must connect the space."""

    def degree(self, solution: Solution) -> int:
        """How many neighbours the solution has."""

    def neighbour(self, solution: Solution, rng: np.random.Generator) -> Solution:
        """One of them, each as likely as another."""


class IntegerBox:
    """The tuples of whole numbers from `lower` to `upper`, both included."""

    def __init__(self, lower: Sequence[int], upper: Sequence[int]) -> None:
        _bounds(lower, upper)
        if any(bound != int(bound) for bound in (*lower, *upper)):
            raise ValueError("the bounds of an IntegerBox must be whole numbers; use Box for real ones")
        self._sides = [(int(low), int(high) - int(low) + 1) for low, high in zip(lower, upper, strict=True)]
        self.size = math.prod(width for _, width in self._sides)

    def __repr__(self) -> str:
        return f"IntegerBox({[low for low, _ in self._sides]}, {[low + n - 1 for low, n in self._sides]})"

    def __contains__(self, solution: Point, /) -> bool:
        for value, (low, width) in zip(solution, self._sides, strict=True):
            if not 0 <= value - low < width:
                return False
        return True

    def sample(self, count: int, rng: np.random.Generator) -> list[Point]:
        if self.size <= 2 * count:
            points = list(itertools.product(*(range(low, low + width) for low, width in self._sides)))
            return points if self.size <= count else [points[i] for i in rng.permutation(self.size)[:count]]
        found: dict[Point, None] = {}
        while len(found) < count:
            draws = rng.random((len(self._sides), count - len(found))).tolist()
            columns = [
                [low + int(u * width) for u in row]
                for (low, width), row in zip(self._sides, draws, strict=True)
            ]
            found.update(dict.fromkeys(zip(*columns, strict=True)))
        return list(found)

    def split(self, parts: int) -> list["IntegerBox"]:
        """Cut the longest side by each prime factor of `parts` in turn: four parts quarter a square."""
        boxes = [self]
        for factor in _prime_factors(parts):
            boxes = [piece for box in boxes for piece in box._cut(factor)]
        return boxes

    def _cut(self, parts: int) -> list["IntegerBox"]:
        axis = max(range(len(self._sides)), key=lambda side: self._sides[side][1])
        start, length = self._sides[axis]
        pieces = []
        for first, stop in _even_ranges(length, parts):
            piece = IntegerBox.__new__(IntegerBox)
            piece._sides = [*self._sides[:axis], (start + first, stop - first), *self._sides[axis + 1 :]]
            piece.size = self.size // length * (stop - first)
            pieces.append(piece)
        return pieces

    def nearby(self, solution: Point, count: int, rng: np.random.Generator) -> list[Point]:
        """Steps of up to 1 in every coordinate for half the draws, and of up to 2, 4, ... for the rest.

        Diagonal steps matter: with moves along one axis alone, every point on a slanting constraint is a
        local optimum (Park 2013, section 4.3.2).
        """
        reach = [1] * (count - count // 2) + [2 << (draw % 4) for draw in range(count // 2)]
        draws = rng.random((len(solution), count)).tolist()
        columns = [
            [value - step + int(u * (2 * step + 1)) for u, step in zip(row, reach, strict=True)]
            for value, row in zip(solution, draws, strict=True)
        ]
        return [p for p in dict.fromkeys(zip(*columns, strict=True)) if p != solution and p in self]

    def _steps(self, solution: Point) -> list[tuple[int, int]]:
        return [
            (axis, value)
            for axis, (low, width) in enumerate(self._sides)
            for value in (solution[axis] - 1, solution[axis] + 1)
            if 0 <= value - low < width
        ]

    def degree(self, solution: Point) -> int:
        return len(self._steps(solution))

    def neighbour(self, solution: Point, rng: np.random.Generator) -> Point:
        """A step of 1 in one coordinate."""
        steps = self._steps(solution)
        axis, value = steps[int(rng.random() * len(steps))]
        return (*solution[:axis], value, *solution[axis + 1 :])


class Choices(Generic[Item]):
    """A list of alternatives. Each is a neighbour of `"all"` the others, or of the `"adjacent"` ones."""

    def __init__(self, items: Iterable[Item], neighbours: Literal["all", "adjacent"] = "all") -> None:
        require_choice("neighbours", neighbours, ("all", "adjacent"))
        self._items = list(items)
        self._places = {item: place for place, item in enumerate(self._items)}
        self._adjacent = neighbours == "adjacent"
        self.size = len(self._items)
        if not self._items or len(self._places) < self.size:
            raise ValueError("Choices needs at least one item, and no item twice")

    def __contains__(self, solution: Item, /) -> bool:
        return solution in self._places

    def sample(self, count: int, rng: np.random.Generator) -> list[Item]:
        if count >= self.size:
            return list(self._items)
        return [self._items[place] for place in rng.choice(self.size, count, replace=False)]

    def split(self, parts: int) -> list["Choices[Item]"]:
        return [Choices(self._items[first:stop]) for first, stop in _even_ranges(self.size, parts)]

    def degree(self, solution: Item) -> int:
        if not self._adjacent:
            return self.size - 1
        place = self._places[solution]
        return (place > 0) + (place < self.size - 1)

    def neighbour(self, solution: Item, rng: np.random.Generator) -> Item:
        place = self._places[solution]
        pick = int(rng.random() * self.degree(solution)) + (max(place - 1, 0) if self._adjacent else 0)
        return self._items[pick + (pick >= place)]


class Box:
    """The real vectors from `lower` to `upper`. Solutions are one-dimensional arrays."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower, self.upper = _bounds(lower, upper)
        self.widths = self.upper - self.lower

    def __repr__(self) -> str:
        return f"Box({self.lower.tolist()}, {self.upper.tolist()})"

    def sample(self, count: int, rng: np.random.Generator) -> list[Floats]:
        return list(self.lower + self.widths * rng.random((count, len(self.lower))))

    def project(self, point: Floats) -> Floats:
        """The nearest point of the box."""
        return np.minimum(np.maximum(point, self.lower), self.upper)

    def starting_point(self, start: ArrayLike | None) -> Floats:
        """`start`, checked; the centre where there is none."""
        if start is None:
            return self.lower + self.widths / 2
        point = np.array(start, dtype=float, ndmin=1)
        if point.shape != self.lower.shape or not np.array_equal(self.project(point), point):
            raise ValueError(f"{point.tolist()} is not a point of {self!r}")
        return point


def require_box(space: object, solver: str) -> Box:
    if not isinstance(space, Box):
        raise TypeError(f"{solver} searches a Box of real numbers, not a {type(space).__name__}")
    return space


def _bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    low, high = np.array(lower, dtype=float, ndmin=1), np.array(upper, dtype=float, ndmin=1)
    if low.ndim != 1 or low.shape != high.shape or not low.size:
        raise ValueError("lower and upper must each give one number for every coordinate")
    if not (np.isfinite(low).all() and np.isfinite(high).all() and (low <= high).all()):
        raise ValueError(
            f"bounds must be finite, with lower <= upper, not {low.tolist()} and {high.tolist()}"
        )
    return low, high


def _even_ranges(length: int, parts: int) -> list[tuple[int, int]]:
    parts = min(parts, length)
    return list(itertools.pairwise(length * part // parts for part in range(parts + 1)))


def _prime_factors(number: int) -> list[int]:
    factors, factor = [], 2
    while number > 1:
        if number % factor:
            factor += 1
        else:
            factors.append(factor)
            number //= factor
    return factors
