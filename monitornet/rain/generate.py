"""Write a folder of rain patterns from its recipe: `python -m monitornet.rain.generate FOLDER`."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field, ValidationError

from monitornet.arrays import Floats
from monitornet.errors import InputError, MonitornetError
from monitornet.files.atomic import replacing
from monitornet.files.csv_writing import write_csv
from monitornet.files.text import read_text
from monitornet.rain.options import RainOptions
from monitornet.rain.reading import read_record
from monitornet.rain.storms import StormClimate, fit_climate, generate_hourly, rain_statistics, split_storms
from monitornet.schema import Section

RECIPE_FILE = "recipe.json"
_MEAN_TOLERANCE = 0.05
_MOST_TRIES = 1000
_FEWEST_STORMS = 50


class Recipe(Section):
    """All that is needed to make a folder's patterns again. The last two keys are fitted to a record."""

    format: Literal[1] = 1
    zones: tuple[str, ...] = Field(min_length=1)
    patterns: int = Field(5, ge=1, le=1000)
    days: int = Field(40, ge=1, le=3660)
    seed: int = Field(1, ge=0)
    mean_mm_per_day: float | None = Field(None, gt=0)
    climate: StormClimate | None = None


def make_patterns(recipe: Recipe) -> dict[str, Floats]:
    """Each zone's patterns. A set is drawn again until its mean is within 5% of the record's."""
    if recipe.climate is None or recipe.mean_mm_per_day is None:
        raise InputError(f"{RECIPE_FILE} has no fitted climate yet. Name an hourly record with --fit.")
    zones = {}
    for number, zone in enumerate(recipe.zones):
        rng = np.random.default_rng([recipe.seed, number])
        for _ in range(_MOST_TRIES):
            depth_mm = np.array(
                [generate_hourly(recipe.climate, recipe.days * 24, rng) for _ in range(recipe.patterns)]
            )
            if abs(depth_mm.mean() * 24 / recipe.mean_mm_per_day - 1) <= _MEAN_TOLERANCE:
                zones[zone] = depth_mm
                break
        else:
            raise InputError(
                f"{RECIPE_FILE}: no patterns come near mean_mm_per_day. Fit again, or raise days."
            )
    return zones


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m monitornet.rain.generate", description=__doc__)
    parser.add_argument("folder", type=Path, help=f"a folder with a {RECIPE_FILE}; its tables are replaced")
    parser.add_argument("--fit", type=Path, metavar="RECORD", help="first fit the recipe to an hourly record")
    parser.add_argument("--rain-unit", choices=["mm", "in"], help="the record's unit, if it does not say")
    given = parser.parse_args(arguments)
    try:
        _generate(given.folder, RainOptions(path=given.fit, unit=given.rain_unit) if given.fit else None)
    except MonitornetError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def _generate(folder: Path, record: RainOptions | None) -> None:
    recipe = _read_recipe(folder / RECIPE_FILE)
    columns = {}
    if record:
        hourly_mm = _read_hourly(record)
        climate = fit_climate(hourly_mm)
        rounded = replace(climate, **{key: round(value, 4) for key, value in asdict(climate).items()})
        mean = round(float(np.nanmean(hourly_mm)) * 24, 4)
        recipe = recipe.model_copy(update={"climate": rounded, "mean_mm_per_day": mean})
        days = hourly_mm[: len(hourly_mm) // 24 * 24].reshape(-1, 24)
        columns["Record"] = rain_statistics([days[np.isfinite(days).all(axis=1)].ravel()])
    zones = make_patterns(recipe)
    if record:
        with replacing(folder / RECIPE_FILE) as draft:
            draft.write_text(recipe.model_dump_json(indent=2) + "\n", encoding="utf-8", newline="\n")
    for zone, depth_mm in zones.items():
        header = ["hour", *(f"pattern_{number + 1}_mm" for number in range(recipe.patterns))]
        rows = ([hour, *(value or 0 for value in row)] for hour, row in enumerate(depth_mm.T.tolist()))
        write_csv(folder / f"{zone}.csv", header, rows)
    columns["Patterns"] = rain_statistics([pattern for zone in zones.values() for pattern in zone])
    print(f"| Statistic | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for name in columns["Patterns"]:
        print(f"| {name} | {' | '.join(f'{column[name]:.2f}' for column in columns.values())} |")


def _read_recipe(path: Path) -> Recipe:
    try:
        recipe = Recipe.model_validate_json(read_text(path))
    except ValidationError as error:
        faults = (f"{path}, {'.'.join(map(str, e['loc'])) or 'content'}: {e['msg']}." for e in error.errors())
        raise InputError(*faults) from error
    if unfit := [zone for zone in recipe.zones if not zone.strip(".") or set(zone) & set('/\\:*?"<>|\0')]:
        raise InputError(f"{path}: the zone {unfit[0]!r} cannot be the name of a file. Rename it.")
    return recipe


def _read_hourly(options: RainOptions) -> Floats:
    record = read_record(options)
    depth_mm = next(iter(record.depth_mm.values()))
    per_hour, rest_s = divmod(3600, record.step_s)
    if rest_s == 0:
        hourly_mm: Floats = depth_mm[: len(depth_mm) // per_hour * per_hour].reshape(-1, per_hour).sum(axis=1)
        if sum(len(storm) > 2 for storm in split_storms(hourly_mm)[0]) >= _FEWEST_STORMS:
            return hourly_mm
    raise InputError(
        f"{options.path}: a fit needs an hourly or finer record with {_FEWEST_STORMS} storms of three hours "
        "or more. A scenario can use this record as it is."
    )


if __name__ == "__main__":
    sys.exit(main())
