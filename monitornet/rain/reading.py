"""Read rain of any kind: a folder of patterns, or a record whose format is told from its content."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from monitornet.errors import InputError
from monitornet.files.dates import DAY_S
from monitornet.files.table import Table, parse_table, read_table
from monitornet.files.text import decode, read_bytes
from monitornet.files.workbook import is_workbook
from monitornet.rain.formats import ghcn, mopex, noaa, rdb, swmm
from monitornet.rain.formats.lines import Lines
from monitornet.rain.formats.table import is_rain_heading, read_rain_table, with_true_header
from monitornet.rain.formats.table_times import mentions_time, time_columns
from monitornet.rain.grid import build_record
from monitornet.rain.options import RainOptions
from monitornet.rain.patterns import Patterns, is_clock_heading, pattern_files, read_patterns
from monitornet.rain.record import Listing, Record
from monitornet.rain.series import Rain
from monitornet.rain.units import mentions_rain
from monitornet.rain.windows import RecordRain

_LineReader = Callable[[Lines, RainOptions], Listing]
_LINE_FORMATS: tuple[tuple[re.Pattern[str], _LineReader], ...] = (
    (rdb.HEADER, rdb.read_rdb),
    (ghcn.MONTH_LAYOUT, ghcn.read_ghcn_months),
    (ghcn.DAY_LAYOUT, ghcn.read_ghcn_days),
    (noaa.DAY_LAYOUT, noaa.read_noaa_days),
    (mopex.LAYOUT, mopex.read_mopex),
    (swmm.LAYOUT, swmm.read_swmm_rain),
)
_NEVER_RAIN = (".inp", ".yaml", ".yml", ".gpkg", ".shp", ".zip", ".geojson", ".json", ".gdb")
_PATTERN_KEYS = {"path", "unit", "gauges", "sheet", "encoding"}
_RIVER_HEADINGS = ("to", "to_id", "to_node", "tonode", "NextDownID", "DSLINKNO", "NEXT_DOWN", "COMID")


def read_rain(options: RainOptions) -> Rain:
    """Read patterns or a record. Raises `MissingUnitError` if the unit has to be asked for."""
    if options.path.is_dir():
        return _read_patterns(options)
    return RecordRain(read_record(options), options.gauges)


def read_record(options: RainOptions) -> Record:
    """Read a rain record of any format onto an even grid of millimetres."""
    path = options.path
    data = read_bytes(path)
    if not is_workbook(data):
        file = decode(data, path, options.encoding)
        lines = Lines.of(path, file.text)
        if reader := _line_reader(lines):
            listing = reader(lines, options)
            return build_record(replace(listing, notes=(*file.notes, *listing.notes)), options)
    table = _parse_rain_table(data, options)
    table.refuse_overflow()
    if not len(table):
        raise InputError(f"{path}: there are no rows of rain below its first line. Check that it is whole.")
    listing = (noaa.read_noaa_table if noaa.is_noaa_hourly(table) else read_rain_table)(table, options)
    return build_record(replace(listing, notes=(*table.notes, *listing.notes)), options)


def describe_rain(options: RainOptions) -> dict[str, Any]:
    """What was read and what was assumed, ready for JSON."""
    if options.path.is_dir():
        return _describe_patterns(_read_patterns(options))
    return _describe_record(read_record(options))


def looks_like_rain(path: Path) -> bool:
    """Whether a file or folder is meant as rain rather than as a river or a scenario. It may have faults."""
    if path.suffix.lower() in _NEVER_RAIN:
        return False
    with suppress(InputError):
        if path.is_dir():
            headers = (read_table(file, is_clock_heading).header for file in pattern_files(path)[:3])
            return any(any(map(is_clock_heading, header)) for header in headers)
        data = read_bytes(path)
        if not is_workbook(data):
            top = "\n".join(decode(data, path).text.split("\n", 1000)[:1000])
            if _line_reader(Lines.of(path, top)):
                return True
            data = top.encode(errors="replace")
        table = _parse_rain_table(data, RainOptions(path=path))
        if table.find(*_RIVER_HEADINGS):
            return False
        if any(mentions_rain(name) for name in table.header) and any(map(mentions_time, table.header)):
            return True
        times = zip(*map(table.texts, time_columns(table, RainOptions(path=path))), strict=True)
        return 2 * len(set(times)) > len(table)
    return False


def _parse_rain_table(data: bytes, options: RainOptions) -> Table:
    table = parse_table(
        data,
        options.path,
        is_rain_heading,
        sheet=options.sheet,
        encoding=options.encoding,
        header_optional=True,
        allow_overflow=True,
    )
    return with_true_header(table)


def _line_reader(lines: Lines) -> _LineReader | None:
    for layout, reader in _LINE_FORMATS:
        title = lines.title_before(layout)
        if title is None:
            continue
        # Seven columns under a header of their own are a table, in which a time with no row may be missing.
        if layout is swmm.LAYOUT and title and re.match(r"(?i)[^;].*year.*month.*day", title[-1]):
            return None
        return reader
    return None


def _read_patterns(options: RainOptions) -> Patterns:
    if stated := options.model_dump(exclude_defaults=True, exclude=_PATTERN_KEYS):
        raise InputError(
            *(
                f"rain.{key} is for records, and {options.path} is a folder of patterns. Remove it."
                for key in stated
            )
        )
    return read_patterns(options)


def _describe_record(record: Record) -> dict[str, Any]:
    gauges: list[dict[str, Any]] = [
        {
            "name": name,
            "total_mm": round(float(np.nansum(depth_mm)) + record.rejected_mm.get(name, 0), 3),
            "mm_per_year": round(record.mean_mm_per_day(name) * 365.25, 1),
            "wettest_step_mm": round(float(np.nanmax(depth_mm)), 3),
            "missing": int(np.isnan(depth_mm).sum()),
        }
        for name, depth_mm in record.depth_mm.items()
    ]
    missing = sum(gauge["missing"] for gauge in gauges)
    return {
        "path": str(record.path),
        "kind": "rain record",
        "format": record.format,
        "unit": record.unit,
        "start": record.time_of(0),
        "end": record.time_of(record.steps - 1),
        "step_min": record.step_s / 60,
        "total_mm": round(sum(gauge["total_mm"] for gauge in gauges) / len(gauges), 3),
        "missing": missing,
        "missing_share": round(missing / (record.steps * len(gauges)), 6),
        "gauges": gauges,
        "notes": list(RecordRain(record, {}).notes),
    }


def _describe_patterns(patterns: Patterns) -> dict[str, Any]:
    return {
        "path": str(patterns.path),
        "kind": "rain patterns",
        "step_min": patterns.step_s / 60,
        "zones": [
            {
                "name": zone,
                "patterns": len(depth_mm),
                "days": depth_mm.shape[1] * patterns.step_s / DAY_S,
                "mm_per_day": round(float(depth_mm.mean()) * DAY_S / patterns.step_s, 3),
            }
            for zone, depth_mm in patterns.depth_mm.items()
        ],
        "notes": list(patterns.notes),
    }
