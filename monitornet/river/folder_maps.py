"""The maps of a river folder: its coordinate system, sub-catchment polygons and the lines of its reaches."""

import json
import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from monitornet.errors import InputError
from monitornet.files.faults import raise_faults, shown
from monitornet.files.rows import heading_key, tidy_cell
from monitornet.files.text import read_text
from monitornet.river.channel import MIN_BASE_FLOW_SHARE
from monitornet.river.network import Node, Reach, Subcatchment
from monitornet.river.phrases import listed, suggestion

WGS84 = CRS.from_epsg(4326)
_ANY_COORDINATES = (1e9, 1e9)
_DEGREES = (360, 90)


def read_crs(path: Path, encoding: str | None) -> CRS:
    try:
        return CRS.from_user_input(read_text(path, encoding).strip())
    except CRSError:
        raise InputError(
            f"{path}: this is not a coordinate system. Write its code, as in EPSG:26917, or its WKT."
        ) from None


def crs_text(crs: CRS | None) -> str | None:
    if crs is None:
        return None
    code = crs.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else crs.to_wkt()


def read_layer(path: Path, encoding: str | None) -> geopandas.GeoDataFrame:
    """A layer with the columns `name` (as text), `base_flow_share` (as it came) and `geometry` (flat)."""
    text = read_text(path, encoding) if path.suffix.lower() == ".geojson" else None
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _only_layer(path, encoding) if text is None else _geojson_layer(json.loads(text))
            shapes = layer.geometry.force_2d()
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid GeoJSON ({error.msg}). Mend it, or save it "
            "again from your GIS."
        ) from error
    except Exception as error:  # GDAL, GEOS and pandas each have their own errors for a damaged file.
        raise InputError(
            f"{path}: cannot be read as a map layer ({shown(str(error))}). Save it again from your GIS."
        ) from error
    if layer.empty:
        raise InputError(f"{path}: the layer has no features. Draw them, or remove the file.")
    if not _within(shapes, _ANY_COORDINATES):
        raise InputError(f"{path}: a coordinate is missing or absurdly large. Save it again from your GIS.")
    # GeoJSON claims longitude and latitude even for a drawing in metres.
    if shapes.crs is not None and shapes.crs.is_geographic and not _within(shapes, _DEGREES):
        shapes = shapes.set_crs(None, allow_override=True)
    columns = {heading_key(str(column)): column for column in layer.columns}
    if "name" not in columns:
        raise InputError(f"{path}: its features have no `name`. Add that field.")
    shares = layer[columns["baseflowshare"]] if "baseflowshare" in columns else None
    # A shapefile cuts the names of its fields to ten letters.
    shares = layer[columns["baseflow"]] if shares is None and "baseflow" in columns else shares
    names = [_name_text(value) for value in layer[columns["name"]]]
    return geopandas.GeoDataFrame({"name": names, "base_flow_share": shares}, geometry=shapes)


def in_crs(layer: geopandas.GeoDataFrame, crs: CRS | None, path: Path) -> geopandas.GeoDataFrame:
    if layer.crs is None and crs is not None and crs.is_geographic and not _within(layer.geometry, _DEGREES):
        raise InputError(
            f"{path}: the nodes are in degrees, but this layer is in some unstated system. Save "
            "it again with its coordinate system."
        )
    if layer.crs is None or crs is None or layer.crs == crs:
        return layer
    try:
        moved = layer.to_crs(crs)
    except RuntimeError:
        moved = None
    if moved is None or not _within(moved.geometry, _ANY_COORDINATES):
        raise InputError(f"{path}: it cannot be put in the nodes' coordinate system. Check that of each.")
    return moved


def subcatchments_of(layer: geopandas.GeoDataFrame, path: Path, faults: list[str]) -> list[Subcatchment]:
    """Features with one name are parts of one sub-catchment."""
    areas: dict[str, Subcatchment] = {}
    found = []
    rows = zip(layer["name"], layer["base_flow_share"], layer.geometry, strict=True)
    for number, (name, stated_share, shape) in enumerate(rows, start=1):
        place = f"{path}, feature {number}"
        share = _base_flow_share(stated_share, name)
        if not name:
            found.append(f"{place}: the sub-catchment has no `name`. Give it one.")
            continue
        if not MIN_BASE_FLOW_SHARE <= share <= 1:
            found.append(
                f"{place}: `base_flow_share` is {shown(str(stated_share))}. Give a number from "
                f"{MIN_BASE_FLOW_SHARE} to 1."
            )
        elif name in areas and areas[name].base_flow_share != share:
            found.append(
                f"{place}: another part of {shown(name)} has another `base_flow_share`. Give both one."
            )
        polygon = _polygon(shape)
        if polygon is None:
            found.append(f"{place}: {shown(name)} is not a polygon. Draw it as one.")
        elif name in areas and areas[name].geometry is not None:
            polygon = polygon.union(areas[name].geometry)
        areas[name] = Subcatchment(name, polygon, share)
    raise_faults(found, into=faults)
    return list(areas.values())


