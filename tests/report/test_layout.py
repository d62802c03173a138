from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from shapely import LineString

from monitornet.report.layout import lay_out
from monitornet.river.network import Node, Reach, River, SourceFigures


def river_of(nodes, links, crs=None):
    reaches = tuple(Reach(f"r{n}", up, down, 100.0) for n, (up, down) in enumerate(links))
    return River(
        Path("r.inp"), "inp", tuple(nodes), reaches, SourceFigures("inp", len(reaches), 1, ()), crs=crs
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_schematic_of_a_tree_flows_to_the_right_with_no_crossings(seed):
    rng = np.random.default_rng(seed)
    links = [(n, int(rng.integers(max(n - 6, 0), n))) for n in range(1, 60)]
    layout = lay_out(river_of([Node(str(n)) for n in range(60)], [(str(a), str(b)) for a, b in links]))

    assert layout.schematic
    assert len(np.unique(layout.nodes, axis=0)) == 60
    assert all(layout.nodes[up, 0] < layout.nodes[down, 0] for up, down in links)
    lines = [LineString(layout.nodes[list(link)]) for link in links]
    assert not any(one.crosses(other) for one, other in combinations(lines, 2))


def test_loops_and_separate_parts_get_a_place_for_every_node():
    links = [("a", "b"), ("b", "c"), ("c", "a"), ("d", "e")]
    layout = lay_out(river_of([Node(name, 0, 0) for name in "abcdef"], links))

    assert layout.schematic
    assert len(np.unique(layout.nodes, axis=0)) == 6


def test_a_node_without_coordinates_goes_between_its_neighbours():
    layout = lay_out(river_of([Node("a", 0, 0), Node("b"), Node("c", 10, 4)], [("a", "b"), ("b", "c")]))

    assert (layout.schematic, layout.unplaced_nodes, layout.metres_per_unit) == (False, 1, None)
    assert layout.nodes.tolist() == [[0, 4000], [5000, 2000], [10_000, 0]]


@pytest.mark.parametrize(
    ("crs", "west", "east", "y"),
    [("EPSG:4326", 10, 11, 60), ("EPSG:3857", 1_113_195, 1_224_514, 8_399_738)],
)
def test_the_scale_is_that_of_the_ground(crs, west, east, y):
    layout = lay_out(river_of([Node("a", west, y), Node("b", east, y)], [("a", "b")], crs))

    assert layout.width * layout.metres_per_unit == pytest.approx(55_800, rel=0.01)  # one degree at 60° N
