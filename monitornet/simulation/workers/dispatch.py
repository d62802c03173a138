"""Keeping workers busy with a stream of jobs, and trying a failed job again."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from monitornet.simulation.job import RunJob
from monitornet.simulation.workers.outcomes import Failed, Outcome

_POLL_S = 0.25  # Windows delivers Ctrl-C only between waits


class Workers(Protocol):
    def slots(self) -> int:
        """How many runs can go on at once."""

    def window(self) -> int:
        """How many jobs to keep submitted."""

    def submit(self, job: RunJob) -> Future[Outcome]:
        """Try a job once. The future raises an error that a second try would not mend."""

    def close(self) -> None:
        """Stop all runs and leave nothing behind."""


def dispatch(
    jobs: Iterable[RunJob], workers: Workers, warn: Callable[[str], None]
) -> Iterator[tuple[RunJob, Outcome]]:
    """Yield each job as it finishes, or fails for the second time. Jobs are drawn only as they are needed."""
    waiting = iter(jobs)
    upcoming = next(waiting, None)
    running: dict[Future[Outcome], RunJob] = {}
    tried_again: set[str] = set()
    while upcoming is not None or running:
        window = workers.window()
        while upcoming is not None and len(running) < window:
            running[workers.submit(upcoming)] = upcoming
            upcoming = next(waiting, None)
        done, _ = wait(running, _POLL_S, FIRST_COMPLETED)
        for future in sorted(done, key=_went_wrong):  # so that finished runs are stored before an error
            job, outcome = running.pop(future), future.result()
            if isinstance(outcome, Failed) and job.key not in tried_again:
                tried_again.add(job.key)
                warn(f"{job.label.capitalize()} failed and is tried again. {outcome.reason}")
                running[workers.submit(job)] = job
            else:
                yield job, outcome


def _went_wrong(future: Future[Outcome]) -> bool:
    return future.exception() is not None or isinstance(future.result(), Failed)
