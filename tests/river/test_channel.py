from pathlib import Path

import pytest

from monitornet.river.channel import mean_flows_m3s, normal_depth_m, roughness_for_velocity, travel_times_s
from monitornet.river.network import Node, Reach, River, SourceFigures


def river_of(nodes, reaches):
    return River(Path("river"), "folder", tuple(nodes), tuple(reaches), SourceFigures("test", 0, 0, ()))


def manning_flow(depth, width, slope, n):
    area = width * depth
    return area * (area / (width + 2 * depth)) ** (2 / 3) * slope**0.5 / n


@pytest.mark.parametrize("depth", [1e-4, 0.5, 30.0])
@pytest.mark.parametrize("width", [0.05, 20.0, 5000.0])
def test_depth_and_roughness_invert_mannings_equation(depth, width):
    flow = manning_flow(depth, width, 0.0004, 0.035)
    assert normal_depth_m(flow, width, 0.0004, 0.035) == pytest.approx(depth, rel=1e-9)
    assert roughness_for_velocity(flow / (width * depth), flow, width, 0.0004) == pytest.approx(0.035)


def test_a_reach_carries_all_that_entered_at_or_above_its_upstream_node():
    inflows = {"sea": 8.0, "fork": 4.0, "left": 1.0, "right": 2.0}
    river = river_of(
        [Node(name, mean_inflow_m3s=flow) for name, flow in inflows.items()],
        [Reach("main", "fork", "sea", 1), Reach("l", "left", "fork", 1), Reach("r", "right", "fork", 1)],
    )
    assert mean_flows_m3s(river) == {"main": 7.0, "l": 1.0, "r": 2.0}


def test_travel_time_is_volume_over_flow():
    flow = manning_flow(1.5, 20, 0.0004, 0.035)
    river = river_of(
        [Node("a", mean_inflow_m3s=flow), Node("b")], [Reach("r", "a", "b", 1e4, 20, 0.0004, 0.035)]
    )
    assert travel_times_s(river) == {"r": pytest.approx(1e4 * 20 * 1.5 / flow)}


def test_a_river_that_splits_has_no_mean_flows():
    river = river_of(map(Node, "abc"), [Reach("1", "a", "b", 1), Reach("2", "a", "c", 1)])
    with pytest.raises(ValueError, match="more than one reach leaves"):
        mean_flows_m3s(river)
