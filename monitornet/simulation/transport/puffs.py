"""Puffs: slices of a spill, carried from node to node along characteristics.

Distance is measured as the volume of water that has flowed past. In that measure a plume stands still,
whatever the flow does, and only spreads: it is a normal curve whose variance grows at 2 D A² (Fischer's
frozen cloud). A puff follows fixed quantiles of that curve as particles. Each has its own time, spread and
mass, so that the leading edge and the tail can meet different flows. No grid is used, so there is no
numerical dispersion.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitornet.arrays import Floats, Floats32, Ints32
from monitornet.compiled import kernel

# Standard deviations behind the centre. The first particle marks 1e-14 of the peak.
QUANTILES = np.linspace(-8.0, 8.0, 33)
QUANTILE_STEP = 0.5
WEIGHTS = np.exp(-(QUANTILES**2) / 2) / np.exp(-(QUANTILES**2) / 2).sum()
TIME_S, PASSED_M3, SPREAD_M3, MASS_G = range(4)
NO_FLOW_M3S = 1e-9
_NEGLIGIBLE_G = 1e-15


class Puffs(NamedTuple):
    """A puff was released into `box_m3` of water from `start_s` on. `inlet` is the link that it is in.

    `particles` is puffs by the four fields by quantiles: when each leaves the link, the volume that has left
    by then, the standard deviation, and the puff's mass as that particle has seen it decay and divide.
    """

    spill: Ints32
    inlet: Ints32
    start_s: Floats
    box_m3: Floats
    particles: Floats


class Slices(NamedTuple):
    """Masses that leave a node, each mixed evenly into the water that leaves between two times."""

    spill: Ints32
    start_s: Floats
    end_s: Floats
    mass_g: Floats


def gathered(batches: Sequence[Puffs]) -> Puffs:
    return batches[0] if len(batches) == 1 else Puffs(*map(np.concatenate, zip(*batches, strict=True)))


@kernel
def interval_at(time_s: float, sample_s: float, samples: int) -> int:
    """The last interval stands for all later times, so that a puff under way at the end keeps its shape."""
    return int(min(time_s / sample_s, samples - 2))


@kernel
def value_at(series: Floats, time_s: float, sample_s: float) -> float:
    interval = interval_at(time_s, sample_s, len(series))
    return float(
        series[interval] + (time_s / sample_s - interval) * (series[interval + 1] - series[interval])
    )


@kernel
def mean_in(series: Floats32, interval: int) -> float:
    return (np.float64(series[interval]) + np.float64(series[interval + 1])) / 2


@kernel
def accumulated(rate: Floats32, sample_s: float) -> Floats:
    total, running = np.zeros(len(rate)), 0.0
    for sample in range(1, len(rate)):
        running += mean_in(rate, sample - 1) * sample_s
        total[sample] = running
    return total


@kernel
def _empty(count: int) -> Puffs:
    particles = np.zeros((count, 4, len(QUANTILES)))
    return Puffs(
        np.zeros(count, np.int32), np.zeros(count, np.int32), np.zeros(count), np.zeros(count), particles
    )


@kernel
def _first(puffs: Puffs, count: int) -> Puffs:
    spill, inlet, start_s, box_m3, particles = puffs
    return Puffs(spill[:count], inlet[:count], start_s[:count], box_m3[:count], particles[:count])


@kernel
def _flow_between(
    flow_m3s: Floats32, start_s: float, end_s: float, sample_s: float, enough_m3: float
) -> tuple[float, float, float]:
    """The volume that flows, how long there is any flow, and the time at which `enough_m3` has flowed."""
    volume_m3, wet_s, time_s = 0.0, 0.0, start_s
    interval = interval_at(start_s, sample_s, len(flow_m3s))
    while time_s < end_s:
        until_s = end_s if interval == len(flow_m3s) - 2 else min(end_s, (interval + 1) * sample_s)
        flow = mean_in(flow_m3s, interval)
        if flow > NO_FLOW_M3S:
            if volume_m3 + flow * (until_s - time_s) >= enough_m3:
                return enough_m3, wet_s, time_s + (enough_m3 - volume_m3) / flow
            volume_m3 += flow * (until_s - time_s)
            wet_s += until_s - time_s
        time_s, interval = until_s, interval + 1
    return volume_m3, wet_s, end_s


@kernel
def wet_shares(slices: Slices, flow_m3s: Floats32, sample_s: float) -> Floats:
    """The part of each slice's time in which water flows."""
    shares = np.zeros(len(slices.spill))
    for index in range(len(shares)):
        start_s, end_s = slices.start_s[index], slices.end_s[index]
        shares[index] = _flow_between(flow_m3s, start_s, end_s, sample_s, np.inf)[1] / (end_s - start_s)
    return shares


