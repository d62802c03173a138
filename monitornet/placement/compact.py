"""The compact form of a detection table.

Sort a spill's detecting sites by time. Whether it is detected, and when, are then weighted sums of terms
"some sensor lies in this prefix". Equal prefixes merge across spills and runs, so on a tree there is about
one term for each pair of a source and a site downstream, however many runs there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitornet.arrays import Floats, Ints, Ints32
from monitornet.detection.breakdown import site_indices, sums_by
from monitornet.detection.table import DetectionTable


@dataclass(frozen=True)
class CompactForm:
    """Terms, and the detections that they came from.

    Term `t` is the set of sites of term `parent[t]` (none if -1) and `site[t]`. Parents come first. A term's
    value is the chance that a working sensor stands in its set.

    A row is one detection at one of the sites, in the table's order. `row_term` is the prefix that ends with
    it. `weight` is each spill's share of all spills.
    """

    site_count: int
    parent: Ints32
    site: Ints32
    weight: Floats
    offsets: Ints
    row_site: Ints32
    row_term: Ints32
    row_minutes: Floats

    @property
    def term_count(self) -> int:
        return len(self.site)

    @cached_property
    def seen(self) -> Ints:
        """The spills that any of the sites detects."""
        return np.flatnonzero(np.diff(self.offsets))

    @cached_property
    def last_term(self) -> Ints32:
        """For each spill in `seen`, the term of all the sites that detect it."""
        return self.row_term[self.offsets[self.seen + 1] - 1]

    @property
    def deterrent_price_min(self) -> float:
        """A price for a miss that is large beside any detection time: ten times the slowest."""
        return float(np.ceil(10 * self.row_minutes.max(initial=1.0)))

    def by_row(self, per_spill: Floats) -> Floats:
        return np.repeat(per_spill, np.diff(self.offsets))

    def coefficients(self, row_values: Floats) -> Floats:
        """The terms' weights in the mean over all spills of the value at first detection, 0 for a miss."""
        next_values = np.zeros(len(row_values))
        next_values[:-1] = row_values[1:]
        next_values[self.offsets[self.seen + 1] - 1] = 0
        return sums_by(self.row_term, (row_values - next_values) * self.by_row(self.weight), self.term_count)

    @cached_property
    def detected(self) -> Floats:
        """The terms' weights in the reliability."""
        return sums_by(self.last_term, self.weight[self.seen], self.term_count)

    @cached_property
    def minutes(self) -> Floats:
        """The terms' weights in the mean time of the detected spills times the reliability."""
        return self.coefficients(self.row_minutes)


def compact_form(table: DetectionTable, sites: Sequence[str], *, by_source: bool = False) -> CompactForm:
    """The table's compact form for networks drawn from `sites`, which the terms number in that order.

    With `by_source`, spills from different nodes share no term, so that each node's measures follow too.
    """
    number = np.full(len(table.nodes), -1, dtype=np.int32)
    number[site_indices(table, sites)] = np.arange(len(sites))
    row_site = number[table.site]
    rows = np.flatnonzero((row_site >= 0) & np.repeat(table.weight > 0, np.diff(table.offsets)))
    offsets, row_site = np.searchsorted(rows, table.offsets), row_site[rows]
    group = table.source if by_source else np.zeros_like(table.source)
    parent, site, row_term = _merge_prefixes(offsets, row_site, len(sites), group)
    weight = table.weight / table.weight.sum()
    return CompactForm(len(sites), parent, site, weight, offsets, row_site, row_term, table.minutes[rows])


def fingerprints(count: int) -> Ints:
    """A 128-bit label for each of `count` things. A set's label is the exclusive or of its members' labels.

    Among a billion different sets, the chance that two have the same label is under 1e-20.
    """
    limits = np.iinfo(np.int64)
    return np.random.default_rng(0).integers(limits.min, limits.max, (count, 2))


def _merge_prefixes(offsets: Ints, row_site: Ints32, site_count: int, group: Ints32) -> tuple[Ints32, ...]:
    """Lengthen every spill's prefix a site at a time. Those of one group that are equal as sets merge."""
    group_count = int(group.max()) + 1
    site_label, label = np.split(fingerprints(site_count + group_count), [site_count])
    row_term = np.empty(len(row_site), dtype=np.int32)
    parents, sites = [np.empty(0, dtype=np.int64)], [np.empty(0, dtype=np.int64)]
    row, end, prefix = offsets[:-1], offsets[1:], group.astype(np.int64)
    terms, first_of_level = 0, -1
    while (going := row < end).any():
        row, end, prefix = row[going], end[going], prefix[going]
        steps, step = np.unique(prefix * site_count + row_site[row], return_inverse=True)
        before, added = np.divmod(steps, site_count)
        label, first, merged = np.unique(
            label[before] ^ site_label[added], axis=0, return_index=True, return_inverse=True
        )
        parents.append(before[first] + first_of_level if terms else np.full(len(first), -1))
        sites.append(added[first])
        prefix = merged.ravel()[step]
        row_term[row] = terms + prefix
        row, first_of_level, terms = row + 1, terms, terms + len(first)
    return np.concatenate(parents).astype(np.int32), np.concatenate(sites).astype(np.int32), row_term
