"""Real downloads, against totals that are worked out here without the readers."""

import csv
import shutil

import numpy as np
import pytest

from monitornet.rain import generate
from monitornet.rain.options import RainOptions
from monitornet.rain.reading import describe_rain
from tests.rain.test_patterns import ALTAMAHA


def swmm_total_mm(lines):
    return 25.4 * sum(float(line.split()[-1]) for line in lines)


def mopex_total_mm(lines):
    return sum(float(line[8:18]) for line in lines)


def noaa_total_mm(lines):
    return 25.4 * sum(float(row["HPCP"]) for row in csv.DictReader(lines) if row["HPCP"] != "999.99")


def rdb_total_mm(lines):
    return 25.4 * sum(float(line.split("\t")[10] or 0) for line in lines if line.startswith("USGS"))


def ghcn_total_mm(lines):
    tenths = [int(line[at : at + 5]) for line in lines if line[17:21] == "PRCP" for at in range(21, 269, 8)]
    return sum(value for value in tenths if value != -9999) / 10


@pytest.mark.parametrize(
    ("name", "unit", "total_mm", "start", "end"),
    [
        ("ga090444.dat", "in", swmm_total_mm, "2004-01-04", "2006-12-30"),
        ("02217500.dly", None, mopex_total_mm, "1948-01-01", "2003-12-31"),
        ("noaa_hourly_boulder.csv", None, noaa_total_mm, "1948-08-01", "2013-12-31"),
        ("03287500_uv.txt", None, rdb_total_mm, "2014-01-01", "2014-03-13"),
        ("USW00003870_PRCP_SNOW.dly", None, ghcn_total_mm, "1962-10-15", "2012-12-09"),
    ],
)
def test_totals_and_dates(shared_data, name, unit, total_mm, start, end):
    path = shared_data / "rain" / name
    described = describe_rain(RainOptions(path=path, unit=unit))
    assert described["total_mm"] == pytest.approx(total_mm(path.read_text().splitlines()), abs=0.001)
    assert (described["start"][:10], described["end"][:10]) == (start, end)


def test_noaa_is_missing_between_its_brackets(shared_data):
    path = shared_data / "rain" / "noaa_hourly_boulder.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))

    def hours(flags):
        stamps = [row["DATE"] for row in rows if row["Measurement Flag"] in flags]
        return np.array([f"{s[:4]}-{s[4:6]}-{s[6:8]}T{s[9:11]}" for s in stamps], "datetime64[h]").astype(int)

    assert (
        describe_rain(RainOptions(path=path))["missing"] == (hours(("]", "}")) - hours(("[", "{")) + 1).sum()
    )


def test_noaa_days_add_up_to_the_daily_totals_that_the_file_states(shared_data):
    path = shared_data / "swmm" / "events_rainfile" / "events_example.dat"
    stated = sum(int(line.split(" 2500 ")[-1].split()[0]) for line in path.read_text().splitlines()[2:])
    assert describe_rain(RainOptions(path=path))["total_mm"] == pytest.approx(stated * 0.254)


def test_the_altamaha_recipe_and_readme_are_those_of_the_record(shared_data, tmp_path, capsys):
    shutil.copy(ALTAMAHA / "recipe.json", tmp_path)
    record = shared_data / "rain" / "ga090444.dat"
    assert generate.main([str(tmp_path), "--fit", str(record), "--rain-unit", "in"]) == 0
    assert (tmp_path / "recipe.json").read_text() == (ALTAMAHA / "recipe.json").read_text()
    assert capsys.readouterr().out in (ALTAMAHA / "README.md").read_text(encoding="utf-8")