@kernel
def release(slices: Slices, leaving_m3s: Floats32, entering_m3s: Floats32, sample_s: float) -> Puffs:
    """New puffs in a link that takes `entering_m3s` of all that leaves the node."""
    puffs, count = _empty(len(slices.spill)), 0
    for index in range(len(slices.spill)):
        start_s, end_s = slices.start_s[index], slices.end_s[index]
        box_m3 = _flow_between(entering_m3s, start_s, end_s, sample_s, np.inf)[0]
        if box_m3 > 0 and slices.mass_g[index] > _NEGLIGIBLE_G:
            share = min(1.0, box_m3 / _flow_between(leaving_m3s, start_s, end_s, sample_s, np.inf)[0])
            middle_s = _flow_between(entering_m3s, start_s, end_s, sample_s, box_m3 / 2)[2]
            puffs.spill[count], puffs.start_s[count], puffs.box_m3[count] = (
                slices.spill[index],
                start_s,
                box_m3,
            )
            for particle in range(len(QUANTILES)):
                puffs.particles[count, TIME_S, particle] = middle_s
                puffs.particles[count, MASS_G, particle] = slices.mass_g[index] * share
            count += 1
    return _first(puffs, count)


@kernel
def hand_on(
    arriving: Puffs, link_flow_m3s: Floats32, inflow_m3s: Floats32, entering_m3s: Floats32, sample_s: float
) -> Puffs:
    """Pass puffs through a junction. Water that joins stretches them; water that leaves takes mass."""
    puffs, count = _empty(len(arriving.spill)), 0
    before, after, samples = arriving.particles, puffs.particles, len(inflow_m3s)
    for puff in range(len(arriving.spill)):
        flow_m3s = link_flow_m3s[arriving.inlet[puff]]
        mass_g, stretched_g = 0.0, 0.0
        for particle in range(len(QUANTILES)):
            time_s, stretch, share = before[puff, TIME_S, particle], 0.0, 0.0
            if time_s < np.inf:
                interval = interval_at(time_s, sample_s, samples)
                entering = mean_in(entering_m3s, interval)
                stretch = entering / max(mean_in(flow_m3s, interval), NO_FLOW_M3S)
                share = min(1.0, entering / max(mean_in(inflow_m3s, interval), NO_FLOW_M3S))
            after[count, TIME_S, particle] = time_s
            after[count, SPREAD_M3, particle] = before[puff, SPREAD_M3, particle] * stretch
            after[count, MASS_G, particle] = before[puff, MASS_G, particle] * share
            mass_g += WEIGHTS[particle] * after[count, MASS_G, particle]
            stretched_g += WEIGHTS[particle] * after[count, MASS_G, particle] * stretch
        if mass_g > _NEGLIGIBLE_G:
            puffs.spill[count], puffs.start_s[count] = arriving.spill[puff], arriving.start_s[puff]
            puffs.box_m3[count] = arriving.box_m3[puff] * stretched_g / mass_g
            count += 1
    return _first(puffs, count)


