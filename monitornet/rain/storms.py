"""A storm generator: dry spells and storms in turn, with distributions fitted to an hourly record."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from monitornet.arrays import Floats

DRY_HOURS_BETWEEN_STORMS = 6
_WARM_UP_HOURS = 1000


@dataclass(frozen=True)
class StormClimate:
    """Means and coefficients of variation (cv). A storm ends where six dry hours begin.

    A storm's mean depth is `depth_at_1_h_mm` times its hours to the power `depth_exponent`.
    """

    dry_spell_h: float
    dry_spell_cv: float
    storm_h: float
    storm_cv: float
    depth_at_1_h_mm: float
    depth_exponent: float
    depth_cv: float
    wet_share_inside: float
    hourly_cv: float


def split_storms(hourly_mm: Floats) -> tuple[list[Floats], Floats]:
    """Each storm from its first wet hour to its last, and the dry hours between them."""
    wet = np.flatnonzero(hourly_mm > 0)
    groups = np.split(wet, np.flatnonzero(np.diff(wet) > DRY_HOURS_BETWEEN_STORMS) + 1) if len(wet) else []
    storms = [hourly_mm[hours[0] : hours[-1] + 1] for hours in groups]
    spells = [hourly_mm[one[-1] + 1 : two[0]] for one, two in pairwise(groups)]
    dry_h = [len(spell) for spell in spells if not np.isnan(spell).any()]
    return [storm for storm in storms if not np.isnan(storm).any()], np.array(dry_h, float)


def fit_climate(hourly_mm: Floats) -> StormClimate:
    """Fit by moments, but for the exponent, which is a least-squares slope between logarithms."""
    storms, dry_h = split_storms(hourly_mm)
    hours = np.array([len(storm) for storm in storms], float)
    depth_mm = np.array([storm.sum() for storm in storms])
    exponent = float(np.polyfit(np.log(hours), np.log(depth_mm), 1)[0])
    at_1_h_mm = float(depth_mm.sum() / (hours**exponent).sum())
    expected_mm = at_1_h_mm * hours**exponent
    wet = [storm[storm > 0] for storm in storms if len(storm) > 1]
    # For n gamma variates scaled to a mean of 1, the variance is (n - 1) / (n / cv² + 1).
    spread = np.mean([((part / part.mean()) ** 2).mean() - 1 for part in wet])
    counts = np.array([len(part) for part in wet])
    trials = np.linspace(0.05, 3, 296)
    misfit = [abs(np.mean((counts - 1) / (counts / cv**2 + 1)) - spread) for cv in trials]
    return StormClimate(
        dry_spell_h=float(dry_h.mean()),
        dry_spell_cv=float(dry_h.std() / dry_h.mean()),
        storm_h=float(hours.mean()),
        storm_cv=float(hours.std() / hours.mean()),
        depth_at_1_h_mm=at_1_h_mm,
        depth_exponent=exponent,
        depth_cv=float(np.sqrt(((depth_mm - expected_mm) ** 2).sum() / (expected_mm**2).sum())),
        wet_share_inside=float(np.concatenate([storm[1:-1] > 0 for storm in storms]).mean()),
        hourly_cv=float(trials[np.argmin(misfit)]),
    )


def generate_hourly(climate: StormClimate, hours: int, rng: np.random.Generator) -> Floats:
    """Hourly depths in mm, to a hundredth. The series begins at any point of a dry spell or a storm."""
    parts: list[Floats] = []
    length = 0
    while length < _WARM_UP_HOURS + hours:
        dry_h = _whole_hours(climate.dry_spell_h, climate.dry_spell_cv, DRY_HOURS_BETWEEN_STORMS, rng)
        storm = _storm(climate, rng)
        parts += [np.zeros(dry_h), storm]
        length += dry_h + len(storm)
    return np.concatenate(parts)[_WARM_UP_HOURS : _WARM_UP_HOURS + hours].round(2)


def _storm(climate: StormClimate, rng: np.random.Generator) -> Floats:
    hours = _whole_hours(climate.storm_h, climate.storm_cv, 1, rng)
    depth_mm = _gamma(climate.depth_at_1_h_mm * hours**climate.depth_exponent, climate.depth_cv, rng)
    weights = rng.gamma(climate.hourly_cv**-2, size=hours)
    weights[1:-1] *= rng.random(max(0, hours - 2)) < climate.wet_share_inside
    storm: Floats = depth_mm * weights / weights.sum()
    return storm


def _whole_hours(mean_h: float, cv: float, least_h: int, rng: np.random.Generator) -> int:
    """The least length plus a gamma variate, rounded at random so as to keep the mean."""
    extra_h = _gamma(mean_h - least_h, cv * mean_h / (mean_h - least_h), rng)
    return least_h + int(extra_h + rng.random())


def _gamma(mean: float, cv: float, rng: np.random.Generator) -> float:
    return float(rng.gamma(cv**-2, mean * cv**2))


def rain_statistics(series: list[Floats]) -> dict[str, float]:
    """Figures by which to compare hourly series, each a whole number of days with no gaps."""
    hourly_mm = np.concatenate(series)
    daily_mm = hourly_mm.reshape(-1, 24).sum(axis=1)
    wet_mm = hourly_mm[hourly_mm > 0]
    storms = [storm for part in series for storm in split_storms(part)[0]]
    return {
        "Mean rain, mm a day": float(daily_mm.mean()),
        "Wet hours, %": 100 * len(wet_mm) / len(hourly_mm),
        "Days with 1 mm or more, %": 100 * float((daily_mm >= 1).mean()),
        "Storms in 40 days": 40 * len(storms) / len(daily_mm),
        "Mean storm length, h": float(np.mean([len(storm) for storm in storms])),
        "Mean storm depth, mm": float(np.mean([storm.sum() for storm in storms])),
        "Standard deviation of a day, mm": float(daily_mm.std()),
        "99th percentile of a day, mm": float(np.percentile(daily_mm, 99)),
        "99th percentile of a wet hour, mm": float(np.percentile(wet_mm, 99)),
        "Wettest hour, mm": float(wet_mm.max()),
        "Correlation of an hour with the next": float(np.corrcoef(hourly_mm[:-1], hourly_mm[1:])[0, 1]),
    }
