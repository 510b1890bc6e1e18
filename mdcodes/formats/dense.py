"""A matrix written out in full, a row to a line."""

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.formats import lists
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options


def read(numbers: Numbers, options: Options) -> Code:
    table = numbers.table()
    m, n = table.shape
    lists.check_header(numbers, m, n, int(np.count_nonzero(table)))
    at = np.flatnonzero(table)
    values = entries(numbers, at, options, ", or the circulant size of a base table with --z")
    return Code(m, n, at // n, at % n, values, options.field())


def entries(numbers: Numbers, at: Array, options: Options, other_cure: str = "") -> Array:
    """The non-zero values at these places, in a format that does not state its field."""
    found = numbers.values[at]
    numbers.refuse_first(
        (found > 1) & (options.q is None),
        at,
        lambda i: f"the entry {found[i]} is not binary: give the field size with --q{other_cure}",
    )
    return lists.weights(numbers, at, options.field(), None)
