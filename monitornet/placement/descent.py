"""Best-swap descent, restarted by random kicks."""

from collections.abc import Callable, Iterable

import numpy as np

from monitornet.arrays import Bools, Floats, Ints
from monitornet.placement.ranking import COST, NEVER_MIN, OBJECTIVE
from monitornet.placement.rules import Design, SiteRules, as_design
from monitornet.placement.scoring import Scorer

# How many neighbours to score in full where the neighbourhood's values are only a guide.
_SHORTLIST = 40
# A kick's mild penalty for missing a limit by its whole size lies between these multiples of the objective.
_MILD_PENALTIES = (0.3, 10.0)


def neighbour(design: Design, move: int, site_count: int) -> Design:
    """The design at a flat index of `Scorer.swap_values`."""
    gone, added = divmod(move, site_count + 1)
    return as_design([*design[:gone], *design[gone + 1 :], *([added] if added < site_count else [])])


def allowed_moves(rules: SiteRules, design: Design, cost: Floats) -> Bools:
    """Which entries of `Scorer.swap_values` keep to the site rules."""
    sites = list(design)
    allowed = cost <= rules.spendable
    allowed[:, sites] = False
    allowed[:-1][rules.is_fixed[sites]] = False
    allowed[-1, -1] = False
    if len(design) >= rules.max_count:
        allowed[-1] = False
    if len(design) <= rules.min_count:
        allowed[:, -1] = False
    return allowed


def neighbours(scorer: Scorer, design: Design) -> tuple[Ints, Floats]:
    """The allowed swaps, additions and removals, and the values that each leads to."""
    values = scorer.swap_values(design)
    moves = np.flatnonzero(allowed_moves(scorer.rules, design, values[COST]))
    return moves, values.reshape(len(values), -1).take(moves, axis=1)


class LocalSearch:
    """Iterated local search on one scorer. It remembers every design that a descent has ended on."""

    def __init__(
        self, scorer: Scorer, rng: np.random.Generator, out_of_time: Callable[[], bool] = lambda: False
    ) -> None:
        self.scorer = scorer
        self.rng = rng
        self.out_of_time = out_of_time
        self._ends: dict[Design, Design] = {}

    @property
    def local_optima(self) -> list[Design]:
        """The best first."""
        return sorted(dict.fromkeys(self._ends.values()), key=self.scorer.key)

    def improve(self, starts: Iterable[Design], patience: int) -> Design:
        """Kick the best design so far, until `patience` kicks in a row have found none better."""
        key = self.scorer.key
        best = min((self.descend(start) for start in starts), key=key)
        idle = 0
        while idle < patience and not self.out_of_time():
            found = self.kick(best)
            best, idle = (found, 0) if key(found) < key(best) else (best, idle + 1)
        return best

    def kick(self, design: Design) -> Design:
        """Move two or three sensors at random, descend under a mild penalty, and then under the limits.

        The best designs lie on the edge of the feasible ones, and the way from one to the next often leads
        through designs that fall a little short.
        """
        rules, rng = self.scorer.rules, self.rng
        movable = [site for site in design if not rules.is_fixed[site]]
        moved = int(rng.integers(2, 4))
        added = moved + (int(rng.integers(-1, 2)) if rules.min_count < rules.max_count else 0)
        new = rng.choice(rules.free, min(added, len(rules.free)), replace=False)
        start = rules.repair([*new, *rng.permutation(np.array(movable, dtype=np.int64))[moved:]], rng)
        objective = abs(self.scorer.value(design)[OBJECTIVE])
        scale = objective if 0 < objective < NEVER_MIN else 1.0
        return self.descend(
            self._descend_mildly(start, scale * np.exp(rng.uniform(*np.log(_MILD_PENALTIES))))
        )

    def descend(self, design: Design) -> Design:
        """Take the best move until none leads to a better design."""
        path = []
        while design not in self._ends:
            path.append(design)
            better = None if self.out_of_time() else self._better_neighbour(design)
            if better is None:
                self._ends[design] = design
            else:
                design = better
        self._ends.update(dict.fromkeys(path, self._ends[design]))
        return self._ends[design]

    def _better_neighbour(self, design: Design) -> Design | None:
        scorer = self.scorer
        moves, values = neighbours(scorer, design)
        if not len(moves):
            return None
        keys, current = scorer.ranking.keys(values), scorer.key(design)
        if scorer.swaps_are_exact:
            shortlist = np.arange(len(moves))
            for column in keys:
                shortlist = shortlist[column[shortlist] == column[shortlist].min()]
            shortlist = shortlist[:1]
        else:
            shortlist = np.lexsort(keys[::-1])[:_SHORTLIST]
        for tried, index in enumerate(shortlist):
            if tuple(keys[:, index]) >= current and (scorer.swaps_are_exact or tried >= 3):
                break
            candidate = neighbour(design, int(moves[index]), scorer.form.site_count)
            if scorer.key(candidate) < current and scorer.rules.allows(candidate):
                return candidate
        return None

    def _descend_mildly(self, design: Design, penalty: float) -> Design:
        scorer = self.scorer
        while not self.out_of_time():
            values = scorer.swap_values(design)
            merit = values[OBJECTIVE] + penalty * scorer.ranking.shortfalls(values).sum(axis=0)
            current = merit[-1, -1]
            merit[~allowed_moves(scorer.rules, design, values[COST])] = np.inf
            move = int(merit.argmin())
            if not merit.flat[move] < current - 1e-9 * (abs(current) + penalty):
                break
            design = neighbour(design, move, scorer.form.site_count)
        return design
