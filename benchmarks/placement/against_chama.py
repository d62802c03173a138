"""Chama and `exact` on the same Altamaha table, with the penalised mean. Chama reads our export.

python -m benchmarks.placement.against_chama [--runs 40] [--counts 5]
"""

import argparse
import tempfile
import time
from pathlib import Path

import chama
import pandas as pd

from benchmarks.placement.altamaha import THRESHOLDS_MG_L, Rows, tables, timed, warm_up
from monitornet.placement.chama import write_chama_tables

# The length of a run: Chama would count any later detection as a miss.
MISS_PRICE_MIN = 40 * 24 * 60


def solve_with_chama(problem, table):
    with tempfile.TemporaryDirectory() as folder:
        impact, scenario, _ = (
            pd.read_csv(path, dtype={"Scenario": object, "Sensor": object})
            for path in write_chama_tables(problem, table, Path(folder))
        )
    started = time.process_time()
    result = chama.optimize.ImpactFormulation().solve(
        impact=impact,
        scenario=scenario,
        sensor_budget=problem.sensors.count,
        use_scenario_probability=True,
        mip_solver_name="appsi_highs",
    )
    return result, time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--counts", nargs="+", type=int, default=[5])
    options, rows = parser.parse_args(), Rows("placement_chama")
    goal = {"goal.objective": "penalised_mean", "goal.miss_price_min": MISS_PRICE_MIN}
    for threshold_mg_l in THRESHOLDS_MG_L:
        base, table, _ = tables(threshold_mg_l, options.runs, **goal)
        warm_up(base, table)
        for count in options.counts:
            problem = base.changed(count=count, min_reliability=0)
            ours, our_s = timed("exact", problem, table)
            theirs, their_s = solve_with_chama(problem, table)
            rows.add(
                threshold_mg_l=threshold_mg_l,
                sensors=count,
                spills=table.spill_count,
                proven=ours.proven_optimal,
                our_min=ours.bound,
                chama_min=float(theirs["Objective"]),
                same_sites=set(theirs["Sensors"]) == set(ours.sites),
                our_cpu_s=our_s,
                chama_cpu_s=their_s,
                times_quicker=their_s / our_s,
            )


if __name__ == "__main__":
    main()
