"""Which sets of sites are allowed."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitornet.arrays import Bools, Floats, Ints

Design = tuple[int, ...]
"""A network, as ascending numbers of candidate sites."""


def as_design(sites: Iterable[int] | Ints) -> Design:
    return tuple(sorted(map(int, sites)))


@dataclass(frozen=True)
class SiteRules:
    """The candidate sites, numbered by falling quality, and the limits on a network's size and cost."""

    names: tuple[str, ...]
    cost: Floats
    is_fixed: Bools
    min_count: int
    max_count: int
    budget: float = np.inf

    @cached_property
    def fixed(self) -> Design:
        return as_design(np.flatnonzero(self.is_fixed))

    @cached_property
    def free(self) -> Ints:
        return np.flatnonzero(~self.is_fixed)

    @property
    def spendable(self) -> float:
        """The budget, with room for rounding: three sensors at 0.1 fit a budget of 0.3."""
        return self.budget * (1 + 1e-12)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def design(self, sites: Iterable[str]) -> Design:
        return as_design(self._numbers[name] for name in sites)

    def sites(self, design: Design) -> tuple[str, ...]:
        return tuple(self.names[site] for site in design)

    def cost_of(self, design: Design) -> float:
        return float(self.cost[list(design)].sum())

    def allows(self, design: Design) -> bool:
        return (
            self.min_count <= len(design) <= self.max_count
            and self.cost_of(design) <= self.spendable
            and set(self.fixed) <= set(design)
        )

    def repair(self, wanted: Iterable[int] | Ints, rng: np.random.Generator) -> Design:
        """An allowed design with as many `wanted` sites as fit, earlier ones first, filled up at random."""
        design = set(self.fixed)
        left = self.spendable - self.cost_of(self.fixed)

        def take(sites: Iterable[int] | Ints, up_to: int) -> None:
            nonlocal left
            for site in sites:
                if len(design) >= up_to:
                    return
                if site not in design and self.cost[site] <= left:
                    design.add(int(site))
                    left -= self.cost[site]

        take(wanted, self.max_count)
        if len(design) < self.min_count:
            take(rng.permutation(self.free), self.min_count)
        return as_design(design)

    def random(self, rng: np.random.Generator) -> Design:
        """Any allowed design, each with a positive chance."""
        count = rng.integers(self.min_count, self.max_count + 1)
        return self.repair(rng.permutation(self.free)[: count - len(self.fixed)], rng)
