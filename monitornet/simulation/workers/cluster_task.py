"""What runs inside a Dask worker. SWMM itself runs in child processes, one for each busy thread."""

import socket
import threading
from dataclasses import dataclass, field

from monitornet.errors import InputError
from monitornet.simulation.job import METHOD_VERSION, RunJob, engine_version
from monitornet.simulation.workers.outcomes import Outcome
from monitornet.simulation.workers.pool import ProcessPool

_IDLE_LIMIT_S = 300


@dataclass
class _Study:
    pool: ProcessPool = field(default_factory=ProcessPool)
    running: int = 0
    expiry: threading.Timer | None = None


_lock = threading.Lock()
_studies: dict[str, _Study] = {}


def software() -> str:
    """The versions that decide a run's result."""
    return f"{engine_version()} with version {METHOD_VERSION} of monitornet's simulation"


def simulate(job: RunJob, study_id: str, expected_software: str) -> Outcome:
    # The run is stored under a key that names the client's engine, so no other engine may do it.
    if software() != expected_software:
        raise InputError(
            f"The Dask worker on {socket.gethostname()} has {software()}, but this machine has "
            f"{expected_software}. Install the same versions on both."
        )
    with _lock:
        study = _studies.setdefault(study_id, _Study())
        study.running += 1
        if study.expiry:
            study.expiry.cancel()
    try:
        return study.pool.run(job)
    finally:
        with _lock:
            study.running -= 1
            if study.running == 0:  # a client that is killed never calls `end_study`
                study.expiry = threading.Timer(_IDLE_LIMIT_S, end_study, [study_id])
                study.expiry.daemon = True
                study.expiry.start()


def end_study(study_id: str) -> None:
    with _lock:
        study = _studies.pop(study_id, None)
    if study:
        study.pool.close()
