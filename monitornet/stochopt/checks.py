"""Checks of the numbers that callers pass, with messages that name the argument."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real


def require_count(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")


def require_positive(name: str, value: object, *, or_zero: bool = False) -> None:
    if not (
        isinstance(value, Real) and math.isfinite(value) and (float(value) > 0 or (or_zero and value == 0))
    ):
        raise ValueError(
            f"{name} must be a finite number {'of at least' if or_zero else 'above'} 0, not {value!r}"
        )


def require_share(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}")


def require_choice(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def one_for_each(
    name: str, value: float | Iterable[float], constraints: int, *, or_zero: bool = False
) -> list[float]:
    """A positive setting that is given once for all constraints, or once for each."""
    values = list(value) if isinstance(value, Iterable) else [value] * constraints
    if len(values) != constraints:
        raise ValueError(f"{name} has {len(values)} value(s) for {constraints} constraint(s)")
    for each in values:
        require_positive(name, each, or_zero=or_zero)
    return values
