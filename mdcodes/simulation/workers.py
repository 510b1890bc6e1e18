"""Where jobs run: on local threads, or on a dask.distributed cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from mdcodes.common import worker_count
from mdtheory.errors import InputError, warn

CONNECT_SECONDS = 10


class Workers(NamedTuple):
    submit: Callable[..., Any]  # a function and its arguments, giving a future
    threads: Callable[[], int]
    share: Callable[[Any], Any]  # gives what to submit in place of a large argument of many jobs


@dataclass(frozen=True)
class _Packed:
    argument: Any


def _unpack(packed: _Packed) -> Any:
    return packed.argument


@contextmanager
def open_workers(workers: int | None, scheduler: str | None) -> Iterator[Workers]:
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
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "a scheduler needs the extra 'cluster': pip install '.[cluster]' in the source folder"
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no dask scheduler answers at {scheduler!r}: {error}") from None
    with client:
        if not client.nthreads():
            warn(f"the scheduler at {scheduler} has no worker yet: waiting for one")
        try:
            yield Workers(
                partial(client.submit, pure=False),
                lambda: max(1, sum(client.nthreads().values())),
                # Unlike scattered data, the result of a task outlives the worker that holds it.
                lambda argument: client.submit(_unpack, _Packed(argument), pure=False),
            )
        except (CancelledError, KilledWorker, OSError) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"the cluster at {scheduler} was lost: {reason}") from None
