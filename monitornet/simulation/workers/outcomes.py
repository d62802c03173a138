"""What comes back from one try at a run."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Finished:
    """A run's cache entry. `warm` is False for a process's first run, which also loads and compiles code."""

    entry: bytes
    seconds: float
    warm: bool


@dataclass(frozen=True)
class Failed:
    """A try that may be worth repeating, with the model and report that it left."""

    reason: str
    files: dict[str, bytes] = field(default_factory=dict)


Outcome = Finished | Failed
