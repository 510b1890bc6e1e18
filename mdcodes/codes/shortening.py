"""Two plain matrices that stand for a code with shortened columns. Both keep its columns."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mdcodes.codes.code import Code, Structure


@lru_cache(maxsize=4)
def without_shortened_entries(code: Code) -> Code:
    """What a decoder works on: a symbol that is known to be 0 adds nothing to a check."""
    if not len(code.shortened):
        return code
    kept = ~np.isin(code.columns, code.shortened)
    entries = {name: getattr(code, name)[kept] for name in ("rows", "columns", "values")}
    plain = replace(code, structure=Structure(), shortened=np.zeros(0, int), **entries)
    return _with_circulants(plain, code.structure.z)


@lru_cache(maxsize=4)
def with_shortening_checks(code: Code) -> Code:
    """It has the same codewords and stopping sets, by one more check on each shortened column."""
    if not (count := len(code.shortened)):
        return code
    plain = Code(
        code.m + count,
        code.n,
        np.r_[code.rows, code.m + np.arange(count)],
        np.r_[code.columns, code.shortened],
        np.r_[code.values, np.ones(count, int)],
        code.gf,
        punctured=code.punctured,
    )
    return _with_circulants(plain, code.structure.z)


def _with_circulants(code: Code, z: int) -> Code:
    """They are lost unless whole blocks are shortened."""
    return replace(code, structure=Structure(z)) if code.has(Structure(z)) else code
