"""The water that comes to a node, and how it divides among the ways out."""

from dataclasses import dataclass

import numpy as np

from monitornet.arrays import Floats32
from monitornet.simulation.swmm.model import Routing
from monitornet.simulation.transport.hydraulics import Hydraulics


@dataclass(frozen=True)
class NodeFlows:
    """`leaving_m3s` is what enters each link in `entering_m3s`, and what floods, seeps or is drawn off."""

    inflow_m3s: Floats32
    leaving_m3s: Floats32
    entering_m3s: dict[int, Floats32]


def node_flows(hydraulics: Hydraulics, node: int, routing: Routing) -> NodeFlows:
    lateral_m3s, outlets = hydraulics.lateral_m3s[node], hydraulics.outlets[node]
    inflow_m3s = np.maximum(lateral_m3s, 0)
    lost_m3s = hydraulics.flooding_m3s[node] + (inflow_m3s - lateral_m3s)
    for link in hydraulics.inlets[node]:
        inflow_m3s += hydraulics.link_flow_m3s[link]
    if node in hydraulics.storage_row:
        entering_m3s = {link: _link_inflow_m3s(hydraulics, link, routing) for link in outlets}
        lost_m3s += hydraulics.storage_losses_m3s[hydraulics.storage_row[node]]
        return NodeFlows(inflow_m3s, sum(entering_m3s.values(), lost_m3s), entering_m3s)
    onward_m3s = np.maximum(inflow_m3s - lost_m3s, 0)
    if len(outlets) <= 1:
        return NodeFlows(inflow_m3s, inflow_m3s, dict.fromkeys(outlets, onward_m3s))
    shares = _shares(np.array([_link_inflow_m3s(hydraulics, link, routing) for link in outlets]))
    return NodeFlows(inflow_m3s, inflow_m3s, dict(zip(outlets, shares * onward_m3s, strict=True)))


def _link_inflow_m3s(hydraulics: Hydraulics, link: int, routing: Routing) -> Floats32:
    flow_m3s: Floats32 = hydraulics.link_flow_m3s[link]
    if routing != "KINWAVE":
        return flow_m3s
    # Kinematic wave reports a conduit's outflow.
    filling_m3s: Floats32 = np.gradient(hydraulics.link_volume_m3[link]) / hydraulics.sample_s
    inflow_m3s: Floats32 = np.maximum(flow_m3s + filling_m3s, 0).astype(np.float32)
    return inflow_m3s


def _shares(flows_m3s: Floats32) -> Floats32:
    """Each row's part of the sum. Water that waits while nothing flows divides as the next flow does."""
    total_m3s = flows_m3s.sum(axis=0)
    flowing = np.flatnonzero(total_m3s > 0)
    if len(flowing) == 0:
        return np.full_like(flows_m3s, 1 / len(flows_m3s))
    following = flowing[np.minimum(np.searchsorted(flowing, np.arange(len(total_m3s))), len(flowing) - 1)]
    return np.ascontiguousarray(flows_m3s[:, following] / total_m3s[following])
