"""sensors.csv and sensors.gpkg, read back as a spreadsheet and a GIS would."""

import csv

import geopandas
import pytest

import monitornet
from tests.report.creek import CRS, FORMULA, LENGTHS_M, NODES

SITES = [FORMULA, "007"]


@pytest.fixture(scope="module")
def folder(creek):
    return creek.run(monitornet.evaluate, SITES, out="files")[1]


def test_the_csv_has_a_row_for_each_sensor_and_no_formula(folder):
    with (folder / "sensors.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["site"]: row for row in csv.DictReader(file)}

    assert set(rows) == {f"'{FORMULA}", "007"}
    assert (float(rows["007"]["x"]), float(rows["007"]["y"])) == NODES["007"][:2]
    # 6.5 km east of the zone's central meridian, 81° W, where a degree is 93.9 km.
    assert float(rows["007"]["longitude"]) == pytest.approx(-81 + 6.5 / 93.9, abs=1e-3)
    assert sum(float(row["first_detection_share"]) for row in rows.values()) == pytest.approx(1)


def test_the_geopackage_is_in_the_sources_crs(folder):
    sensors = geopandas.read_file(folder / "sensors.gpkg", layer="sensors")

    assert sensors.crs == CRS
    assert {row.site: (row.geometry.x, row.geometry.y) for row in sensors.itertuples()} == {
        site: NODES[site][:2] for site in SITES
    }


def test_reaches_carry_the_coverage_of_a_spill_just_below_their_upper_node(creek, folder):
    reaches = geopandas.read_file(folder / "sensors.gpkg", layer="reaches").set_index("upstream")
    nodes = geopandas.read_file(folder / "sensors.gpkg", layer="spill_sites").set_index("site")

    assert reaches.crs == CRS
    assert reaches.length_m.to_dict() == LENGTHS_M
    assert (reaches.reliability["007"], bool(reaches.blind_spot["007"])) == (0, True)
    assert nodes.reliability["007"] > 0.5
    only_there = {"spills.weights": {name: int(name == FORMULA) for name in NODES}}
    alone = creek.evaluate(["007"], only_there).validation
    assert reaches.mean_detection_min[FORMULA] == pytest.approx(alone.mean_detection_min)
    assert reaches.reliability[FORMULA] == pytest.approx(alone.reliability)
