"""Adaptive search with discarding and penalization, for continuous problems with noisy constraints.

L. Hu and S. Andradóttir (2014), A penalty function approach for simulation optimization with stochastic
constraints, Proceedings of the Winter Simulation Conference. Algorithm 1, with the strategies of section 4.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import one_for_each, require_count, require_positive, require_share
from monitornet.stochopt.points import KeptPoints
from monitornet.stochopt.result import Result
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import Box, require_box

PILOT_POINTS = 10
PILOT_REPEATS = 4


class _Scales(NamedTuple):
    penalty: float
    discard: float
    temperature: float
    margins: Floats


@dataclass(frozen=True, kw_only=True)
class Asdp:
    """Sample new points, resample good ones and discard poor ones. It converges from the feasible side.

    At the i-th new point, every kept point has at least i ** `sample_power` observations. One whose means are
    not `margin` / i ** `margin_power` inside every constraint pays `penalty` · i ** `penalty_power`. Once the
    best is three margins inside, points worse than it by `discard` / i ** `discard_power` are dropped.

    `penalty`, `discard`, `temperature` and `margin` are in the problem's units. Those left out are set from a
    pilot of 40 observations: the objective's range, its noise, a tenth of that, and each measure's noise.

    A new point is drawn from the whole box with chance `global_share`, and else within `radius` of the best,
    as a share of each side; a pair is a range, drawn from on a log scale. With `screening`, a new point is
    kept only if so many observations do not show its objective to be worse than the best's score. The first
    point is `start`, if given. `spacing` is ν: new points come at the iterations ⌊i ** ν⌋, and each iteration
    between them resamples one point.
    """

    penalty: float | None = None
    margin: float | Sequence[float] | None = None
    discard: float | None = None
    temperature: float | None = None
    radius: float | tuple[float, float] = (0.005, 0.25)
    global_share: float = 0.25
    screening: int = 2
    start: ArrayLike | None = None
    spacing: float = 1.1
    sample_power: float = 0.5
    penalty_power: float = 0.5
    margin_power: float = 0.2
    discard_power: float = 0.2

    def __post_init__(self) -> None:
        for name in ("penalty", "temperature", "sample_power", "margin_power"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        for name in ("discard", "penalty_power", "discard_power"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name), or_zero=True)
        for radius in np.ravel(self.radius).tolist():
            require_positive("radius", radius)
        require_share("global_share", self.global_share)
        require_count("screening", self.screening, 0)
        if not 1 <= self.spacing < math.inf:
            raise ValueError(f"spacing must be at least 1, not {self.spacing!r}")

    def sampling_iteration(self, index: int) -> int:
        """M(i): the iteration at which the i-th new point is drawn."""
        return int(index**self.spacing + 1e-9)

    def search(self, run: Run) -> Result:
        box = require_box(run.problem.space, "Asdp")
        scales = self._scales(run, box)
        floors = np.array(run.floors)
        kept = KeptPoints(run)
        kept.add(box.sample(1, run.rng)[0] if self.start is None else box.starting_point(self.start))
        wanted = np.ones(1, dtype=np.int64)
        index = 1
        while wanted.sum() <= run.remaining:
            kept.observe(wanted)
            margins = scales.margins / index**self.margin_power
            means = kept.means()
            lacks = floors + margins - means[:, 1:]
            doubtful = (lacks > 0).any(axis=1)
            scores = means[:, 0] + scales.penalty * index**self.penalty_power * doubtful
            place = int(scores.argmin())
            if doubtful.all():
                # A flat penalty on every point gives no direction: head for the feasible set.
                place = int((np.maximum(lacks, 0) / np.where(margins > 0, margins, 1)).sum(axis=1).argmin())
            best, best_score = kept.points[place], float(scores[place])
            worst_kept = best_score + scales.discard / index**self.discard_power
            if (lacks[place] <= -2 * margins).all():
                kept.keep(scores <= worst_kept)
                scores = scores[scores <= worst_kept]
            run.record(best, best_score)
            if not run.active or run.remaining < self.screening:
                break

            wanted = self._resamples(run, index, scores, scales.temperature)
            index += 1
            kept.add(self._new_point(run, box, best))
            if self.screening and kept.screen_newest(self.screening) > worst_kept:
                kept.drop_newest()
            else:
                wanted = np.append(wanted, 0)
            wanted = np.maximum(wanted, math.ceil(index**self.sample_power - 1e-9) - kept.counts)
        return kept.result(best)

    def _resamples(self, run: Run, index: int, scores: Floats, temperature: float) -> np.ndarray:
        """How often each point is drawn before the next new one, by the Boltzmann law of its score."""
        now = self.sampling_iteration(index)
        draws = self.sampling_iteration(index + 1) - now - 1
        if draws <= 0:
            return np.zeros(len(scores), dtype=np.int64)
        weights = np.exp((scores.min() - scores) * math.log(now + 1) / temperature).cumsum()
        return np.bincount(weights.searchsorted(weights[-1] * run.rng.random(draws)), minlength=len(scores))

    def _new_point(self, run: Run, box: Box, best: Floats) -> Floats:
        if run.rng.random() < self.global_share:
            return box.sample(1, run.rng)[0]
        least, most = self.radius if isinstance(self.radius, Sequence) else (self.radius, self.radius)
        reach = box.widths * (least * (most / least) ** run.rng.random())
        low, high = np.maximum(best - reach, box.lower), np.minimum(best + reach, box.upper)
        point: Floats = low + (high - low) * run.rng.random(len(low))
        return point

    def _scales(self, run: Run, box: Box) -> _Scales:
        constraints = len(run.floors)
        spread, noise = 1.0, np.zeros(1 + constraints)
        lacking = None in (self.penalty, self.discard, self.temperature) or (
            constraints and self.margin is None
        )
        points = min(PILOT_POINTS, run.remaining // (2 * PILOT_REPEATS))
        if lacking and points:
            rows = run.observe(box.sample(points, run.rng), [PILOT_REPEATS] * points)
            spread = float(np.ptp(rows[:, 0])) or 1.0
            noise = np.sqrt(rows.reshape(points, PILOT_REPEATS, -1).var(axis=1, ddof=1).mean(axis=0))
        margins = (
            noise[1:]
            if self.margin is None
            else one_for_each("margin", self.margin, constraints, or_zero=True)
        )
        return _Scales(
            penalty=self.penalty or spread,
            discard=float(noise[0]) if self.discard is None else self.discard,
            temperature=self.temperature or max(float(noise[0]) / 10, spread / 1000),
            margins=np.array(margins, dtype=float),
        )
