"""A small record of our own in each format."""

import numpy as np

SWMM = """\
;Two gauges
A 2024 1 31 22 0 0.10
A 2024 1 31 24 0 0.20 ;midnight
B 2024 1 31 23 0 0.50
A 2024 2  1  1 0 0.30
"""

MOPEX = """\
2001 1 9    7.5000    0.9100    0.9845   18.4500   11.5056
2001 110  -99.0000    0.9210    1.1685   15.0611   -0.5389
2001 111    0.0000    0.9260  -99.0000   10.7333   -3.5444
2001 113    2.2500    0.9310    0.9678   12.2500   -1.2389
"""

NOAA_HEADER = "STATION,STATION_NAME,DATE,HPCP,Measurement Flag,Quality Flag\n"


def noaa(*rows):
    return NOAA_HEADER + "".join(f"COOP:1,A TOWN US,{row}\n" for row in rows)


NOAA = noaa(
    "20010101 01:00,0.00,g, ",
    "20010101 02:00,0.05, , ",
    "20010101 04:00,999.99,[, ",
    "20010101 06:00,999.99,], ",
    "20010101 08:00,999.99,a, ",
    "20010101 10:00,0.30,A, ",
    "20010101 11:00,9.00, ,Q",
    "20010101 12:00,0.00,T, ",
)

NOAA_DAYS = """\
COOPID CD ELEM UN YEAR MO DA TIME HOUR01 F F TIME HOUR02 F F TIME HOUR03 F F TIME  TOTAL F F
------ -- ---- -- ---- -- -- ---- ------ - - ---- ------ - - ---- ------ - - ---- ------ - -
123456 01 HPCP HI 2001 01 01 0100  00000 g   0200  00010     0300  99999 [   2500  00010 I
123456 01 HPCP HI 2001 01 01 0500  99999 ]   0600  00900   Q 0800  00020     2500  00020
"""

RDB = """\
# A "provisional download
agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\t7_00045\t7_00045_cd
5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s
USGS\t0123\t2014-03-09 01:00\tEST\t500\tP\t0.10\tP
USGS\t0123\t2014-03-09 01:30\tEST\t500\tP\t\t
USGS\t0123\t2014-03-09 03:00\tEDT\t500\tP\t0.00\tP
USGS\t0123\t2014-03-09 03:30\tEDT\t500\tP\tEqp\tP
USGS\t0123\t2014-03-09 04:30\tEDT\t500\tP\t0.20\tP
"""


def ghcn_month(month, element, fields):
    """`fields` maps a day to its value and three flags. Other days have no value."""
    return (
        f"USC00000001{month}{element}" + "".join(fields.get(day, "-9999   ") for day in range(1, 32)) + "\n"
    )


GHCN = (
    ghcn_month("200102", "PRCP", {25: "  999  0", 26: "    0T 0", 28: "  500 X0"})
    + ghcn_month("200102", "SNOW", {25: "   70  0"})
    + ghcn_month("200103", "PRCP", {1: "    0P 0", 2: "   25  0"})
)

TABLE = """\
Station;Date;Time;Rain (mm);Temp
A;13.01.2024;00:00;0,0;4
A;13.01.2024;01:00;1,5;4
A;13.01.2024;02:00;;5
A;13.01.2024;03:00;2,5;5
B;13.01.2024;00:00;0,2;4
B;13.01.2024;01:00;0,0;4
"""

PATTERNS = "hour,wet_mm,dry_mm\n0,1.5,0\n1,2,0\n2,0,0.5\n3,0,0\n"


def hourly_table(**gauges):
    """A column of mm for each gauge, from the start of 2024. NaN is an empty cell."""
    rows = zip(*gauges.values(), strict=True)
    lines = [
        ",".join(
            [str(np.datetime64("2024-01-01T00:00") + 60 * hour), *("" if v != v else str(v) for v in row)]
        )
        for hour, row in enumerate(rows)
    ]
    return "\n".join(["time," + ",".join(f"{name} (mm)" for name in gauges), *lines])


def assert_depths(record, expected, gauge=None):
    """None in `expected` is a missing step."""
    (depth_mm,) = [record.depth_mm[gauge]] if gauge else record.depth_mm.values()
    np.testing.assert_allclose(depth_mm, np.array(expected, float), atol=1e-9)
