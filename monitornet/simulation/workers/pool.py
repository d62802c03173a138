"""Worker processes that stay alive from one run to the next."""

import threading

from monitornet.simulation.job import RunJob
from monitornet.simulation.workers.outcomes import Failed, Outcome
from monitornet.simulation.workers.process import WorkerProcess


class ProcessPool:
    """Lends a process to each thread that calls `run`, so no process ever holds two simulations."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._closed = False

    def run(self, job: RunJob) -> Outcome:
        worker = self._borrow()
        if worker is None:
            return Failed("The study was stopped.")
        try:
            return worker.run(job)
        finally:
            self._give_back(worker)

    def close(self) -> None:
        """End every process. A thread that is still in `run` returns at once and cleans up."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
            for worker in self._busy:
                worker.kill()
        for worker in idle:
            worker.close()

    def _borrow(self) -> WorkerProcess | None:
        with self._lock:
            if self._closed:
                return None
            while self._idle and not self._idle[-1].usable:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else WorkerProcess()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: WorkerProcess) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.usable and not self._closed:
                self._idle.append(worker)
                return
        worker.close()
