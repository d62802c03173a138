"""Stochastic approximation on a problem whose parameters are refitted as real data arrive.

E. Song and U. V. Shanbhag (2019), Stochastic approximation for simulation optimization under input
uncertainty with streaming data, Proceedings of the Winter Simulation Conference.
"""

import json
import math
from collections.abc import Callable, Sized
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitornet.stochopt.checks import require_count, require_positive
from monitornet.stochopt.gradients import GradientEstimator, default_estimator
from monitornet.stochopt.problem import BatchProblem, Problem
from monitornet.stochopt.run import Run
from monitornet.stochopt.spaces import require_box

STATE_FORMAT = 1


def root_schedule(data_count: int) -> int:
    """⌈√N⌉ − 1 steps in all after N data: enough to keep up with the parameters' own error (Remark 1)."""
    return math.isqrt(data_count - 1) if data_count else 0


@dataclass(frozen=True)
class StreamingState:
    """All that the scheme needs to carry on. Begin with `StreamingState.at(start)`."""

    solution: tuple[float, ...]
    parameters: tuple[float, ...] = ()
    data_count: int = 0
    epochs: int = 0
    steps: int = 0
    observations: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("data_count", "epochs", "steps", "observations", "seed"):
            require_count(name, getattr(self, name), 0)
            object.__setattr__(self, name, int(getattr(self, name)))
        for name in ("solution", "parameters"):
            values = np.array(getattr(self, name), dtype=float, ndmin=1)
            if values.ndim != 1 or not np.isfinite(values).all():
                raise ValueError(f"{name} must be a list of finite numbers, not {getattr(self, name)!r}")
            object.__setattr__(self, name, tuple(values.tolist()))

    @classmethod
    def at(cls, start: ArrayLike, *, seed: int = 0) -> "StreamingState":
        return cls(tuple(np.ravel(start).tolist()), seed=seed)

    def to_json(self) -> str:
        return json.dumps({"format": STATE_FORMAT, **asdict(self)})

    @classmethod
    def from_json(cls, text: str) -> "StreamingState":
        """Raises ValueError for anything that `to_json` did not write."""
        stored = json.loads(text)
        if not isinstance(stored, dict) or stored.get("format") != STATE_FORMAT:
            raise ValueError(f"not a streaming state of format {STATE_FORMAT}, which this version reads")
        try:
            return cls(**{name: stored[name] for name in cls.__dataclass_fields__})
        except (KeyError, TypeError) as error:
            raise ValueError(f"the streaming state is damaged: {error!r}") from error


@dataclass(frozen=True, kw_only=True)
class StreamingApproximation:
    """At each epoch, refit the parameters and take a few steps from where the last epoch ended (eq. 2).

    `problem(parameters)` poses the problem on a `Box`, and `fit(data)` estimates the parameters. Step j,
    counted over all epochs, has size 1 / (`convexity` · (j + `offset`)), where `convexity` is a lower bound
    on the objective's curvature (μ). `schedule(N)` is the number of steps due in all after N data, so an
    epoch may take none. Each step's random numbers depend on the seed and j alone: a resumed search goes as
    an unbroken one would.
    """

    problem: Callable[[tuple[float, ...]], Problem | BatchProblem]
    convexity: float
    fit: Callable[[Any], ArrayLike] | None = None
    gradient: GradientEstimator | None = None
    schedule: Callable[[int], int] = root_schedule
    offset: float = 0.0
    common_random_numbers: bool = True

    def __post_init__(self) -> None:
        require_positive("convexity", self.convexity)
        require_positive("offset", self.offset, or_zero=True)

    def update(self, state: StreamingState, data: Sized) -> StreamingState:
        """One epoch, given all the data so far."""
        if self.fit is None:
            raise TypeError("update needs fit; without it, pass your own estimate to advance")
        return self.advance(state, self.fit(data), len(data))

    def advance(self, state: StreamingState, parameters: ArrayLike, data_count: int) -> StreamingState:
        """One epoch, given parameters already fitted to `data_count` data."""
        if data_count < state.data_count:
            raise ValueError(
                f"the data have shrunk from {state.data_count} to {data_count}: pass all of them"
            )
        fitted = StreamingState(state.solution, tuple(np.ravel(parameters).tolist())).parameters
        problem = self.problem(fitted)
        if problem.constraints:
            raise ValueError("the streaming scheme takes no noisy constraints: price them into the objective")
        box = require_box(problem.space, "StreamingApproximation")
        estimator = self.gradient or default_estimator(problem)
        point = box.starting_point(state.solution)
        steps, observations = max(state.steps, self.schedule(data_count)), state.observations
        for step in range(state.steps + 1, steps + 1):
            run = Run(
                problem,
                iterations=1,
                seed=[state.seed, step],
                common_random_numbers=self.common_random_numbers,
            )
            slope = estimator.estimate(run, box, point, step)
            point = box.project(point - slope.gradients[0] / (self.convexity * (step + self.offset)))
            observations += run.spent
        epochs = state.epochs + (data_count > state.data_count)
        return StreamingState(
            tuple(point.tolist()), fitted, data_count, epochs, steps, observations, state.seed
        )
