"""The penalty function with memory: PS_c, PS_f and APS_c.

C. Park (2013), Discrete optimization via simulation with stochastic constraints, chapters II and IV. Each
solution has its own factor for each constraint. A visit multiplies it by more than 1 if the solution has
looked infeasible so far, and by less than 1 if not, so that a solution on the boundary is not shut out.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from monitornet.stochopt.checks import one_for_each, require_count, require_positive, require_share
from monitornet.stochopt.lazy_min import LazyMin
from monitornet.stochopt.penalties import Charges
from monitornet.stochopt.record import Record

FIRST_FACTOR = 1e6
SCALING_ITERATIONS = 20
LARGEST_LOG = 600.0
WIDEST_BAND = 0.15


def depreciation_for(keep_chance: float, appreciation: float) -> float:
    """The θ_d with which the factor of a solution on the boundary vanishes with this chance (Theorem 4)."""
    require_share("keep_chance", keep_chance)
    return float(appreciation ** (1 - 1 / math.sin(math.pi * (1 - keep_chance) / 2) ** 2))


@dataclass(frozen=True)
class Factors:
    """What a visit multiplies a factor by when the solution looks infeasible, and when it looks feasible."""

    appreciation: float
    depreciation: float

    def __post_init__(self) -> None:
        require_positive("appreciation", self.appreciation)
        require_share("depreciation", self.depreciation)

    @classmethod
    def keeping(cls, keep_chance: float, appreciation: float) -> "Factors":
        """The pair that the thesis calls (ρ_c, θ_a)."""
        _require_growth(appreciation)
        return cls(appreciation, depreciation_for(keep_chance, appreciation))

    @property
    def keep_chance(self) -> float:
        """ρ_c: the chance that the factor of a solution on the boundary goes to zero."""
        if self.appreciation <= 1:
            return 1.0
        up, down = math.log(self.appreciation), math.log(self.depreciation)
        return 1 - 2 / math.pi * math.asin(math.sqrt(up / (up - down)))


@dataclass(frozen=True)
class FactorTable:
    """Factors by p̂, the share of a solution's visits whose batch looked infeasible.

    `tight` applies within γ of one half, `infeasible` above 0.65, and `other` elsewhere.
    """

    tight: Factors
    infeasible: Factors
    other: Factors


def _require_growth(appreciation: float) -> None:
    if not appreciation > 1:
        raise ValueError(
            f"appreciation must exceed 1, or no violation is ever punished; not {appreciation!r}"
        )


_ROBUST = Factors.keeping(0.7, math.sqrt(1.3))
EARLY_TABLE = FactorTable(Factors(0.95, 0.5), _ROBUST, _ROBUST)  # Table 4
LATE_TABLE = FactorTable(  # Table 3
    Factors(0.95, 0.1), Factors.keeping(0.5, math.sqrt(1.9)), Factors.keeping(0.9, math.sqrt(1.3))
)
RIVER_FACTORS = Factors(math.sqrt(1.5), math.sqrt(1.5) / 10)  # section 3.3.1


@dataclass(frozen=True)
class ConstantPenalty:
    """PS_c: one pair of factors for every solution (section 2.2.2).

    `initial` is λ⁰. Left out, it is 10⁶ for 20 iterations, and then the largest gain in objective for a unit
    of violation that any solution has shown.
    """

    factors: Factors = RIVER_FACTORS
    initial: float | None = None

    def __post_init__(self) -> None:
        _require_growth(self.factors.appreciation)
        _check_initial(self.initial)

    def start(self, constraints: int) -> Charges:
        table = FactorTable(self.factors, self.factors, self.factors)
        return _MemoryCharges(constraints, self.initial, table, table, 0)


@dataclass(frozen=True, kw_only=True)
class AdaptivePenalty:
    """APS_c: factors from the `early` table for `early_visits` visits, then from the `late` (section 4.1.2).

    It makes no assumption on the shape of the noise, and is the default of every search.
    """

    early_visits: int = 200
    early: FactorTable = EARLY_TABLE
    late: FactorTable = LATE_TABLE
    initial: float | None = None

    def __post_init__(self) -> None:
        require_count("early_visits", self.early_visits, 0)
        _check_initial(self.initial)

    def start(self, constraints: int) -> Charges:
        return _MemoryCharges(constraints, self.initial, self.early, self.late, self.early_visits)


@dataclass(frozen=True, kw_only=True)
class FunctionPenalty(AdaptivePenalty):
    """PS_f: as APS_c, but the factor of a solution whose p̂ is near one half always shrinks (section 2.2.3).

    `margin` is ε₀, for all constraints or for each. With `growing_batches` the r-th visit takes n₀ + ⌈ln r⌉
    observations (PS_f2). Without (PS_f1), skewed noise can make it settle on an infeasible solution.
    """

    margin: float | Sequence[float] = 0.04
    growing_batches: bool = True

    def start(self, constraints: int) -> Charges:
        margins = one_for_each("margin", self.margin, constraints)
        charges = _MemoryCharges(constraints, self.initial, self.early, self.late, self.early_visits, margins)
        charges.growing_batches = self.growing_batches
        return charges


def _check_initial(initial: float | None) -> None:
    if initial is not None:
        require_positive("initial", initial)


class _MemoryCharges(Charges):
    def __init__(
        self,
        constraints: int,
        initial: float | None,
        early: FactorTable,
        late: FactorTable,
        early_visits: int,
        margins: list[float] | None = None,
    ) -> None:
        super().__init__([initial or FIRST_FACTOR] * constraints)
        self._gains = [0.0] * constraints if initial is None else None
        self._early, self._late = _logarithms(early), _logarithms(late)
        self._early_visits = early_visits
        self._margins = margins
        self._doubtful = [LazyMin() for _ in range(constraints)]

    def charge(self, record: Record) -> float:
        total = 0.0
        for which, lack in enumerate(record.violations):
            if lack:
                total += lack * self.factors[which] * math.exp(min(record.log_factors[which], LARGEST_LOG))
        return total

    def visited(self, records: Sequence[Record]) -> None:
        for which in range(len(self.factors)):
            band = self._band(which, records)
            for record in records:
                tight, infeasible, other = self._late if record.visits > self._early_visits else self._early
                share = record.shortfalls[which] / record.visits
                up, down = tight if abs(share - 0.5) <= band else infeasible if share > 0.65 else other
                record.log_factors[which] += up if record.drifts[which] < 0 else down

    def _band(self, which: int, records: Sequence[Record]) -> float:
        """γ: half the distance from one half to the nearest p̂ clearly above it. Negative where unused."""
        if self._margins is None:
            return -1.0
        doubtful, margin = self._doubtful[which], self._margins[which]
        for record in records:
            excess = record.shortfalls[which] / record.visits - 0.5
            if margin < excess < 2 * WIDEST_BAND:
                doubtful.set(record.index, excess / 2)
            else:
                doubtful.discard(record.index)
        least = doubtful.least()
        return WIDEST_BAND if least is None else least[0]

    def advance(self, iteration: int, records: Sequence[Record], best: Callable[[], Record]) -> bool:
        """The rule for λ⁰ (section 2.4). What the visits have multiplied it by is kept at the switch."""
        gains = self._gains
        if gains is None:
            return False
        if iteration > SCALING_ITERATIONS:
            self.factors = [gain or FIRST_FACTOR for gain in gains]
            self._gains = None
            return True
        leader = best().means[0]
        for record in records:
            gain = abs(leader - record.means[0])
            for which, lack in enumerate(record.violations):
                if lack and math.isfinite(gain / lack):
                    gains[which] = max(gains[which], gain / lack)
        return False


def _logarithms(table: FactorTable) -> list[tuple[float, float]]:
    pairs = (table.tight, table.infeasible, table.other)
    return [(math.log(pair.appreciation), math.log(pair.depreciation)) for pair in pairs]
