"""The windows of an SC or MD-SC code, after Esfahanizadeh, Tauz and Dolecek (2020, Section V).

A window holds W replicas of every copy, and each check whose last column is among them. What the
earlier replicas add to a check is known. It enters as one more column of weight 1 with a certain
read, so that a window is an ordinary code.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code, Structure
from mdcodes.common import Array
from mdtheory.errors import InputError


class Window(NamedTuple):
    """Its `code` has the `columns` of the whole code, and then one for each of the `open_rows`."""

    code: Code
    columns: Array
    open_rows: Array
    decides: Array  # places in `columns`


def _replica_of(code: Code, columns: Array) -> Array:
    n = code.n // code.structure.copies
    return np.asarray(columns % n // (n // code.structure.replicas))


def _row_spans(code: Code) -> tuple[Array, Array]:
    """The first and last replica of each row. An empty row lies before them all."""
    replicas = _replica_of(code, code.columns)
    first, last = np.full(code.m, code.structure.replicas), np.full(code.m, -1)
    np.minimum.at(first, code.rows, replicas)
    np.maximum.at(last, code.rows, replicas)
    return first, last


def coupling_memory(code: Code) -> int:
    first, last = _row_spans(code)
    return int((last - first).max(initial=0))


def check_window(code: Code, W: int) -> None:
    L = code.structure.replicas
    if L == 1:
        raise InputError(
            f"a window needs an SC or MD-SC code, but this one has no replicas"
            f" (its structure: {code.structure}): leave out the window"
        )
    if not (m := coupling_memory(code)) < W <= L:
        raise InputError(
            f"a window holds {m + 1} to {L} replicas of this code, whose memory is {m}, not {W}"
        )


def latency(code: Code, W: int) -> float:
    """The bound (W + m) / L of the paper."""
    check_window(code, W)
    return min(1.0, (W + coupling_memory(code)) / code.structure.replicas)


def first_window(code: Code, W: int) -> tuple[Code, Array]:
    """The whole code with only the checks of its first window, and a mask of what that decides."""
    held = _row_spans(code)[1][code.rows] < W
    entries = {name: getattr(code, name)[held] for name in ("rows", "columns", "values")}
    structure = Structure(z=code.structure.z, copies=code.structure.copies)
    return replace(code, structure=structure, **entries), _replica_of(code, np.arange(code.n)) == 0


@lru_cache(maxsize=4)
def windows_of(code: Code, W: int) -> list[Window]:
    """Each decides its first replica, and the last one all that it holds."""
    check_window(code, W)
    L, (first, last), windows = code.structure.replicas, _row_spans(code), []
    replicas = _replica_of(code, np.arange(code.n))
    for start in range(L - W + 1):
        columns = np.flatnonzero((start <= replicas) & (replicas < start + W))
        held = (start <= last) & (last < start + W)
        open_rows, place = np.flatnonzero(held & (first < start)), np.cumsum(held) - 1
        own = held[code.rows] & (replicas[code.columns] >= start)
        known = np.arange(len(open_rows))
        part = Code(
            max(1, int(held.sum())),
            len(columns) + len(known),
            place[np.concatenate([code.rows[own], open_rows])],
            np.concatenate([np.searchsorted(columns, code.columns[own]), len(columns) + known]),
            np.concatenate([code.values[own], np.ones_like(known)]),
            code.gf,
            shortened=np.flatnonzero(np.isin(columns, code.shortened)),
        )
        decides = np.flatnonzero((replicas[columns] == start) | (start == L - W))
        windows.append(Window(part, columns, open_rows, decides))
    return windows
