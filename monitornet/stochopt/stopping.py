"""Rules that end a search before its budget does. Any function of a `Step` is one."""

import numpy as np

from monitornet.stochopt.checks import require_count, require_positive
from monitornet.stochopt.result import Step


class Settled:
    """Stop once the search has stood still for `repeats` iterations in a row (Park 2013, section 3.2.4).

    It stands still when its answer is unchanged, the answer's score has moved by less than `tolerance`, and
    the promising region is a single solution. The rule must see every step, so call it first in an `and`.
    """

    def __init__(self, repeats: int = 10, tolerance: float = 0.5) -> None:
        require_count("repeats", repeats)
        require_positive("tolerance", tolerance)
        self.repeats = repeats
        self.tolerance = tolerance
        self._last: Step | None = None
        self._streak = 0

    def __call__(self, step: Step) -> bool:
        last, self._last = self._last, step
        still = (
            last is not None
            and step.iteration == last.iteration + 1
            and step.focused
            and _same(step.solution, last.solution)
            and (step.score == last.score or abs(step.score - last.score) < self.tolerance)
        )
        self._streak = self._streak + 1 if still else 0
        return self._streak >= self.repeats


def _same(first: object, second: object) -> bool:
    return first is second or bool(np.all(first == second))
