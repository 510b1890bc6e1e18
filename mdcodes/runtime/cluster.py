"""Jobs on a dask.distributed cluster, which outlive any number of its workers.

Jobs travel as bytes. So the scheduler needs no mdcodes, and a worker without it can say so.
"""

import pickle
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple
from uuid import uuid4

import cloudpickle
from distributed import Client, KilledWorker

from mdtheory.errors import InputError, warn

LOOK_SECONDS = 2


@dataclass(eq=False)
class Shared:
    """A large argument, sent once. Unlike scattered data, a task's result can be made again."""

    packed: bytes
    token: str = field(default_factory=lambda: uuid4().hex)
    future: Any = None


@dataclass(frozen=True)
class _Slot:
    token: str
    packed: bytes = field(default=b"", compare=False)


@lru_cache(maxsize=4)
def _unpacked(slot: _Slot) -> Any:
    return pickle.loads(slot.packed)


class _Raised(NamedTuple):
    """An exception of the job itself travels as its result, apart from those of the cluster."""

    error: Exception


def _call(function: Callable[..., Any], arguments: list[Any], *shared: bytes) -> Any:
    packed = iter(shared)
    own = [
        _unpacked(_Slot(a.token, next(packed))) if isinstance(a, _Slot) else a for a in arguments
    ]
    try:
        return function(*own)
    except Exception as error:
        trace = "".join(traceback.format_exception(error))
        try:
            sent = pickle.loads(cloudpickle.dumps(error))
        except Exception:  # not every exception can be rebuilt
            sent = RuntimeError(f"{type(error).__name__}: {error}")
        sent.add_note(f"On a worker of the cluster:\n{trace}")
        return _Raised(sent)


def _packed(argument: Any) -> bytes:
    try:
        return bytes(cloudpickle.dumps(argument))
    except Exception as error:
        raise InputError(
            f"your decoder cannot be sent to the cluster ({error}):"
            " let its function make what cannot be pickled"
        ) from None


def _entry() -> Callable[..., Any]:
    """A local function is sent by value, and so imports nothing of ours."""

    def mdcodes_job(call: bytes, *shared: bytes) -> object:
        try:
            function = pickle.loads(call)
        except AttributeError as error:  # another release
            raise ImportError(str(error)) from None
        return function(*shared)

    return mdcodes_job


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address, self._waiting = client, address, False
        self.entry = _entry()

    @contextmanager
    def faults(self) -> Iterator[None]:
        """Around each call of dask, and of nothing else."""
        try:
            yield
        except ImportError as error:
            raise InputError(
                f"a worker at {self.address} cannot run the job ({error}): install this release of"
                " mdcodes on every worker, and whatever a decoder of your own imports"
            ) from None
        except (CancelledError, OSError) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"the cluster at {self.address} was lost: {reason}") from None

    def threads(self) -> int:
        with self.faults():
            threads = sum(self.client.nthreads().values())
        if not threads and not self._waiting:
            warn(f"the scheduler at {self.address} has no worker: waiting for one")
        self._waiting = not threads
        return max(1, int(threads))

    def share(self, argument: Any) -> Shared:
        return Shared(_packed(argument))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Job":
        slots = [_Slot(each.token) if isinstance(each, Shared) else each for each in arguments]
        shared = [each for each in arguments if isinstance(each, Shared)]
        return Job(self, _packed(partial(_call, function, slots)), shared)


class Job:
    def __init__(self, cluster: Cluster, call: bytes, shared: list[Shared]) -> None:
        self._cluster, self._call, self._shared = cluster, call, shared
        with cluster.faults():
            self._future = self._submit()

    def _submit(self) -> Any:
        submit = partial(self._cluster.client.submit, pure=False)
        for each in self._shared:
            if each.future is None or each.future.status == "error":
                each.future = submit(bytes, each.packed)
        return submit(self._cluster.entry, self._call, *(each.future for each in self._shared))

    def done(self) -> bool:
        return bool(self._future.done())

    def result(self) -> Any:
        with self._cluster.faults():
            value = self._awaited()
        if isinstance(value, _Raised):
            raise value.error
        return value

    def _awaited(self) -> Any:
        while True:
            try:
                return self._future.result(timeout=LOOK_SECONDS)
            except TimeoutError:
                if self._future.status == "error" and isinstance(self._future.exception(), OSError):
                    raise
                self._cluster.threads()
            except KilledWorker:  # dask gives a task up when a few workers have died under it
                warn("workers keep dying, and their jobs are sent again: check their memory")
                self._future = self._submit()

    def cancel(self) -> None:
        self._future.cancel()


@contextmanager
def open_cluster(address: str, connect_seconds: float) -> Iterator[Cluster]:
    try:
        client = Client(address, timeout=connect_seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no dask scheduler answers at {address!r}: {error}") from None
    with client:
        (cluster := Cluster(client, address)).threads()
        yield cluster
