"""Compiled loops that score networks. `down` is the chance that a sensor is down."""

import numpy as np

from monitornet.arrays import Bools, Floats, Ints, Ints32
from monitornet.compiled import kernel


@kernel
def fill_unwatched(parent: Ints32, site: Ints32, passes: Floats, unwatched: Floats) -> None:
    """The chance of no working sensor in each term (rows) for each design (columns).

    `passes[site, design]` is the chance that a spill slips past the site: 1 where there is no sensor.
    """
    for term in range(len(site)):
        above, here = parent[term], site[term]
        if above < 0:
            for design in range(passes.shape[1]):
                unwatched[term, design] = passes[here, design]
        else:
            for design in range(passes.shape[1]):
                unwatched[term, design] = unwatched[above, design] * passes[here, design]


@kernel
def fill_swap_totals(
    parent: Ints32, site: Ints32, coefficients: Floats, slot: Ints, down: float, totals: Floats
) -> None:
    """`totals[measure, i, j]` once the sensor in slot `i` is taken away and one is put at the empty site `j`.

    `slot` is each site's place in the design, or -1. The last `i` takes none away and the last `j` adds none.
    `totals` must start at zero. Every term that holds a site descends from just one term that ends with it,
    so sums over descendants give each site's gain and each sensor's loss in one pass.
    """
    terms, keep, none = len(site), totals.shape[1] - 1, totals.shape[2] - 1
    last_sensor = np.empty(terms, np.int32)  # the nearest term, this or above, that ends with a sensor
    others_down = np.empty(terms)  # the chance that all the term's sensors but one are down; 0 if it has none
    unwatched = np.empty(terms)
    for term in range(terms):
        above = parent[term]
        last_sensor[term] = last_sensor[above] if above >= 0 else -1
        unwatched[term] = unwatched[above] if above >= 0 else 1.0
        others_down[term] = others_down[above] if above >= 0 else 0.0
        if slot[site[term]] >= 0:
            last_sensor[term] = term
            others_down[term] = unwatched[term]
            unwatched[term] *= down

    up = 1.0 - down
    for measure in range(len(coefficients)):
        table = totals[measure]
        to_gain, to_lose = np.zeros(terms), np.zeros(terms)
        gain, loss = np.zeros(none + 1), np.zeros(keep + 1)
        whole = 0.0
        for term in range(terms - 1, -1, -1):
            above, here, coefficient = parent[term], site[term], coefficients[measure, term]
            whole += coefficient * (1.0 - unwatched[term])
            if unwatched[term] == 0.0 and others_down[term] == 0.0:
                continue
            gained = to_gain[term] + coefficient * unwatched[term]
            lost = to_lose[term] + coefficient * others_down[term]
            if above >= 0:
                to_gain[above] += gained
                to_lose[above] += lost
            # Where a term holds both the sensor that goes and the new site, the new one makes good the loss.
            if slot[here] >= 0:
                loss[slot[here]] += up * lost
                while above >= 0:
                    table[slot[here], site[above]] += up * up * lost
                    above = parent[above]
            else:
                gain[here] += up * gained
                sensor = last_sensor[term]
                while sensor >= 0:
                    table[slot[site[sensor]], here] += up * up * lost
                    sensor = last_sensor[parent[sensor]] if parent[sensor] >= 0 else -1
        for i in range(keep + 1):
            for j in range(none + 1):
                table[i, j] += whole - loss[i] + gain[j]


@kernel
def mean_of_slowest(
    minutes: Floats,
    weight: Floats,
    site: Ints32,
    before: Ints32,
    passes: Floats,
    unwatched: Floats,
    tail: float,
) -> float:
    """The mean time of the slowest alarms of total weight `tail`, from detections in falling order of time.

    `before` is the term of the sites that detect the same spill sooner, or -1.
    """
    left, total = tail, 0.0
    for row in range(len(minutes)):
        if passes[site[row]] < 1.0:
            unseen = unwatched[before[row]] if before[row] >= 0 else 1.0
            taken = min(left, weight[row] * unseen * (1.0 - passes[site[row]]))
            total += taken * minutes[row]
            left -= taken
            if left <= 0.0:
                break
    return total / tail


@kernel
def spill_sums(
    offsets: Ints,
    site: Ints32,
    minutes: Floats,
    weight: Floats,
    warn_by_min: Floats,
    deadline_min: float,
    chosen: Bools,
    down: float,
    first: int,
    stop: int,
    sums: Floats,
) -> None:
    """Add up spills `first` to `stop` of a table.

    The sums are the weights spilled and detected, weight times minutes, and the weights detected within the
    deadline, arriving at a protected node, and warned of.
    """
    for spill in range(first, stop):
        unseen = weight[spill]
        sums[0] += unseen
        sums[4] += unseen if warn_by_min[spill] > -np.inf else 0.0
        for row in range(offsets[spill], offsets[spill + 1]):
            if chosen[site[row]]:
                alarm = unseen * (1.0 - down)
                sums[1] += alarm
                sums[2] += alarm * minutes[row]
                sums[3] += alarm if minutes[row] <= deadline_min else 0.0
                sums[5] += alarm if minutes[row] <= warn_by_min[spill] else 0.0
                unseen *= down
                if unseen == 0.0:
                    break
