"""One worker process, as its parent sees it."""

import os
import pickle
import shutil
import signal
import site
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

import monitornet
from monitornet.errors import MonitornetError, SimulationError
from monitornet.simulation.job import RunJob
from monitornet.simulation.workers import child
from monitornet.simulation.workers.outcomes import SET_UP_LIMIT_S, Failed, Finished, Outcome
from monitornet.simulation.workers.scratch import files_to_inspect, make_scratch, storage_fault

# SWMM leaks a file handle in each run with a rain file, and macOS allows a process 256.
RUNS_PER_PROCESS = 200
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class WorkerProcess:
    """Simulates one run at a time. Any thread may `kill` it; the rest is for the thread that uses it."""

    def __init__(self) -> None:
        self._scratch = make_scratch()
        self._runs = 0
        self._ready = False
        self._timed_out = False
        try:
            self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
            self._process = _start(self._scratch, self._log)
        except OSError as error:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise SimulationError(
                f"A worker process cannot be started ({error}). Use fewer workers."
            ) from error
        self._requests = cast("IO[bytes]", self._process.stdin)
        self._answers = cast("IO[bytes]", self._process.stdout)

    @property
    def usable(self) -> bool:
        return self._runs < RUNS_PER_PROCESS and self._process.poll() is None

    def run(self, job: RunJob) -> Outcome:
        """Try the job once. Unless it finishes, the process is ended, as SWMM's state is then in doubt."""
        self._runs += 1
        answer = self._ask(job)
        if isinstance(answer, Finished):
            return answer
        if answer is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)  # it may close its pipe a moment before it has an exit status
        self.kill()
        self._process.wait()
        answer = answer or storage_fault(self._scratch) or Failed(self._cause_of_death(job.time_limit_s))
        if isinstance(answer, MonitornetError):
            raise answer
        return Failed(answer.reason, files_to_inspect(self._scratch))

    def kill(self) -> None:
        with suppress(OSError):
            self._process.kill()

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()
        self.kill()
        self._process.wait()
        self._answers.close()
        self._log.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _ask(self, job: RunJob) -> Outcome | MonitornetError | None:
        """The process's answer, or None if it ended without one."""
        if not self._ready and not self._await_ready():
            return None
        alarm = self._alarm(job.time_limit_s)
        try:
            pickle.dump(job, self._requests)
            self._requests.flush()
            while isinstance(message := pickle.load(self._answers), float):
                alarm.cancel()
                alarm = self._alarm(message)
            return cast("Outcome | MonitornetError", message)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        finally:
            alarm.cancel()

    def _await_ready(self) -> bool:
        alarm = self._alarm(SET_UP_LIMIT_S)
        # A site's own start-up script may print before the worker has taken over the pipe.
        self._ready = any(line.endswith(child.READY) for line in self._answers)
        alarm.cancel()
        return self._ready

    def _alarm(self, seconds: float) -> threading.Timer:
        timer = threading.Timer(seconds, self._time_out)
        timer.daemon = True
        timer.start()
        return timer

    def _time_out(self) -> None:
        self._timed_out = True
        self.kill()

    def _cause_of_death(self, time_limit_s: float) -> str:
        if self._timed_out and self._ready:
            return (
                f"It was stopped at the time limit of {time_limit_s:g} s. If the model is only slow, raise "
                "`simulation.run_time_limit_s`."
            )
        status = self._process.returncode
        how = f"exit status {status}"
        with suppress(ValueError):
            how = f"signal {signal.Signals(-status).name}"
        if how.endswith("SIGKILL"):
            how += "; if memory ran out, use fewer workers"
        self._log.seek(0)
        last_words = self._log.read().decode("utf-8", "replace").strip().splitlines()[-3:]
        when = "" if self._ready else " as it started"
        return "\n".join([f"Its worker process died{when} ({how}).", *last_words])


def _start(scratch: Path, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    # In a process group of its own, a worker does not hear the terminal's Ctrl-C even while it starts.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", child.__name__, scratch.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        cwd=scratch,
        env=_environment(scratch),
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _environment(scratch: Path) -> dict[str, str]:
    """Ours, with one thread for each numerical library and a path to this very copy of the package."""
    path = [str(Path(part).absolute()) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    home = Path(monitornet.__file__).absolute().parent.parent
    if home not in map(Path, site.getsitepackages()):
        path.insert(0, str(home))
    environment = {**os.environ, **{f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD}}
    environment |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(scratch))  # SWMM makes temporary files
    environment["PYTHONPATH"] = os.pathsep.join(path)
    if environment.get("NUMBA_CACHE_DIR"):
        environment["NUMBA_CACHE_DIR"] = str(Path(environment["NUMBA_CACHE_DIR"]).absolute())
    return environment
