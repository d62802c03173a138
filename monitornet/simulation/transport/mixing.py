"""Storage nodes as mixed tanks, and cutting what leaves a node into new slices."""

import math

import numpy as np

from monitornet.arrays import Floats, Floats32
from monitornet.compiled import kernel
from monitornet.simulation.transport.puffs import NO_FLOW_M3S, Slices, mean_in

_DRY_M3 = 0.001
# A new slice lasts one sample, or this part of the time since the spill reached the node.
_SLICE_SHARE_OF_AGE = 1 / 20


@kernel
def mix_in_tank(
    arrivals_g: Floats, volume_m3: Floats32, leaving_m3s: Floats32, sample_s: float, decay_per_s: float
) -> tuple[Floats, Floats, float]:
    """Solve dm/dt = arrivals − (Q/V + k) m, exactly in each interval.

    Returns the mass that leaves in each interval, the concentration at each sample, and the mass left.
    """
    departures_g, mg_l, held_g = np.zeros(len(arrivals_g)), np.zeros(len(volume_m3)), 0.0
    for interval in range(len(arrivals_g)):
        available_g = held_g + arrivals_g[interval]
        if available_g < 1e-30:
            continue
        flow_m3s, held_m3 = mean_in(leaving_m3s, interval), max(mean_in(volume_m3, interval), _DRY_M3)
        flushing_per_s = flow_m3s / held_m3 if flow_m3s > NO_FLOW_M3S else 0.0
        loss = (flushing_per_s + decay_per_s) * sample_s
        if loss > 0:
            held_g = held_g * math.exp(-loss) - arrivals_g[interval] * math.expm1(-loss) / loss
            departures_g[interval] = (available_g - held_g) * flushing_per_s * sample_s / loss
        else:
            held_g = available_g
        # A tank that drains within an interval must not seem to concentrate what it held.
        if volume_m3[interval + 1] > _DRY_M3 or flushing_per_s > 0:
            mg_l[interval + 1] = held_g / max(held_m3, volume_m3[interval + 1])
    return departures_g, mg_l, held_g


def sliced(spill: int, departures_g: Floats, sample_s: float) -> Slices:
    """Slices are shortest at the leading edge, where time decides a detection."""
    active = np.flatnonzero(departures_g > 0)
    edges = [int(active[0]) if len(active) else 0]
    while len(active) and edges[-1] <= active[-1]:
        edges.append(edges[-1] + max(1, int((edges[-1] - edges[0]) * _SLICE_SHARE_OF_AGE)))
    times_s = np.minimum(edges, len(departures_g)) * sample_s
    mass_g = np.add.reduceat(departures_g, edges[:-1]) if len(active) else np.empty(0)
    return Slices(np.full(len(mass_g), spill, dtype=np.int32), times_s[:-1], times_s[1:], mass_g)
