"""Penalties and allocations by name, for settings files."""

import math
from collections.abc import Sequence
from typing import Literal, get_args

from monitornet.stochopt.allocations import Aba, EqualAllocation, OcbaCo
from monitornet.stochopt.checks import require_choice
from monitornet.stochopt.memory import AdaptivePenalty, ConstantPenalty, Factors, FunctionPenalty
from monitornet.stochopt.penalties import AugmentedCost, FeasibleFirst, LinearPenalty, Penalty

PenaltyName = Literal["aps-c", "ps-c", "ps-c1", "ps-c2", "ps-f1", "ps-f2", "acf", "linear", "feasible-first"]
AllocationName = Literal["equal", "ocba-co", "aba"]


def penalty_named(
    name: PenaltyName,
    *,
    initial: float | None = None,
    early_visits: int = 200,
    margin: float | Sequence[float] = 0.04,
) -> Penalty:
    """A penalty as Park (2013) names it; `ps-c` has the river study's factors. Each takes what it can use."""
    require_choice("penalty", name, get_args(PenaltyName))
    penalties: dict[str, Penalty] = {
        "aps-c": AdaptivePenalty(early_visits=early_visits, initial=initial),
        "ps-c": ConstantPenalty(initial=initial),
        "ps-c1": ConstantPenalty(Factors.keeping(0.7, math.sqrt(1.3)), initial),
        "ps-c2": ConstantPenalty(Factors.keeping(0.9, math.sqrt(1.1)), initial),
        "ps-f1": FunctionPenalty(
            early_visits=early_visits, initial=initial, margin=margin, growing_batches=False
        ),
        "ps-f2": FunctionPenalty(early_visits=early_visits, initial=initial, margin=margin),
        "acf": AugmentedCost(),
        "linear": LinearPenalty(),
        "feasible-first": FeasibleFirst(),
    }
    return penalties[name]


def allocation_named(
    name: AllocationName,
    *,
    first: int = 10,
    later: int = 5,
    indifference: float = 0.01,
    tolerance: float | Sequence[float] = 0.01,
) -> EqualAllocation:
    """An allocation by name. Only `aba` uses `indifference` and `tolerance`."""
    require_choice("allocation", name, get_args(AllocationName))
    if name == "aba":
        return Aba(first, later, indifference, tolerance)
    return OcbaCo(first, later) if name == "ocba-co" else EqualAllocation(first, later)
