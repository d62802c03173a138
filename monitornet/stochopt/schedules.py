"""Numbers that change with the iteration, such as step sizes. Any function of n = 1, 2, ... will do."""

from collections.abc import Callable
from dataclasses import dataclass

from monitornet.stochopt.checks import require_positive

Schedule = Callable[[int], float]


@dataclass(frozen=True)
class Decay:
    """`scale` / (n + `offset`) ** `power`. A power of 0 gives a constant."""

    scale: float
    power: float = 1.0
    offset: float = 0.0

    def __post_init__(self) -> None:
        require_positive("scale", self.scale)
        require_positive("power", self.power, or_zero=True)
        require_positive("offset", self.offset, or_zero=True)

    def __call__(self, n: int) -> float:
        return float(self.scale / (n + self.offset) ** self.power)
