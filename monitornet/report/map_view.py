"""The map's geometry for the template, and its nodes for the scripts."""

from dataclasses import dataclass
from typing import Any

from monitornet.report import goals
from monitornet.report.content import Background
from monitornet.report.layout import Layout, lay_out
from monitornet.report.places import Places


@dataclass(frozen=True)
class MapView:
    layout: Layout
    data: dict[str, Any]

    @property
    def shape(self) -> float:
        """The frame's width over its height: the river's own, within reason."""
        return round(min(max(self.layout.width / max(self.layout.height, 1), 0.85), 2.2), 2)


def view_map(background: Background) -> MapView:
    river, places = background.river, Places(background)
    layout = lay_out(river)
    x, y = layout.nodes.astype(int).T.tolist()
    data = {
        "width": layout.width,
        "height": layout.height,
        "metresPerUnit": layout.metres_per_unit,
        "x": x,
        "y": y,
        "names": river.node_names,
        "labels": [places.label(name) for name in river.node_names],
        "areas": [node.subcatchment for node in river.nodes],
        "upstream": [river.node_index[reach.upstream] for reach in river.reaches],
        "outlets": [river.node_index[name] for name in river.outlets],
        "protected": [river.node_index[name] for name in goals.protected_nodes(background.problem)],
    }
    return MapView(layout, data)
