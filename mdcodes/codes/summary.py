"""The facts about a code, as plain values."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mdcodes.codes.algebra import can_eliminate, rank, rate
from mdcodes.codes.code import Code
from mdcodes.codes.girth import girth
from mdcodes.codes.md import relocations
from mdcodes.common import Array


def describe(code: Code) -> dict[str, Any]:
    """What ``mdcodes info --json`` prints. Rank, k and rate are None past their size limit."""
    known = can_eliminate(code)
    return {
        "n": code.n,
        "m": code.m,
        "q": code.q,
        "polynomial": code.gf.polynomial,
        "edges": code.edges,
        "rank": rank(code) if known else None,
        "k": code.n - rank(code) if known else None,
        "punctured": len(code.punctured),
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