def with_nearest_subcatchments(
    nodes: Sequence[Node], areas: Sequence[Subcatchment]
) -> tuple[list[Node], list[str]]:
    """Give each node that names no sub-catchment the one it lies in, or else the nearest, with a warning."""
    tree = shapely.STRtree([area.geometry for area in areas])
    placed, outside = [], []
    for node in nodes:
        if node.subcatchment is None and node.x is not None and node.y is not None:
            nearest, distances = tree.query_nearest(shapely.Point(node.x, node.y), return_distance=True)
            node = replace(node, subcatchment=areas[nearest.min()].name)
            if distances[0] > 0:
                outside.append(node.name)
        placed.append(node)
    warning = f"These nodes lie in no sub-catchment, and get the rain of the nearest: {listed(outside)}."
    return placed, [warning] if outside else []


def with_lines(
    reaches: Sequence[Reach],
    nodes: Sequence[Node],
    layer: geopandas.GeoDataFrame,
    path: Path,
    faults: list[str],
) -> list[Reach]:
    """Give reaches their lines, drawn downstream. A reach without one stays straight."""
    known = {reach.name for reach in reaches}
    lines: dict[str, shapely.LineString] = {}
    found: list[str] = []
    for number, (name, shape) in enumerate(zip(layer["name"], layer.geometry, strict=True), start=1):
        place = f"{path}, feature {number}"
        line = shapely.line_merge(shape) if isinstance(shape, shapely.MultiLineString) else shape
        if name not in known:
            hint = "" if found else suggestion(name, known)
            found.append(f"{place}: there is no reach {shown(name)}.{hint} Rename or remove the line.")
        elif name in lines or not isinstance(line, shapely.LineString) or line.is_empty:
            found.append(f"{place}: reach {shown(name)} needs one unbroken line. Join its parts.")
        else:
            lines[name] = line
    raise_faults(found, into=faults)
    points = {node.name: (node.x, node.y) for node in nodes if node.x is not None and node.y is not None}
    return [
        replace(reach, geometry=_from(points.get(reach.upstream), lines[reach.name]))
        if reach.name in lines
        else reach
        for reach in reaches
    ]


def straight_distances_m(
    reaches: Sequence[Reach], nodes: Sequence[Node], crs: CRS | None
) -> dict[str, float]:
    """The distance between the ends of each reach; nothing if the coordinates have no known unit."""
    points = {node.name: (node.x, node.y) for node in nodes if node.x is not None and node.y is not None}
    if crs is None or not points:
        return {}
    ends = {reach.name: (points[reach.upstream], points[reach.downstream]) for reach in reaches}
    if crs.is_geographic and (earth := crs.get_geod()):
        return {name: earth.inv(*start, *end)[2] for name, (start, end) in ends.items()}
    metres = crs.axis_info[0].unit_conversion_factor
    return {name: math.dist(start, end) * metres for name, (start, end) in ends.items()}


def _within(shapes: geopandas.GeoSeries, limits: tuple[float, float]) -> bool:
    return bool((abs(shapely.get_coordinates(shapes.values)) <= limits).all())


def _only_layer(path: Path, encoding: str | None) -> geopandas.GeoDataFrame:
    layers = geopandas.list_layers(path).dropna(subset="geometry_type")["name"].tolist()
    if len(layers) != 1:
        raise InputError(f"{path}: it holds {len(layers)} map layers. Save the one that is meant by itself.")
    return geopandas.read_file(
        path, layer=layers[0], encoding=encoding if path.suffix.lower() == ".shp" else None
    )


def _geojson_layer(document: Any) -> geopandas.GeoDataFrame:
    crs = (document.get("crs") or {}).get("properties", {}).get("name", "CRS84")
    return geopandas.GeoDataFrame.from_features(document["features"], WGS84 if crs.endswith("CRS84") else crs)


def _name_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if pd.isna(value) is True else tidy_cell(str(value))


def _base_flow_share(value: Any, name: str) -> float:
    if pd.isna(value) is True or value == "":
        return Subcatchment(name).base_flow_share
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return math.nan


def _polygon(shape: shapely.Geometry | None) -> shapely.Polygon | shapely.MultiPolygon | None:
    if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return None
    mended = shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return None if mended.is_empty else mended


def _from(start: tuple[float, float] | None, line: shapely.LineString) -> shapely.LineString:
    backward = start is not None and math.dist(start, line.coords[-1]) < math.dist(start, line.coords[0])
    return line.reverse() if backward else line
