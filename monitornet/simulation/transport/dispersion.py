"""How fast a plume spreads along a channel."""

import numpy as np

from monitornet.arrays import Floats32

_ROOT_GRAVITY = 9.80665**0.5
_LEAST_DEPTH_M = 1e-3
_LEAST_AREA_M2 = 1e-6


def river_dispersion_m2_s(
    flow_m3s: Floats32, area_m2: Floats32, depth_m: Floats32, manning_n: float
) -> Floats32:
    """The longitudinal dispersion coefficient of Iwasa and Aya (1991): D = 2.0 (W/H)^1.5 H u*.

    W is the mean width, area over depth. The shear velocity u* follows from Manning's equation for a wide
    channel, so it needs no bed slope and holds under backwater too.
    """
    depth_m, area_m2 = np.maximum(depth_m, _LEAST_DEPTH_M), np.maximum(area_m2, _LEAST_AREA_M2)
    aspect = area_m2 / (depth_m * depth_m)
    shear_m_s = flow_m3s / area_m2 * (manning_n * _ROOT_GRAVITY) * np.exp(np.log(depth_m) / -6)
    return np.asarray(2.0 * aspect * np.sqrt(aspect) * depth_m * shear_m_s, dtype=np.float32)
