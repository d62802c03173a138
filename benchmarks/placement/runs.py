"""How many of 1,000 Altamaha runs each method uses, and how its networks do on the validation runs.

python -m benchmarks.placement.runs [--seeds 5] [--validation-runs 100]
"""

import argparse
from statistics import median

from benchmarks.placement.altamaha import THRESHOLDS_MG_L, Rows, tables, timed, warm_up
from monitornet.detection.measures import average, paired_difference

RUNS = 1000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--validation-runs", type=int, default=100)
    parser.add_argument("--methods", nargs="+", default=["np-pfm", "np-pfm-2013", "exact"])
    parser.add_argument("--counts", nargs="+", type=int, default=[5])
    parser.add_argument("--scenario", default="altamaha")
    options, rows = parser.parse_args(), Rows("placement_runs")
    for threshold_mg_l in THRESHOLDS_MG_L:
        base, table, validation = tables(threshold_mg_l, RUNS, options.validation_runs, options.scenario)
        warm_up(base, table)
        for count in options.counts:
            problem, networks = base.changed(count=count), {}
            for method in ["ga", *options.methods]:
                seeds = range(1, 2 if method == "exact" else options.seeds + 1)
                found = [timed(method, problem, table, seed=seed) for seed in seeds]
                networks[method] = [placement.sites for placement, _ in found]
                against_ga = paired_difference(
                    validation, networks[method], networks["ga"], problem.yardstick
                )
                rows.add(
                    threshold_mg_l=threshold_mg_l,
                    sensors=count,
                    method=method,
                    median_runs=median(placement.runs_used for placement, _ in found),
                    most_runs=max(placement.runs_used for placement, _ in found),
                    feasible=sum(
                        not problem.unmet(problem.measure(table, sites)) for sites in networks[method]
                    ),
                    validated_min=average(validation, networks[method], problem.yardstick).value,
                    reliability=average(validation, networks[method], problem.yardstick, "reliability").value,
                    less_ga_low_min=against_ga.ci[0],
                    less_ga_high_min=against_ga.ci[1],
                    median_cpu_s=median(seconds for _, seconds in found),
                )


if __name__ == "__main__":
    main()
