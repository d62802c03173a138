"""Tables with 95% intervals, and plots, from the stored replications."""

import math
import re
from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from scipy.stats import binomtest, sem, t

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
# A penalty keeps its colour in every plot; a dashed line adds an adaptive allocation to it.
PENALTY_COLOURS = dict(zip(["PS_f2", "PS_f1", "APS_c", "PS_c2", "PS_c1"], COLOURS, strict=False))
POOLS = {
    "ACF, with and without ABA": ["ACF", "ACF + ABA"],
    "every penalty with memory, without ABA": list(PENALTY_COLOURS),
    "APS_c and PS_f2, without ABA": ["APS_c", "PS_f2"],
    "APS_c and PS_f2, with ABA": ["APS_c + ABA", "PS_f2 + ABA"],
}


def curves_of(stored, experiment, method):
    return np.array(
        [curve for batch in stored[experiment.key, method.name].values() for curve in batch["curves"]]
    )


def interval(values, share):
    """Wilson's interval for a share, and Student's for a mean."""
    mean = values.mean()
    if share:
        low, high = binomtest(int(values.sum()), len(values)).proportion_ci(method="wilson")
        return f"{mean:.2f} ({low:.2f} to {high:.2f})"
    half = t.ppf(0.975, len(values) - 1) * sem(values) if len(values) > 1 else 0
    if not half:
        return f"{mean:.4g}"
    digits = max(0, 1 - math.floor(math.log10(half)))
    return f"{mean:.{digits}f} ± {half:.{digits}f}"


def table(stored, experiment):
    shown = experiment.shown or experiment.ticks[-1:]
    heads = [f"{tick:,} {experiment.tick_label}" if tick else "Here" for tick in shown]
    rows = [["Method", "Runs", *heads, experiment.reference_label], ["---"] * (3 + len(heads))]
    for method in experiment.methods:
        curves = curves_of(stored, experiment, method)
        if len(curves):
            cells = [interval(curves[:, list(experiment.ticks).index(tick)], method.share) for tick in shown]
            rows.append([method.name, f"{len(curves):,}", *cells, method.reference])
    return "\n".join([f"**{experiment.title}**: {experiment.measure}", "", *_markdown(rows)])


def pooled(stored, experiments):
    """The hard problems' runs, gathered by kind of method: a single method has too few to judge by."""
    problems = [each for each in experiments.values() if each.figure == "tight"]
    rows = [["Methods", *(each.title for each in problems)], ["---"] * (1 + len(problems))]
    for label, names in POOLS.items():
        pools = [
            np.concatenate([curves_of(stored, each, m)[:, -1] for m in each.methods if m.name in names])
            for each in problems
        ]
        rows.append([label, *(f"{interval(pool, share=True)} of {len(pool)}" for pool in pools)])
    return "\n".join(_markdown(rows))


def _markdown(rows):
    return ["| " + " | ".join(row) + " |" for row in rows]


def totals(stored):
    seconds = sum(batch["seconds"] for batches in stored.values() for batch in batches.values())
    rounds = min((len(batches) for batches in stored.values() if batches), default=0)
    return (
        f"The figures on this page come from {rounds} full rounds and {seconds / 60:.0f} minutes of CPU time."
    )


def fill_page(page, stored, experiments):
    """Replace what stands between `<!-- key -->` and `<!-- end -->` with that experiment's table."""

    def block(match):
        key = match[1]
        summaries = {"totals": totals(stored), "pooled": pooled(stored, experiments)}
        body = summaries.get(key) or table(stored, experiments[key])
        return f"<!-- {key} -->\n{body}\n\n<!-- end -->"

    text = re.sub(
        r"<!-- (\S+) -->\n.*?<!-- end -->", block, page.read_text(encoding="utf-8"), flags=re.DOTALL
    )
    page.write_text(text, encoding="utf-8")


def draw(folder, stored, experiments):
    figures = defaultdict(list)
    for experiment in experiments:
        if experiment.figure and stored[experiment.key, experiment.methods[0].name]:
            figures[experiment.figure].append(experiment)
    for name, panels in figures.items():
        figure = Figure(figsize=(4.3 * len(panels), 4.4), layout="constrained")
        for axes, experiment in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
            _draw_panel(axes, stored, experiment)
        figure.savefig(folder / f"papers-{name}.png", dpi=90)


def _draw_panel(axes, stored, experiment):
    for place, method in enumerate(experiment.methods):
        curves = curves_of(stored, experiment, method)
        if len(curves):
            penalty, _, allocation = method.name.partition(" + ")
            colour = PENALTY_COLOURS.get(penalty, "black") if method.share else COLOURS[place]
            axes.plot(
                experiment.ticks,
                curves.mean(axis=0),
                "--" if allocation else "-",
                color=colour,
                label=method.name,
            )
    axes.set_title(experiment.title, fontsize=11)
    axes.set(xlabel=experiment.tick_label, ylabel=experiment.measure, xlim=(0, None))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    if experiment.methods[0].share:
        axes.set_ylim(-0.02, 1.02)
    if experiment.logarithmic:
        axes.set_yscale("log")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    columns = 3 if len(experiment.methods) % 3 == 0 else 2
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=columns, fontsize=8, frameon=False)
