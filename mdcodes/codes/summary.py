"""The facts about a code, as plain values."""

from dataclasses import asdict
from typing import TypedDict

import numpy as np

from mdcodes.codes.algebra import can_find_dimension, can_find_rank, dimension, rank, rate
from mdcodes.codes.code import Code
from mdcodes.codes.girth import girth
from mdcodes.codes.md import relocations
from mdcodes.common import Array, Progress, no_progress


class Description(TypedDict):
    """The facts about a code. Degrees map to their counts, and `girth` is None without a cycle."""

    n: int
    m: int
    q: int
    polynomial: int
    edges: int
    rank: int | None
    k: int | None
    punctured: int
    shortened: int
    rate: float | None
    girth: int | None
    column_degrees: dict[int, int]
    row_degrees: dict[int, int]
    structure: dict[str, int]
    relocated_entries: int


def describe(code: Code, progress: Progress = no_progress) -> Description:
    """What the command ``info`` prints. Rank, k and rate are None past their size limit."""
    known = can_find_dimension(code)
    return {
        "n": code.n,
        "m": code.m,
        "q": code.q,
        "polynomial": code.gf.polynomial,
        "edges": code.edges,
        "rank": rank(code, progress) if can_find_rank(code) else None,
        "k": dimension(code, progress) if known else None,
        "punctured": len(code.punctured),
        "shortened": len(code.shortened),
        "rate": rate(code) if known else None,
        "girth": girth(code),
        "column_degrees": _histogram(code.column_weights),
        "row_degrees": _histogram(code.row_weights),
        "structure": asdict(code.structure),
        "relocated_entries": int(np.count_nonzero(relocations(code))),
    }


def _histogram(degrees: Array) -> dict[int, int]:
    values, counts = np.unique(degrees, return_counts=True)
    return dict(zip(values.tolist(), counts.tolist(), strict=True))
