"""Sharing the roots of a search among threads, with progress and a prompt stop."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from mdcodes.common import Array, Progress, worker_count

Job = TypeVar("Job")
Result = TypeVar("Result")

MAX_JOBS = 128
EDGES_PER_JOB = 8


def split(roots: Array, edges: int) -> tuple[list[Array], int]:
    """Batches of roots, and the number of parts for each root if there are too few of them.

    Batches are interleaved, since early roots cost more and the estimate of the time left needs
    even shares. A tiny code gets few jobs, as each has a fixed cost.
    """
    jobs = min(MAX_JOBS, edges // EDGES_PER_JOB + 1)
    batches = [roots[first::jobs].copy() for first in range(min(jobs, len(roots)))]
    return batches, min(16, jobs // len(batches))


def run_jobs(
    work: Callable[[Job, Array], Result],
    jobs: Sequence[Job],
    workers: int | None,
    step: str,
    progress: Progress,
) -> Generator[Result, None, None]:
    """The result of each job, as it finishes. `work` must poll the stop flag that it is given."""
    stop = np.zeros(1, bool)
    pool = ThreadPoolExecutor(worker_count(workers))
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
        pool.shutdown(wait=False, cancel_futures=True)  # a thread may be busy compiling
