"""Where to put a few sensors on a river so that spills are caught soon and reliably.

    import monitornet

    result = monitornet.design("scenario.yaml", out="results")
    print(result.sites, result.validation.mean_detection_min, result.validation.reliability)

The names in `__all__` and the package `monitornet.stochopt` are public. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from monitornet.errors import InputError, MonitornetError, SimulationError, StorageError

if TYPE_CHECKING:
    from monitornet.study import Progress, compare, design, evaluate, export, simulate, sweep, tune

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "MonitornetError",
    "Progress",
    "SimulationError",
    "StorageError",
    "compare",
    "design",
    "evaluate",
    "export",
    "simulate",
    "sweep",
    "tune",
]


def __getattr__(name: str) -> Any:
    """Load the study on first use, so that `--help`, the workers and `stochopt` do not pay for it."""
    if name in __all__:
        return getattr(import_module("monitornet.study"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
