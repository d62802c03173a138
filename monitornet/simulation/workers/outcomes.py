"""What comes back from one try at a run."""

from dataclasses import dataclass, field

# For a worker to start, or to compile a kernel. Neither counts against the time limit of a run.
SET_UP_LIMIT_S = 600.0


@dataclass(frozen=True)
class Finished:
    """A run's cache entry. `warm` is False for a process's first run, which is a little slower."""

    entry: bytes
    seconds: float
    warm: bool


@dataclass(frozen=True)
class Failed:
    """A try that may be worth repeating, with the model and report that it left."""

    reason: str
    files: dict[str, bytes] = field(default_factory=dict)


Outcome = Finished | Failed
