"""What the benchmarks on the Altamaha share."""

import csv
import time
from pathlib import Path

from monitornet.placement.placing import place
from monitornet.placement.runs import StoredRuns
from monitornet.placement.settings import SearchSettings
from monitornet.study.session import Computing, open_study

ROOT = Path(__file__).parents[2]
THRESHOLDS_MG_L = (0.0001, 0.05)


def tables(threshold_mg_l, runs=60, validation_runs=30, scenario="altamaha", **overrides):
    """The problem with its design and validation tables. Runs that the default cache lacks are simulated."""
    overrides |= {
        "sensors.threshold_mg_l": threshold_mg_l,
        "simulation.runs": runs,
        "simulation.validation_runs": validation_runs,
    }
    with open_study(ROOT / "scenarios" / f"{scenario}.yaml", overrides, Computing()) as study:
        problem = study.problem
        return problem, study.design_table(problem), study.validation_table(problem)


def timed(method, problem, table, time_limit_s=3600, **settings):
    """The placement and its CPU seconds. The long time limit keeps a busy machine from cutting it short."""
    started = time.process_time()
    placement = place(
        method, problem, StoredRuns(table), SearchSettings(time_limit_s=time_limit_s, **settings)
    )
    return placement, time.process_time() - started


def warm_up(problem, table):
    """Keep imports and the loading of kernels out of the timings."""
    for method in ("exact", "np-pfm"):
        timed(method, problem.changed(count=1, min_reliability=0), table.runs(0, 2))


class Rows:
    """Prints each row of results, and keeps them all in benchmarks/out/NAME.csv."""

    def __init__(self, name):
        self.path = ROOT / "benchmarks" / "out" / f"{name}.csv"
        self.path.parent.mkdir(exist_ok=True)
        self.rows = []

    def add(self, **row):
        self.rows.append(row)
        cells = (
            f"{key}={value:.6g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in row.items()
        )
        print(*cells, flush=True)
        with self.path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(row))
            writer.writeheader()
            writer.writerows(self.rows)
