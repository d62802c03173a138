"""Networks as a space for `stochopt`: the bisection and local moves of Park (2013, 3.2.2 and 3.2.3)."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from monitornet.placement.rules import Design, SiteRules, as_design


class Subsets:
    """The designs whose free sites begin with `prefix`, and whose next lies from `low` up to `high`.

    These are places in `rules.free`, and the place after the last stands for "no more sensors". The budget is
    not looked at. `Subsets(rules)` is the whole space.
    """

    def __init__(
        self, rules: SiteRules, prefix: tuple[int, ...] = (), low: int = 0, high: int | None = None
    ) -> None:
        self._rules = rules
        self._end = len(rules.free)
        # Move on past every place that is settled, so that a split always has a range to halve.
        while True:
            self._fewest = max(rules.min_count - len(rules.fixed) - len(prefix), 0)
            self._most = rules.max_count - len(rules.fixed) - len(prefix)
            low = low if self._most else self._end
            high = self._end + 1 - self._fewest if high is None else high
            if high - low > 1 or low == self._end:
                break
            prefix, low, high = (*prefix, low), low + 1, None
        self._prefix, self._low, self._high = prefix, low, high

    @cached_property
    def size(self) -> int:
        return self._endings_from(self._low) - self._endings_from(self._high)

    def _endings_from(self, place: int) -> int:
        left = self._end - place
        if left < 0:
            return 0
        total, ways = 0, math.comb(left, self._fewest)
        for count in range(self._fewest, min(self._most, left) + 1):
            total, ways = total + ways, ways * (left - count) // (count + 1)
        return total

    def __contains__(self, design: Design, /) -> bool:
        places, settled = [*self._places(design), self._end], len(self._prefix)
        return tuple(places[:settled]) == self._prefix and self._low <= places[settled] < self._high

    def split(self, parts: int) -> list["Subsets"]:
        width = self._high - self._low
        edges = sorted({self._low + -(-width * part // parts) for part in range(parts + 1)})
        return [Subsets(self._rules, self._prefix, low, high) for low, high in itertools.pairwise(edges)]

    def sample(self, count: int, rng: np.random.Generator) -> list[Design]:
        """Distinct designs, uniform among those of one size. Smaller sizes are the likelier."""
        if self.size <= 2 * count:
            designs = self._all()
            return [designs[index] for index in rng.permutation(len(designs))[:count]]
        sizes = np.arange(self._fewest if self._high > self._end else max(self._fewest, 1), self._largest + 1)
        chances = 1 / np.arange(1, len(sizes) + 1)
        found: dict[Design, None] = {}
        while len(found) < count:
            drawn = rng.multinomial(count - len(found), chances / chances.sum())
            for index in np.flatnonzero(drawn):
                found.update(dict.fromkeys(self._draw(int(sizes[index]), int(drawn[index]), rng)))
        return list(found)

    @property
    def _largest(self) -> int:
        return min(self._most, self._end - self._low)

    def _draw(self, size: int, count: int, rng: np.random.Generator) -> list[Design]:
        if size == 0:
            return [self._design(())]
        firsts = np.arange(self._low, min(self._high, self._end - size + 1))
        after = self._end - 1 - firsts[:-1]
        ways = np.cumprod(np.append(1.0, (after - size + 1) / after))
        first = rng.choice(firsts, count, p=ways / ways.sum())
        # The places with the smallest random numbers are a uniform draw from those after the first.
        lots = rng.random((count, self._end)) + (np.arange(self._end) <= first[:, None])
        rest = np.argpartition(lots, size - 1, axis=1)[:, : size - 1]
        return [self._design(places) for places in np.column_stack([first, rest]).tolist()]

    def _all(self) -> list[Design]:
        endings: list[tuple[int, ...]] = [()] if self._high > self._end else []
        for first in range(self._low, min(self._high, self._end)):
            later = range(first + 1, self._end)
            for size in range(max(self._fewest, 1), self._largest + 1):
                endings += [(first, *rest) for rest in itertools.combinations(later, size - 1)]
        return [self._design(ending) for ending in endings]

    @cached_property
    def _free(self) -> list[int]:
        return [int(site) for site in self._rules.free]

    def _design(self, ending: Iterable[int]) -> Design:
        return tuple(sorted([*self._rules.fixed, *(self._free[place] for place in (*self._prefix, *ending))]))

    def _places(self, design: Design) -> list[int]:
        fixed = self._rules.fixed
        return [site - bisect_left(fixed, site) for site in design if site not in fixed]

    def nearby(self, design: Design, count: int, rng: np.random.Generator) -> list[Design]:
        """Half move a sensor by one place; half move it anywhere between the sensors on either side of it."""
        edges = [-1, *self._places(design), self._end]
        moves = [
            (which, place)
            for which in range(1, len(edges) - 1)
            for place in range(edges[which - 1] + 1, edges[which + 1])
            if place != edges[which]
        ]
        steps = [move for move in moves if abs(move[1] - edges[move[0]]) == 1]
        chosen = [steps[index] for index in rng.permutation(len(steps))[: count // 2]]
        if moves:
            # Each sensor is as likely as another, however wide its range.
            chances = np.array([1 / (edges[which + 1] - edges[which - 1] - 2) for which, _ in moves])
            wanted = min(count - count // 2, len(moves))
            chosen += [
                moves[i] for i in rng.choice(len(moves), wanted, replace=False, p=chances / chances.sum())
            ]
        return [
            self._swapped(design, self._free[edges[which]], self._free[place])
            for which, place in dict.fromkeys(chosen)
        ]

    def degree(self, design: Design) -> int:
        """How many swaps of one sensor there are."""
        movable = len(design) - len(self._rules.fixed)
        return movable * (self._end - movable)

    def neighbour(self, design: Design, rng: np.random.Generator) -> Design:
        places = self._places(design)
        gone, added = divmod(int(rng.random() * self.degree(design)), self._end - len(places))
        for place in places:
            added += place <= added
        return self._swapped(design, self._free[places[gone]], self._free[added])

    @staticmethod
    def _swapped(design: Design, gone: int, added: int) -> Design:
        return as_design(added if site == gone else site for site in design)
