"""What an experiment is: rival methods, each giving a curve for a seed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

POINTS = 50


@dataclass(frozen=True)
class Method:
    """`replicate(seed)` gives a value at each of the experiment's `ticks`."""

    name: str
    replicate: Callable[[int], Sequence[float]]
    reference: str = ""
    per_round: int = 1
    share: bool = False  # its values are 0 or 1


@dataclass(frozen=True)
class Experiment:
    """Experiments with one `figure` are drawn as its panels. The table shows the values at `shown`."""

    key: str
    title: str
    methods: Sequence[Method]
    measure: str
    figure: str | None = None
    ticks: Sequence[int] = (0,)
    tick_label: str = "observations"
    shown: Sequence[int] = ()
    reference_label: str = "Published"
    logarithmic: bool = False


def ticks_to(budget):
    return [budget * point // POINTS for point in range(1, POINTS + 1)]
