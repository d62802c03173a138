"""Spread daily totals into storms of hourly rain."""

import numpy as np

from monitornet.arrays import Floats

SPREAD_FROM_STEP_S = 6 * 3600
# Wet hours in a day against its total in mm, fitted to NOAA gauge 090444 (Georgia, 2004 to 2006).
_HOURS_AT_1_MM = 1.25
_HOURS_EXPONENT = 0.4
METHOD = (
    f"Each total becomes one storm at a random hour within its step. The storm lasts {_HOURS_AT_1_MM:g} × "
    f"mm^{_HOURS_EXPONENT:g} hours, rises and falls as a triangle, and keeps the total."
)


def spread_into_hours(totals_mm: Floats, hours_a_step: int, timing: Floats) -> Floats:
    """Hourly depths with the same totals. `timing`, from 0 to 1, puts each step's storm early or late."""
    hours = np.clip(np.round(_HOURS_AT_1_MM * totals_mm**_HOURS_EXPONENT), 1, hours_a_step)
    start = np.floor(timing * (hours_a_step - hours + 1))
    progress = np.clip((np.arange(hours_a_step + 1) - start[:, None]) / hours[:, None], 0, 1)
    fallen = np.where(progress < 0.5, 2 * progress**2, 1 - 2 * (1 - progress) ** 2)
    depth_mm: Floats = (np.diff(fallen, axis=1) * totals_mm[:, None]).ravel()
    return depth_mm
