import time
from collections.abc import Callable


def best_times(
    *jobs: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The least time of each job. They take turns, so that a busy spell slows them all."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for at, job in enumerate(jobs):
            began = clock()
            job()
            best[at] = min(best[at], clock() - began)
    return best
