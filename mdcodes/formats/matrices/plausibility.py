"""Whether a matrix looks like an LDPC code. A table with no header shows no other mistake."""

import numpy as np

from mdcodes.codes.code import Code

TELLING_CELLS = 15  # in a smaller table the share of zeros says nothing
# Shares of the entries. The first counts only with columns that are heavy on average.
DENSE, FULL_OF_SYMBOLS, FULL_OF_BITS = 0.3, 0.5, 0.7
HEAVY = 5
MOST_UNEVEN = 8  # the heaviest row over the mean
MOST_PAIRS = 20_000_000  # of entries in one column, for the 4-cycles to be counted


def is_plausible(code: Code) -> bool:
    return code.m < code.n and code.m * code.n >= TELLING_CELLS and not faults(code)


def faults(code: Code, *, as_written: bool = False) -> list[str]:
    """Besides the rate. Of a matrix that stands there `as_written`, only the density tells."""
    if (cells := code.m * code.n) < TELLING_CELLS:
        return []
    density, full = code.edges / cells, FULL_OF_BITS if code.q == 2 else FULL_OF_SYMBOLS
    if density > full or (density > DENSE and code.edges > HEAVY * code.n):
        return [f"{density:.0%} of its entries are not zero"]
    if as_written:
        return []
    if empty := np.count_nonzero(code.column_weights == 0):
        return [f"{empty} of its {code.n} columns are empty"]
    if code.row_weights.max() * code.m > MOST_UNEVEN * code.edges:
        return ["its row weights are very uneven"]
    cycles = _four_cycles(code)
    return [f"it has {cycles} 4-cycles"] * (cycles > 2 * code.n)


def _four_cycles(code: Code) -> int:
    """0 if they are too costly to count."""
    if (code.column_weights.astype(float) ** 2).sum() > MOST_PAIRS:
        return 0
    H = code.to_scipy(np.int32).sign()
    shared, own = (H @ H.T).data.astype(np.int64), code.row_weights
    return int((shared * (shared - 1)).sum() - (own * (own - 1)).sum()) // 4
