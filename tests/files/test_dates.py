from pathlib import Path

import numpy as np
import pytest

from monitornet.errors import InputError
from monitornet.files.table import parse_table


def times(*cells, order=None):
    text = "time;x\n" + "".join(f"{cell};1\n" for cell in cells)
    seconds = parse_table(text.encode(), Path("times.csv"), ["time"]).times("time", order)
    return [str(moment) for moment in seconds.astype("datetime64[s]").astype("datetime64[m]")]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-25 18:00",
        "2024-03-25T18:00:00.000Z",
        "2024/3/25 18:00:00 -05:00",
        "20240325 18:00",
        "2024032518",
        "202403251800",
        "20240325T180000Z",
        "25.03.2024 18.00",
        "25/03/24 18h00",
        "3/25/2024 6:00 PM",
        "3/25/2024 6 p.m.",
        "25-Mar-24 18:00",
        "25MAR2024 18:00",
        "Monday, March 25th, 2024 at 18:00 EDT",
        "25. März 2024 18:00 Uhr",
        "25 de marzo de 2024, 18:00",
        "45376.75",
        "45376 18:00",
    ],
)
def test_spellings_of_one_time(text):
    assert times(text) == ["2024-03-25T18:00"]


def test_midnight_and_noon():
    assert times("2024-02-28 24:00", "2024-02-29 12:00 AM", "2024-02-29 12:00 PM") == [
        "2024-02-29T00:00",
        "2024-02-29T00:00",
        "2024-02-29T12:00",
    ]


def test_one_date_settles_the_order_of_all():
    assert times("01/02/2024", "13/02/2024")[0] == "2024-02-01T00:00"
    assert times("01/02/2024", "02/13/2024")[0] == "2024-01-02T00:00"
    assert times("01.02.2024") == ["2024-02-01T00:00"]


def test_an_order_that_nothing_settles_is_asked_for():
    with pytest.raises(InputError, match=r"line 3.*'01/02/2024' may have the day or the month first"):
        times("01/01/2024", "01/02/2024")
    assert times("01/02/2024", order="month-first") == ["2024-01-02T00:00"]


def test_times_follow_the_clock_of_the_first_row_across_a_change():
    read = times("2024-11-03 01:30-04:00", "2024-11-03 01:30-05:00")
    assert np.diff(np.array(read, "datetime64[m]")).astype(int).tolist() == [60]
    assert read[0] == "2024-11-03T01:30"


@pytest.mark.parametrize(
    "text", ["2023-02-29", "2024-01-01 25:00", "2024-01-01 10:00 XYZ", "2024-01", "soon"]
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError, match=r"line 2.*is not a date or time"):
        times(text)


def test_mixed_orders_are_refused():
    with pytest.raises(InputError, match="not a date"):
        times("13/01/2024", "01/14/2024")
