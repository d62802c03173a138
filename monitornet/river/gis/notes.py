"""What the reader tells the user beside the river itself."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from monitornet.errors import InputError

_MOST_FAULTS = 20


@dataclass
class Notes:
    """`estimates` says what was filled in or left out, `warnings` what the user should check."""

    path: Path
    estimates: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def error(self, fault: str) -> InputError:
        """An error for this fault and all that were noted before it."""
        self.faults.append(fault)
        return self._error()

    def refuse_if_faulty(self) -> None:
        if self.faults:
            raise self._error()

    def _error(self) -> InputError:
        shown = self.faults[:_MOST_FAULTS]
        if len(self.faults) > len(shown):
            shown.append(f"there are {len(self.faults) - len(shown):,} more faults.")
        return InputError(*(f"{self.path}: {fault}" for fault in shown))


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(number: int, noun: str) -> str:
    plural = "es" if noun.endswith("ch") else "s"
    return f"{int(number):,} {noun}{'' if number == 1 else plural}"


def figure(value: float) -> str:
    """At least three significant digits, with no exponent for large values."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
