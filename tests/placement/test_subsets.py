import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from monitornet.placement.methods.subsets import Subsets
from monitornet.placement.rules import SiteRules


def rules_of(sites, fewest, most, fixed=()):
    return SiteRules(
        tuple(map(str, range(sites))), np.ones(sites), np.isin(range(sites), fixed), fewest, most
    )


@pytest.mark.parametrize(
    "rules",
    [
        rules_of(8, 3, 3),
        rules_of(7, 3, 3, [2]),
        rules_of(6, 1, 6),
        rules_of(7, 2, 4, [0, 4]),
        rules_of(3, 3, 3),
    ],
)
def test_bisection_partitions_the_space_down_to_single_designs(rules):
    rng, sites = np.random.default_rng(0), range(len(rules.names))
    designs = {d for size in range(9) for d in itertools.combinations(sites, size) if rules.allows(d)}
    regions, singles = [Subsets(rules)], []
    for region in regions:
        members = {design for design in designs if design in region}
        assert region.size == len(members) and set(region.sample(1000, rng)) == members
        few = region.sample(2, rng)
        assert len(set(few)) == min(2, region.size) and set(few) <= members
        if region.size == 1:
            singles += members
        else:
            regions += region.split(2)
    assert sorted(singles) == sorted(designs)


def test_sampling_is_uniform():
    rng, region = np.random.default_rng(0), Subsets(rules_of(8, 3, 3)).split(2)[0]
    counts = Counter(design for _ in range(400) for design in region.sample(5, rng))
    assert len(counts) == region.size and stats.chisquare(list(counts.values())).pvalue > 0.01


def test_the_local_moves_are_those_of_the_thesis():
    # Its example is (1, 4, 7), counted from 1.
    near = Subsets(rules_of(12, 3, 3)).nearby((0, 3, 6), 100, np.random.default_rng(0))
    assert sorted(design[1] + 1 for design in near if design[::2] == (0, 6)) == [2, 3, 5, 6]
    assert len(near) == 2 + 4 + 7


def test_the_rulers_neighbours_are_the_swaps_of_one_free_sensor():
    rng, space = np.random.default_rng(0), Subsets(rules_of(6, 3, 3, [2]))
    found = {space.neighbour((0, 2, 4), rng) for _ in range(200)}
    assert found == {tuple(sorted([2, kept, new])) for kept in (0, 4) for new in (1, 3, 5)}
    assert space.degree((0, 2, 4)) == 6
