"""The address tables of DVB-S2 and DVB-T2, with a line for each group of 360 information bits.

Bit s of a group joins the checks (x + s·m/360) mod m, for each address x on its line. Parity bit j
joins the checks j and j + 1.
"""

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.formats.matrices import checks
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn

GROUP = 360
MOST_WIDTHS = 6
# For each length, the lines that the tables of DVB-S2, S2X, T2 and ATSC 3.0 have.
LENGTHS = {
    16200: {9, 11, 12, 14, 15, 18, 20, 21, 24, 26, 27, 30, 32, 33, 35, 36, 37, 39, 40},
    64800: {40, 45, 52, 60, 72, 81, 84, 90, 96, 99, 100, 104, 108, 112, 115, 116, 120, 124, 125}
    | {128, 130, 132, 135, 140, 144, 150, 154, 156, 160, 162},
}


def claim(numbers: Numbers, options: Options) -> Fit:
    if numbers.has_zero_blocks or len(numbers.sums):
        return Fit.NO
    if options.columns is not None or (len(numbers) > 1 and _is_counted(numbers)):
        return Fit.LIKELY
    # Lines of one weight stand together, so one damaged line of a table does not pass.
    runs = np.diff(np.flatnonzero(np.diff(numbers.lengths, prepend=0, append=0)))
    grouped = 1 < len(runs) <= MOST_WIDTHS and runs[0] > 1 and runs[-1] > 1
    if grouped and numbers.values.max() >= GROUP:
        return Fit.LIKELY
    return Fit.NO


def _is_counted(numbers: Numbers) -> bool:
    """As programs hold them: the number of addresses, the addresses, and perhaps zeros."""
    counts = numbers.values[numbers.start[:-1]]
    if numbers.values.max() < GROUP or not ((counts >= 2) & (counts < numbers.lengths)).all():
        return False
    return not numbers.values[_places(numbers) > np.repeat(counts, numbers.lengths)].any()


def _places(numbers: Numbers) -> Array:
    """Of each number within its line."""
    return np.asarray(np.arange(len(numbers.values)) - numbers.start[:-1].repeat(numbers.lengths))


def _addresses(numbers: Numbers) -> Array:
    if not _is_counted(numbers):
        return np.arange(len(numbers.values))
    places, counts = _places(numbers), numbers.values[numbers.start[:-1]]
    return np.flatnonzero((places > 0) & (places <= np.repeat(counts, numbers.lengths)))


def read(numbers: Numbers, options: Options) -> Code:
    if options.columns is None:
        raise InputError(
            "looks like a DVB-S2 address table, which does not state the code's length:"
            f" give it with {argument('columns', ...)}, as 16200 or 64800"
        )
    options.use("columns", "z")
    n, z = options.columns, options.z or GROUP
    k, at = len(numbers) * z, _addresses(numbers)
    if (m := n - k) <= 0 or m % z:
        raise InputError(
            f"{argument('columns')} must be the table's {k} information bits plus a multiple of {z}"
        )
    checks.check_header(numbers, m, n, len(at) * z + 2 * m)
    group = np.searchsorted(numbers.start, at, side="right") - 1
    numbers.refuse_first(
        numbers.values[at] >= m,
        at,
        lambda i: (
            f"the address {numbers.values[at[i]]} is too large for a DVB table with {m} checks;"
            " tables of ATSC 3.0's type A, which also have lines for parity columns, are not read"
        ),
    )
    addresses = checks.read_indices(numbers, at, "check", m, lowest=0)
    checks.check_distinct(numbers, at, group, addresses, "check")
    # Every class of checks mod m / z has an address, which shows most wrong lengths.
    weights = np.bincount(addresses % (m // z), minlength=m // z)
    if unused := np.count_nonzero(weights == 0):
        raise InputError(
            f"with {argument('columns', n)}, {unused * z} checks would have no information bit"
        )
    if z == GROUP and len(numbers) not in LENGTHS.get(n, [len(numbers)]) and np.ptp(weights) > 1:
        warn(
            f"lines may be missing: k = {k} is no size of the standards, and the row weights are"
            " uneven"
        )
    s, parity = np.arange(z), np.arange(m)
    rows = np.r_[((addresses[:, None] + s * (m // z)) % m).ravel(), parity, parity[1:]]
    columns = np.r_[(group[:, None] * z + s).ravel(), k + parity, k + parity[:-1]]
    return Code(m, n, rows, columns, np.ones(len(rows), np.uint8), options.field())
