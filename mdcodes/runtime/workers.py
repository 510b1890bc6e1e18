"""The one pool of workers: local threads, or a dask.distributed cluster."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mdcodes.common import Array, Progress, worker_count
from mdtheory.errors import InputError

CONNECT_SECONDS, LONGEST_PAUSE = 10, 0.05

Job = TypeVar("Job")
Result = TypeVar("Result")


class Workers(NamedTuple):
    submit: Callable[..., Any]  # a function and its arguments, giving a future
    threads: Callable[[], int]
    share: Callable[[Any], Any]  # gives what to submit in place of a large argument of many jobs


@contextmanager
def open_workers(workers: int | None, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is None:
        threads = worker_count(workers)
        pool = ThreadPoolExecutor(threads)
        try:
            yield Workers(pool.submit, lambda: threads, lambda argument: argument)
            pool.shutdown(cancel_futures=True)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)  # a thread may be busy compiling
        return
    try:
        from mdcodes.runtime.cluster import open_cluster
    except ImportError:
        raise InputError(
            "a scheduler needs the extra 'cluster': pip install '.[cluster]' in the source folder"
        ) from None
    with open_cluster(scheduler, CONNECT_SECONDS) as cluster:
        yield Workers(cluster.submit, cluster.threads, cluster.share)


def results_of(jobs: Sequence[Any], tick: Callable[[], None]) -> list[Any]:
    """Of these futures. While they run, `tick` is called now and then."""
    pause = 0.001
    while not all(job.done() for job in jobs):
        tick()
        time.sleep(pause := min(1.2 * pause, LONGEST_PAUSE))
    return [job.result() for job in jobs]


def run_jobs(
    work: Callable[[Job, Array], Result],
    jobs: Sequence[Job],
    workers: int | None,
    step: str,
    progress: Progress,
) -> Generator[Result, None, None]:
    """The result of each job, as it finishes. `work` must poll the stop flag that it is given."""
    stop = np.zeros(1, bool)
    with open_workers(workers) as pool:
        try:
            shuffled = np.random.default_rng(0).permutation(len(jobs))
            running = {pool.submit(work, jobs[at], stop) for at in shuffled}
            while running:
                progress(step, 1 - len(running) / len(jobs))
                done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
            progress(step, 1.0)
        finally:
            stop[0] = True