@kernel
def cross(
    puffs: Puffs,
    passed_m3: Floats,
    variance_m6: Floats,
    volume_m3: Floats32,
    sample_s: float,
    decay_per_s: float,
) -> float:
    """Move each particle to the link's lower end, and return the mass that is still in the link at the end.

    A particle leaves when the water that was ahead of it has left, and as much more as its quantile has
    fallen behind. `passed_m3` and `variance_m6` are the outflow and the growth of variance since the run
    began.
    """
    particles, samples, remaining_g = puffs.particles, len(passed_m3), 0.0
    end_s = (samples - 1) * sample_s
    for puff in range(len(particles)):
        interval, out_s, out_m3 = 0, 0.0, 0.0
        for particle in range(len(QUANTILES)):
            quantile = QUANTILES[particle]
            in_s, in_spread_m3 = particles[puff, TIME_S, particle], particles[puff, SPREAD_M3, particle]
            if in_s == np.inf or out_s == np.inf:
                out_s, out_m3 = np.inf, np.inf
            else:
                at = interval_at(in_s, sample_s, samples)
                later = min(1.0, in_s / sample_s - at)
                held_m3 = (1 - later) * volume_m3[at] + later * volume_m3[at + 1]
                goal_m3 = value_at(passed_m3, in_s, sample_s) + held_m3 - quantile * in_spread_m3
                base_m6 = in_spread_m3**2 - value_at(variance_m6, in_s, sample_s)
                interval = max(interval, at)
                while interval < samples - 2 and (
                    passed_m3[interval + 1] <= passed_m3[interval]
                    or passed_m3[interval + 1] - goal_m3
                    <= quantile * math.sqrt(max(0.0, base_m6 + variance_m6[interval + 1]))
                ):
                    interval += 1
                step_m3 = passed_m3[interval + 1] - passed_m3[interval]
                if step_m3 <= NO_FLOW_M3S * sample_s and interval == samples - 2:
                    out_s, out_m3 = np.inf, np.inf
                else:
                    from_s = max(in_s, interval * sample_s)
                    from_m3 = value_at(passed_m3, from_s, sample_s)
                    from_m6 = max(0.0, base_m6 + value_at(variance_m6, from_s, sample_s))
                    growth_m3 = (variance_m6[interval + 1] - variance_m6[interval]) / step_m3
                    more_m3 = _volume_to_exit(from_m3 - goal_m3, from_m6, growth_m3, quantile)
                    if interval < samples - 2:
                        more_m3 = min(more_m3, (passed_m3[interval + 1] - from_m3) * (1 - 1e-9))
                    out_s, out_m3 = (
                        max(out_s, from_s + more_m3 / step_m3 * sample_s),
                        max(out_m3, from_m3 + more_m3),
                    )
                    particles[puff, SPREAD_M3, particle] = math.sqrt(from_m6 + growth_m3 * more_m3)
            if in_s <= end_s < out_s:
                left = math.exp(-decay_per_s * (end_s - in_s))
                remaining_g += WEIGHTS[particle] * particles[puff, MASS_G, particle] * left
            if decay_per_s > 0 and out_s < np.inf:
                particles[puff, MASS_G, particle] *= math.exp(-decay_per_s * (out_s - in_s))
            particles[puff, TIME_S, particle], particles[puff, PASSED_M3, particle] = out_s, out_m3
    return remaining_g


@kernel
def _volume_to_exit(past_goal_m3: float, variance_m6: float, growth_m3: float, quantile: float) -> float:
    """Solve past_goal + z = quantile · √(variance + growth · z), a quadratic in the standard deviation."""
    half, constant = growth_m3 * quantile / 2, variance_m6 - growth_m3 * past_goal_m3
    root = math.sqrt(max(0.0, half * half + constant))
    spread_m3 = half + root if half >= 0 else constant / (root - half)
    return max(0.0, quantile * spread_m3 - past_goal_m3)
