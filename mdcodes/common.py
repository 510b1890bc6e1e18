"""Types and checks that every layer shares."""

import os
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mdtheory.errors import InputError as InputError
from mdtheory.errors import InputWarning as InputWarning
from mdtheory.errors import LimitError as LimitError
from mdtheory.errors import whole

Array: TypeAlias = NDArray[Any]

Progress: TypeAlias = Callable[[str, float], None]
"""Told, now and then, the name of the current step and the fraction of it that is done."""

Bits: TypeAlias = tuple[int, ...]
"""One item for each bit of a symbol, so that numba knows the field size when it compiles."""

MAX_SEED = 2**64 - 1
MAX_WORKERS = 1024
EFFORTS = 0.01, 1000


def no_progress(step: str, done: float) -> None:
    """The default for a `Progress` argument."""


def real(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value) + 0.0  # −0.0 and 0.0 are one point


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole("seed", seed, 0, MAX_SEED))


def worker_count(workers: int | None) -> int:
    """`workers`, or else the number of cores that this process may use."""
    if workers is not None:
        return whole("workers", workers, 1, MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
