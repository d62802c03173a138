"""Runs the macro-replications in rounds, and keeps them on disk so that a later call carries on."""

import gc
import itertools
import json
import time
import zlib
from collections import defaultdict
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from functools import cache
from multiprocessing import get_context

from benchmarks.papers import park, searches, survey


@cache
def experiments():
    return {each.key: each for module in (park, searches, survey) for each in module.experiments()}


def load(path):
    """The stored batches by experiment and method, each a dict by round."""
    stored = defaultdict(dict)
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        batch = json.loads(line)
        stored[batch["experiment"], batch["method"]][batch["round"]] = batch
    return stored


def run_batch(key, name, round_number):
    """A method's replications of one round. Their seeds depend on these three arguments alone."""
    method = next(method for method in experiments()[key].methods if method.name == name)
    first = zlib.crc32(f"{key}/{name}".encode()) * 1_000_000 + round_number * method.per_round
    began = time.process_time()
    curves = [list(method.replicate(seed)) for seed in range(first, first + method.per_round)]
    gc.collect()
    seconds = round(time.process_time() - began, 3)
    return {"experiment": key, "method": name, "round": round_number, "seconds": seconds, "curves": curves}


def replicate(path, keys, minutes, rounds, workers):
    stored, deadline = load(path), time.monotonic() + 60 * minutes
    lacking = (
        (key, method.name, number)
        for number in (itertools.count() if rounds is None else range(rounds))
        for key in keys
        for method in experiments()[key].methods
        if number not in stored[key, method.name]
    )
    tasks = itertools.takewhile(lambda task: time.monotonic() < deadline, lacking)
    with path.open("a", encoding="utf-8") as file:
        for batch in itertools.starmap(run_batch, tasks) if workers == 1 else _in_parallel(tasks, workers):
            print(json.dumps(batch), file=file, flush=True)
            print(f"round {batch['round'] + 1}: {batch['experiment']}, {batch['method']}", flush=True)


def _in_parallel(tasks, workers):
    with ProcessPoolExecutor(workers, mp_context=get_context("spawn")) as pool:
        running = {pool.submit(run_batch, *task) for task in itertools.islice(tasks, workers)}
        while running:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            running |= {pool.submit(run_batch, *task) for task in itertools.islice(tasks, len(done))}
            yield from (future.result() for future in done)
