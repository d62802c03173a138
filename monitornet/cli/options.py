"""The arguments and options that several commands take."""

import csv
import math
from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer

from monitornet.errors import InputError


class ExitStatus(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    OUT_OF_REACH = 3
    INTERRUPTED = 130


DEFAULT_SCENARIO = Path("scenario.yaml")
DEFAULT_OUT = Path("monitornet-results")

ScenarioArgument = Annotated[Path, typer.Argument(metavar="[SCENARIO]", help="The scenario file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Replace a scenario value, as in sensors.count=6. Repeatable."
    ),
]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the outputs.")]
CacheOption = Annotated[
    Path | None,
    typer.Option(
        "--cache",
        metavar="DIR",
        help="The folder of runs. Default: $MONITORNET_CACHE, or the user's cache folder.",
    ),
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Processes that simulate. Default: one for each core."),
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster.")
]
RainUnitOption = Annotated[
    str | None,
    typer.Option(
        "--rain-unit", metavar="UNIT", help="The unit of a rain record that does not say, such as mm or in."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of text.")]
SitesOption = Annotated[
    list[str],
    typer.Option(
        "--sites", metavar="A,B,C", help='The nodes with a sensor. Put "a, name" with a comma in quotes.'
    ),
]


def overrides(sets: Iterable[str] | None, rain_unit: str | None = None) -> list[str]:
    return [*(sets or ()), *([f"rain.unit={rain_unit}"] if rain_unit else ())]


def names(rows: Iterable[str] | None) -> list[str]:
    """The items of an option that takes a row of CSV, and may be repeated."""
    lines = [line for row in rows or () for line in row.splitlines()]
    try:
        return [
            name.strip() for row in csv.reader(lines, skipinitialspace=True) for name in row if name.strip()
        ]
    except csv.Error as error:
        raise InputError(f"The list cannot be read ({error}). Separate its items with commas.") from None


def numbers(flag: str, rows: Iterable[str] | None) -> list[float]:
    return [_number(flag, text) for text in names(rows)]


def whole_numbers(flag: str, rows: Iterable[str] | None) -> list[int]:
    values = numbers(flag, rows)
    if fractions := [value for value in values if not value.is_integer()]:
        raise InputError(f"{flag}: {fractions[0]:g} is not a whole number. Write a list such as 5,6,7.")
    return [int(value) for value in values]


def _number(flag: str, text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(
        f"{flag}: {text!r} is not a number. Separate numbers with commas, and use decimal points."
    )
