"""A river: its nodes, reaches and sub-catchments, whichever file they came from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import networkx as nx

if TYPE_CHECKING:
    from shapely import LineString
    from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True)
class Node:
    """A place where a spill can enter and a sensor can stand.

    The water of `local_area_km2` and `mean_inflow_m3s` joins the river here. A SWMM model, which brings its
    own hydrology, leaves them at zero.
    """

    name: str
    x: float | None = None
    y: float | None = None
    label: str = ""
    elevation_m: float | None = None
    local_area_km2: float = 0.0
    mean_inflow_m3s: float = 0.0
    subcatchment: str | None = None


@dataclass(frozen=True)
class Reach:
    """A channel between two nodes. The hydraulic fields are None for a link of a SWMM model."""

    name: str
    upstream: str
    downstream: str
    length_m: float
    width_m: float | None = None
    slope: float | None = None
    manning_n: float | None = None
    label: str = ""
    geometry: LineString | None = None
    source_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Subcatchment:
    """Land that gets the same rain. `base_flow_share` of its mean flow comes in dry weather."""

    name: str
    geometry: BaseGeometry | None = None
    base_flow_share: float = 0.5


@dataclass(frozen=True)
class SourceFigures:
    """The file as it was read, before any cutting or merging."""

    format: str
    reaches: int
    length_km: float
    outlets: tuple[str, ...]


@dataclass(frozen=True)
class River:
    """A river network. Coordinates and geometries are in `crs`, the source's own, or unreferenced if None.

    A folder or a GIS file gives trees: at most one reach leaves a node. A SWMM model may split and loop.
    `estimates` lists what the source lacked and how it was filled in; `warnings` what the user should check.
    `encoding` is the code page that the user stated for a SWMM model.
    """

    path: Path
    kind: Literal["folder", "gis", "inp"]
    nodes: tuple[Node, ...]
    reaches: tuple[Reach, ...]
    source: SourceFigures
    subcatchments: tuple[Subcatchment, ...] = ()
    crs: str | None = None
    estimates: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    encoding: str | None = None

    @cached_property
    def node_names(self) -> tuple[str, ...]:
        return tuple(node.name for node in self.nodes)

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.node_names)}

    @cached_property
    def graph(self) -> nx.MultiDiGraph:
        """Node names joined in the direction of flow; each edge is keyed by its reach's name."""
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(self.node_names)
        for reach in self.reaches:
            graph.add_edge(reach.upstream, reach.downstream, key=reach.name, length_m=reach.length_m)
        return graph

    @cached_property
    def distance_to_outlet_m(self) -> dict[str, float]:
        """By the shortest way; zero for a node on a closed loop."""
        upstream = self.graph.reverse(copy=False)
        distances_m = (
            nx.multi_source_dijkstra_path_length(upstream, self.outlets, weight="length_m")
            if self.outlets
            else {}
        )
        return {name: distances_m.get(name, 0.0) for name in self.node_names}

    @property
    def outlets(self) -> tuple[str, ...]:
        return tuple(name for name, leaving in self.graph.out_degree() if leaving == 0)
