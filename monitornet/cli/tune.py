"""The `tune` command."""

from pathlib import Path
from typing import Annotated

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
from monitornet.cli.studies import computing


def tune(
    sites: SitesOption,
    scenario: ScenarioArgument = DEFAULT_SCENARIO,
    incidents: Annotated[
        Path | None,
        typer.Option("--incidents", metavar="LOG.csv", help="A log of real spills, with a column mass_kg."),
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(
            "--state",
            metavar="FILE",
            help="Where --incidents keeps its state. Default: tune-state.json in --out.",
        ),
    ] = None,
    restart: Annotated[
        bool, typer.Option("--restart", help="Begin afresh, and replace the saved state.")
    ] = False,
    sets: SetOption = None,
    out: OutOption = DEFAULT_OUT / "tune",
    cache: CacheOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    rain_unit: RainUnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose a detection limit for each sensor.

    It finds the cheapest instruments on the scenario's tuning.prices that keep the reliability and the mean
    time. With --incidents, it minimises their price plus tuning.miss_cost for each of the
    tuning.expected_spills that is missed, for spill sizes fitted to the log.
    """
    from monitornet.cli.terminal import tell
    from monitornet.cli.tune_summary import summarise_tuning

    overrides = options.overrides(sets, rain_unit)
    with computing(cache, workers, scheduler) as how:
        result = monitornet.tune(
            scenario,
            options.names(sites),
            overrides,
            incidents=incidents,
            state=state,
            restart=restart,
            out=out,
            **how,
        )
    if as_json:
        print(result.to_json())
    else:
        summarise_tuning(result, out)
    if incidents is None and not result.feasible:
        tell("No limits were found that meet the requirements. The outputs show the nearest ones.")
        raise typer.Exit(ExitStatus.OUT_OF_REACH)
