"""The quality of each node as a sensor site (Park 2013, section 3.2.1)."""

from collections.abc import Mapping

import networkx as nx

from monitornet.river.network import River


def node_qualities(river: River, spill_weights: Mapping[str, float]) -> dict[str, float]:
    """The weighted share of spills that flow past each node: what one perfect sensor there would detect.

    Where the river splits or loops, a spill passes every node that the reaches lead to, and counts once.
    """
    loops = nx.condensation(nx.DiGraph(river.graph))
    # Weight is carried down as far as the next split, and from there on is known by that split's name.
    carried = {
        part: sum(spill_weights.get(name, 0.0) for name in sorted(members))
        for part, members in loops.nodes(data="members")
    }
    splits_above: dict[int, frozenset[int]] = dict.fromkeys(loops, frozenset())
    passing = {}
    for part in nx.topological_sort(loops):
        passing[part] = carried[part] + sum(carried[split] for split in splits_above[part])
        splits = loops.out_degree(part) > 1
        for below in loops.successors(part):
            splits_above[below] |= splits_above[part] | ({part} if splits else set())
            carried[below] += 0.0 if splits else carried[part]
    total = sum(spill_weights.values())
    return {name: passing[loops.graph["mapping"][name]] / total for name in river.node_names}


def nodes_by_quality(river: River, spill_weights: Mapping[str, float]) -> tuple[str, ...]:
    """Nodes by falling quality, and among equals by their distance along the river from the best."""
    quality = {name: round(value, 12) for name, value in node_qualities(river, spill_weights).items()}
    outlets = set(river.outlets)
    best = max(river.node_names, key=lambda name: (quality[name], name in outlets))
    distance_m = nx.single_source_dijkstra_path_length(
        river.graph.to_undirected(as_view=True), best, weight="length_m"
    )
    return tuple(
        sorted(river.node_names, key=lambda name: (-quality[name], distance_m.get(name, float("inf"))))
    )
