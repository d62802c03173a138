"""The detection table as the input of Chama's `ImpactFormulation`."""

from pathlib import Path

import numpy as np

from monitornet.detection.table import DetectionTable
from monitornet.files.csv_writing import write_csv
from monitornet.placement.compact import compact_form
from monitornet.placement.problem import Problem


def write_chama_tables(problem: Problem, table: DetectionTable, folder: Path) -> tuple[Path, ...]:
    """Write impact.csv, scenario.csv and sensor.csv, for the candidate sites and with impacts in minutes.

    A miss costs `goal.miss_price_min`, or else ten times the slowest detection. Scenarios are named by run
    and spill, both counted from 0.
    """
    form, sites = compact_form(table, problem.candidates), problem.candidates
    price_min = problem.goal.miss_price_min
    price_min = form.deterrent_price_min if price_min is None else price_min
    in_run = np.arange(table.spill_count) - np.searchsorted(table.run, table.run)
    names = [f"run{run}_spill{spill}" for run, spill in zip(table.run.tolist(), in_run.tolist(), strict=True)]
    spill = np.repeat(np.arange(table.spill_count), np.diff(form.offsets))
    impact, scenario, sensor = (folder / f"{name}.csv" for name in ("impact", "scenario", "sensor"))
    write_csv(
        impact,
        ["Scenario", "Sensor", "Impact"],
        ((names[s], sites[j], t) for s, j, t in zip(spill, form.row_site, form.row_minutes, strict=True)),
    )
    write_csv(
        scenario,
        ["Scenario", "Undetected Impact", "Probability"],
        ((name, price_min, weight) for name, weight in zip(names, form.weight, strict=True) if weight > 0),
    )
    write_csv(sensor, ["Sensor", "Cost"], zip(sites, problem.rules.cost, strict=True))
    return impact, scenario, sensor
