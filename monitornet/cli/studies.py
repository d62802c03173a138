"""The commands that run a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import monitornet
from monitornet.cli import options
from monitornet.cli.options import (
    DEFAULT_OUT,
    DEFAULT_SCENARIO,
    CacheOption,
    ExitStatus,
    JsonOption,
    OutOption,
    RainUnitOption,
    ScenarioArgument,
    SchedulerOption,
    SetOption,
    SitesOption,
    WorkersOption,
)

if TYPE_CHECKING:
    from monitornet.study.results import Result

MethodsOption = Annotated[
    list[str] | None,
    typer.Option("--methods", metavar="A,B", help="The methods, in place of search.methods."),
]


@contextmanager
def computing(cache: Path | None, workers: int | None, scheduler: str | None) -> Iterator[dict[str, Any]]:
    """The keywords that every study takes, with its progress shown on the terminal."""
    from monitornet.cli.progress import TerminalProgress

    with TerminalProgress().shown() as progress:
        yield {"cache": cache, "workers": workers, "scheduler": scheduler, "progress": progress}


def _finish(result: "Result", out: Path, as_json: bool, *, feasible: bool = True) -> None:
    from monitornet.cli.summaries import summarise
    from monitornet.cli.terminal import tell

    if as_json:
        print(result.to_json())
    else:
        summarise(result, out)
    if not feasible:
        tell("No network was found that meets the requirements. The outputs show the nearest one.")
        raise typer.Exit(ExitStatus.OUT_OF_REACH)


def _with_methods(sets: list[str] | None, methods: list[str] | None) -> list[str]:
    return [*(sets or ()), *([f"search.methods=[{','.join(options.names(methods))}]"] if methods else ())]


def design(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    sets: SetOption = None,
    methods: MethodsOption = None,
    out: OutOption = DEFAULT_OUT,
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate, place the sensors, validate and write the report."""
    overrides = options.overrides(_with_methods(sets, methods), rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.design(scenario, overrides, out=out, **how)
    _finish(result, out, as_json, feasible=result.feasible)


def evaluate(
    sites: SitesOption,
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    sets: SetOption = None,
    out: OutOption = DEFAULT_OUT / "evaluate",
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a network that exists, beside the best of its size."""
    overrides = options.overrides(sets, rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.evaluate(scenario, options.names(sites), overrides, out=out, **how)
    _finish(result, out, as_json)


def compare(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    seeds: Annotated[
        int, typer.Option("--seeds", metavar="N", help="How many times to run each method.")
    ] = 10,
    methods: MethodsOption = None,
    sets: SetOption = None,
    out: OutOption = DEFAULT_OUT,
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Set the methods side by side over repeated seeds."""
    overrides = options.overrides(_with_methods(sets, methods), rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.compare(scenario, overrides, seeds=seeds, out=out, **how)
    _finish(result, out, as_json, feasible=result.feasible)


def sweep(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    thresholds: Annotated[
        list[str] | None, typer.Option("--thresholds", metavar="A,B", help="Sensor thresholds in mg/L.")
    ] = None,
    counts: Annotated[
        list[str] | None, typer.Option("--counts", metavar="A,B", help="Numbers of sensors.")
    ] = None,
    reliabilities: Annotated[
        list[str] | None,
        typer.Option("--reliabilities", metavar="A,B", help="Least shares of spills to detect."),
    ] = None,
    methods: MethodsOption = None,
    sets: SetOption = None,
    out: OutOption = DEFAULT_OUT,
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Design over a grid of thresholds, counts and reliabilities.

    An axis that is not given keeps the scenario's value. With none given, the grid is the scenario's
    threshold times 1, 10 and 100, by its count and one more or fewer.
    """
    grid: dict[str, Any] = {
        "thresholds_mg_l": options.numbers("--thresholds", thresholds),
        "counts": options.whole_numbers("--counts", counts),
        "reliabilities": options.numbers("--reliabilities", reliabilities),
    }
    overrides = options.overrides(_with_methods(sets, methods), rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.sweep(scenario, overrides, out=out, **grid, **how)
    _finish(result, out, as_json, feasible=result.feasible)


def simulate(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    sets: SetOption = None,
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fill the cache with the scenario's runs."""
    with computing(cache, workers, scheduler) as how:
        result = monitornet.simulate(scenario, options.overrides(sets, rain_unit), **how)
    _finish(result, Path(), as_json)


def export(
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    detections: Annotated[
        Path | None,
        typer.Option("--detections", metavar="FILE.csv", help="The design runs' detection table."),
    ] = None,
    inp: Annotated[
        Path | None, typer.Option("--inp", metavar="FILE.inp", help="The SWMM model, for review in EPA SWMM.")
    ] = None,
    chama: Annotated[
        Path | None,
        typer.Option("--chama", metavar="DIR", help="The impact, scenario and sensor tables for Chama."),
    ] = None,
    sets: SetOption = None,
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the detections or the model for other programs."""
    overrides = options.overrides(sets, rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.export(scenario, overrides, detections=detections, inp=inp, chama=chama, **how)
    _finish(result, Path(), as_json)
