"""Workers on this machine."""

import math
import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from monitornet.simulation.job import RunJob
from monitornet.simulation.workers.outcomes import Outcome
from monitornet.simulation.workers.pool import ProcessPool


def usable_cores() -> int:
    """The cores that this process may use, which a batch system or a container may limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text(encoding="ascii").split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


class LocalWorkers:
    """Up to `count` processes, each started when it is first needed and watched by a thread."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ProcessPool()
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="monitornet-worker")

    def slots(self) -> int:
        return self._count

    def window(self) -> int:
        return self._count

    def submit(self, job: RunJob) -> Future[Outcome]:
        return self._threads.submit(self._pool.run, job)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
