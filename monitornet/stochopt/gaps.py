"""Confidence bounds on how far a solution is from the true optimum (Kim and Henderson 2008, section 5).

On average the minimum of a sample mean lies below the true minimum. So a candidate's sample mean, less the
minimum on the same sample, overstates its gap. The procedures with one and two replications are those of
Bayraksan and Morton, which the survey cites.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.arrays import Floats
from monitornet.stochopt.checks import require_count, require_share
from monitornet.stochopt.problem import BatchProblem, Problem
from monitornet.stochopt.run import Run, Seed
from monitornet.stochopt.sample_average import FIRST_REACH, SamplePath
from monitornet.stochopt.spaces import Box, Region

MOST_ENUMERATED = 100_000
TOLERANCE = 1e-5


@dataclass(frozen=True)
class GapBound:
    """The gap is at most `upper` with about this one-sided `confidence`. `estimate` is biased high."""

    estimate: float
    upper: float
    confidence: float


def gap_from_batches(gaps: ArrayLike, confidence: float = 0.95) -> GapBound:
    """Many replications: each gap is the candidate's mean less the minimum, on one independent sample."""
    values = _finite(gaps, "gaps")
    return _bound(float(values.mean()), float(values.var(ddof=1)), len(values), confidence)


def gap_from_differences(samples: Sequence[ArrayLike], confidence: float = 0.95) -> GapBound:
    """One or two replications: for each sample, the candidate's observations less its minimiser's, in pairs.

    At a few hundred observations these cover the gap less often than stated: about 0.89 and 0.92 for 0.95.
    """
    parts = [_finite(sample, "each sample") for sample in samples]
    if not parts:
        raise ValueError("give at least one sample of differences")
    mean, variance = np.mean([(part.mean(), part.var(ddof=1)) for part in parts], axis=0).tolist()
    return _bound(mean, variance, sum(map(len, parts)), confidence)


def gap_bound(
    problem: Problem | BatchProblem,
    candidate: Any,
    sample_size: int,
    *,
    replications: int = 30,
    confidence: float = 0.95,
    seed: Seed = 0,
) -> GapBound:
    """Solve `replications` sample-average problems, and bound the candidate's gap by them.

    Each has `sample_size` observations, but two share that many. A finite space is enumerated. A `Box` is
    searched locally, so there the bound holds only if the sample problems have no other local minimum.
    """
    require_count("replications", replications)
    require_count("sample_size", sample_size, {1: 2, 2: 4}.get(replications, 1))
    require_share("confidence", confidence)
    if problem.constraints:
        raise ValueError("the gap bounds do not hold under noisy constraints")
    # Its own seed sequence, so that the samples differ from those of a search with the same seed.
    run = Run(problem, iterations=1, seed=np.random.default_rng(seed))
    size = sample_size // 2 if replications == 2 else sample_size
    differences = [_differences(run, candidate, size) for _ in range(replications)]
    if replications <= 2:
        return gap_from_differences(differences, confidence)
    return gap_from_batches([sample.mean() for sample in differences], confidence)


def _differences(run: Run, candidate: Any, size: int) -> Floats:
    space = run.problem.space
    if isinstance(space, Box):
        point = space.starting_point(candidate)
        path = SamplePath(run, space, size)
        path.minimise(point, FIRST_REACH, TOLERANCE)
        own, least = path.rows_at(point), path.rows
    elif isinstance(space, Region) and space.size <= MOST_ENUMERATED:
        if candidate not in space:
            raise ValueError(f"the candidate {candidate!r} is not in the space")
        number = run.new_sample()
        samples = (run.sample(solution, size, number) for solution in space.sample(space.size, run.rng))
        own, least = run.sample(candidate, size, number), min(samples, key=lambda rows: float(rows.sum()))
    else:
        raise TypeError(
            f"gap_bound needs a Box or at most {MOST_ENUMERATED} solutions; "
            "solve the samples yourself and use gap_from_batches"
        )
    return own[:, 0] - least[:, 0]


def _finite(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or len(array) < 2 or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of at least two finite numbers")
    return array


def _bound(mean: float, variance: float, count: int, confidence: float) -> GapBound:
    from scipy.special import stdtrit

    require_share("confidence", confidence)
    return GapBound(
        mean, mean + float(stdtrit(count - 1, confidence)) * math.sqrt(variance / count), confidence
    )
