"""A line for each row with the columns of its entries, or the same for each column.

The lists may be padded with −1, or with 0 if they count from 1. The sizes may come first.
"""

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.formats.matrices import checks, plausibility
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError

LEAST_LISTS = 8  # for them to be taken as such unasked


def claim(numbers: Numbers, options: Options, *, of_rows: bool) -> Fit:
    """Unasked, they need their sizes or brackets, and must give a code without fault."""
    meant_otherwise = options.z or options.q or options.columns or numbers.is_binary
    if meant_otherwise or len(numbers) < LEAST_LISTS or not (numbers.named or _header(numbers)[0]):
        return Fit.NO
    try:
        code = read(numbers, Options(), of_rows=of_rows)
    except InputError:
        return Fit.NO
    return Fit.STATED if plausibility.is_plausible(code) else Fit.NO


def read(numbers: Numbers, options: Options, *, of_rows: bool) -> Code:
    lines, stated = _header(numbers)
    lists, what = numbers.rows(lines), "column" if of_rows else "row"
    owners = np.repeat(np.arange(len(lists)), lists.lengths)
    padding = _padding(lists, owners)
    at = np.flatnonzero(~padding)
    if not len(at):
        raise InputError("holds only padding")
    lowest = int(lists.values[at].min() > 0)
    count = stated or int(lists.values.max()) + 1 - lowest
    m, n = (len(lists), count) if of_rows else (count, len(lists))
    checks.check_header(numbers, m, n, len(at))
    found = checks.read_indices(lists, at, what, count, lowest)
    checks.check_distinct(lists, at, owners[at], found, what)
    rows, columns = (owners[at], found) if of_rows else (found, owners[at])
    return Code(m, n, rows, columns, np.ones(len(at), np.uint8), options.field())


def _header(numbers: Numbers) -> tuple[int, int]:
    """Its lines, and the number of indices. It has both sizes, and maybe the largest weight."""
    for lines in range(1, min(4, len(numbers))):
        sizes, rest = numbers.values[: numbers.start[lines]].tolist(), numbers.rows(lines)
        if (
            len(sizes) < 2
            or len(rest) not in sizes[:2]
            or sizes[2:] not in ([], [rest.lengths.max()])
        ):
            continue
        if (count := sum(sizes[:2]) - len(rest)) - rest.values.max() in (0, 1):
            return lines, count
    return 0, 0


def _padding(lists: Numbers, owners: Array) -> Array:
    """A 0 is padding if every one ends its list, and could not be an index in its place."""
    mark = -1 if lists.has_zero_blocks else 0
    marked, goes_on = lists.values == mark, owners[1:] == owners[:-1]
    if (marked[:-1] & ~marked[1:] & goes_on).any():
        return np.zeros(len(marked), bool)
    ascending = (np.diff(lists.values.astype(np.int64)) > 0)[goes_on & ~marked[1:]].all()
    repeated = (marked[:-1] & marked[1:] & goes_on).any()
    return np.asarray(marked & bool(mark or (lists.is_rectangle and (ascending or repeated))))
