"""The time that a run has taken, without the time that numba took to compile its kernels or to load them."""

import time
from collections.abc import Callable

from numba.core import event

from monitornet.simulation.workers.outcomes import SET_UP_LIMIT_S


class Stopwatch(event.Listener):  # type: ignore[misc]
    """Calls `allow(seconds)` whenever the time left for the run changes other than by passing."""

    def __init__(self, allow: Callable[[float], None]) -> None:
        self._allow = allow
        self._limit_s = self._started = self._paused = 0.0
        self._depth = 0
        event.register("numba:compiler_lock", self)

    def start(self, limit_s: float) -> None:
        self._limit_s, self._started = limit_s, time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._paused = time.perf_counter()
            self._allow(SET_UP_LIMIT_S)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._started += time.perf_counter() - self._paused
            self._allow(max(self._limit_s - self.seconds, 0.0))
