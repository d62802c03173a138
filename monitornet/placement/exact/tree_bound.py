"""A lower bound by dynamic programming on the river's tree, for programs too large for HiGHS.

Where each term is an unbroken stretch of river, a spill's cost depends only on the nearest sensor downstream.
With the limits priced by Lagrange multipliers, the cheapest network then follows from one pass down the tree.
A term that is no such stretch is replaced by one that can only lower the cost, so the bound holds on any
river.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linprog

from monitornet.arrays import Bools, Floats, Ints
from monitornet.placement.compact import CompactForm
from monitornet.placement.exact.linear import Linear
from monitornet.placement.rules import Design, as_design

_MOST_PASSES = 200
_MOST_CELLS = 30_000_000
# No multiplier goes above this many times the size of the costs.
_MOST_PRICE = 1e3


class TreeBound:
    """`below` is the next site downstream of each, or -1. Any forest gives a valid bound."""

    def __init__(self, form: CompactForm, below: Ints, is_fixed: Bools) -> None:
        self._below, self._is_fixed = below.tolist(), is_fixed.tolist()
        self._depth, self._order, span = _walk_upstream(self._below)
        # A site has a cell for "no sensor below", then one for each site from the outlet up to itself.
        self._first_cell = np.append(0, np.cumsum(np.array(self._depth) + 1))
        self._around, self._inside = self._stretches(form, span)

    def _stretches(self, form: CompactForm, span: list[tuple[int, int]]) -> tuple[Ints, Ints]:
        """For each term, the cells of the shortest stretch round it (-1 if none) and of one inside it."""
        depth, below, first_cell = self._depth, self._below, self._first_cell.tolist()

        def flows_to(upper: int, lower: int) -> bool:
            return span[lower][0] <= span[upper][0] < span[lower][1]

        arounds: list[tuple[int, int] | None] = []
        insides: list[tuple[int, int]] = []
        sizes: list[int] = []
        for parent, site in zip(form.parent.tolist(), form.site.tolist(), strict=True):
            around, (top, bottom) = (arounds[parent], insides[parent]) if parent >= 0 else ((site, site),) * 2
            sizes.append(sizes[parent] + 1 if parent >= 0 else 1)
            if around is not None and flows_to(site, around[0]):
                around = site, around[1]
            elif around is not None and flows_to(around[0], site):
                around = around[0], min(around[1], site, key=depth.__getitem__)
            else:
                around = None
            if around is not None and depth[around[0]] - depth[around[1]] + 1 == sizes[-1]:
                top, bottom = around
            elif below[bottom] == site:
                bottom = site
            elif below[site] == top:
                top = site
            arounds.append(around)
            insides.append((top, bottom))
        return (
            np.array(
                [first_cell[ends[0]] + depth[ends[1]] if ends else -1 for ends in arounds], dtype=np.int64
            ),
            np.array([first_cell[top] + depth[bottom] for top, bottom in insides], dtype=np.int64),
        )

    def cheapest(self, cost: Linear) -> tuple[float, Design]:
        """A cost that no set of sites with the fixed ones goes under, and the cheapest set on the tree."""
        cell = np.where(cost.terms < 0, self._around, self._inside)
        stretch_cost = np.bincount(cell + 1, cost.terms, self._first_cell[-1] + 1)
        total, stretch_cost = cost.constant + float(stretch_cost[0]), stretch_cost[1:]
        upstream: dict[int, Floats] = {}
        takes_sensor: dict[int, Bools] = {}
        for site in reversed(self._order):
            # The least cost of this site's spills and all those upstream, by the depth of the nearest sensor.
            costs = stretch_cost[self._first_cell[site] : self._first_cell[site + 1]].cumsum()
            costs = costs + upstream.pop(site, 0.0)
            with_sensor = costs[-1] + cost.sites[site]
            takes_sensor[site] = (with_sensor < costs[:-1]) | self._is_fixed[site]
            costs = np.where(takes_sensor[site], with_sensor, costs[:-1])
            if (below := self._below[site]) >= 0:
                upstream[below] = costs + upstream.get(below, 0.0)
            else:
                total += float(costs[0])
        nearest = {-1: 0}
        for site in self._order:
            inherited = nearest[self._below[site]]
            nearest[site] = self._depth[site] if takes_sensor[site][inherited] else inherited
        return total, as_design(site for site in self._order if nearest[site] == self._depth[site])

    def lowest(
        self,
        cost: Linear,
        limits: Sequence[Linear],
        watched: Callable[[Design], Floats],
        seconds_left: Callable[[], float],
    ) -> float:
        """A bound on the cost of the designs for which no limit is above zero. It stops once it reaches zero.

        The multipliers come from cutting planes: each design found bounds the dual from above.
        """
        if self._first_cell[-1] > _MOST_CELLS:
            return -np.inf
        scales = np.array([1 / linear.size for linear in (cost, *limits)])
        terms = np.array([linear.terms for linear in (cost, *limits)])
        sites = np.array([linear.sites for linear in (cost, *limits)])
        constants = np.array([linear.constant for linear in (cost, *limits)])
        planes: dict[Design, Floats] = {}
        prices, best = np.zeros(len(limits)), -np.inf
        while len(planes) < _MOST_PASSES and best < 0 and (seconds_left() > 0 or not planes):
            mix = np.append(1.0, prices) * scales / scales[0]
            bound, design = self.cheapest(Linear(mix @ terms, mix @ sites, float(mix @ constants)))
            best = max(best, bound)
            if design in planes:
                break
            values = watched(design)
            planes[design] = scales * [linear.at(values, design) for linear in (cost, *limits)]
            rows = np.array(list(planes.values()))
            master = linprog(
                np.append(-1.0, np.zeros(len(limits))),
                A_ub=np.column_stack([np.ones(len(rows)), -rows[:, 1:]]),
                b_ub=rows[:, 0],
                bounds=[(None, None), *[(0, _MOST_PRICE)] * len(limits)],
            )
            if not master.success:
                break
            prices = np.maximum(master.x[1:], 0)
        return float(best)


def _walk_upstream(below: list[int]) -> tuple[list[int], list[int], list[tuple[int, int]]]:
    """Each site's depth (1 at an outlet), the sites depth first, and each one's basin in that order."""
    above: dict[int, list[int]] = {}
    for site, lower in enumerate(below):
        above.setdefault(lower, []).append(site)
    depth, order, waiting = [0] * len(below), [], list(above[-1])
    while waiting:
        site = waiting.pop()
        depth[site] = depth[below[site]] + 1 if below[site] >= 0 else 1
        order.append(site)
        waiting += above.get(site, [])
    basin, span = [1] * len(below), [(0, 0)] * len(below)
    for place, site in reversed(list(enumerate(order))):
        span[site] = place, place + basin[site]
        if below[site] >= 0:
            basin[below[site]] += basin[site]
    return depth, order, span
