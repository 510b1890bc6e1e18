"""A matrix written out in full, a row to a line: as integers, or as exponents with −1 for zero."""

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.formats.matrices import checks
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import warn

TELLING_Z = 4


def claim(numbers: Numbers, options: Options) -> Fit:
    if numbers.has_zero_blocks or len(numbers.sums):
        return Fit.NO
    if options.z and options.z < TELLING_Z and not options.q and numbers.unit == "line":
        return Fit.NO  # a table of the powers 0 and 1 could have such circulants by chance
    if options.z and not _is_circulant(numbers, options.z, options.q or 2):
        return Fit.NO
    return Fit.LIKELY


def _is_circulant(numbers: Numbers, z: int, q: int) -> bool:
    if not numbers.is_rectangle or numbers.values.max() >= q:
        return False
    filled = numbers.values.reshape(len(numbers), -1) != 0
    if np.remainder(filled.shape, z).any() or (q == 2 and (filled.all() or not filled.any())):
        return False
    blocks = filled.reshape(-1, z, filled.shape[1] // z, z)
    return bool((np.roll(blocks, (1, 1), (1, 3)) == blocks).all())


def read(numbers: Numbers, options: Options) -> Code:
    m, n, at = _places(numbers, 0)
    values = entries(numbers, at, options)
    if not options.format and numbers.unit == "line" and options.z and not options.q:
        cure = argument("format", "base-table")
        warn(f"0 and 1 were read as entries, not as powers; {cure} overrides that")
    return Code(m, n, at // n, at % n, values, options.field())


def claim_exponents(numbers: Numbers, options: Options) -> Fit:
    if not numbers.has_zero_blocks or len(numbers.sums) or options.z:
        return Fit.NO
    return Fit.LIKELY if (options.q or 2) > 2 else Fit.NO


def read_exponents(numbers: Numbers, options: Options) -> Code:
    (m, n, at), gf = _places(numbers, -1), options.field()
    return Code(m, n, at // n, at % n, checks.read_weights(numbers, at, gf, 0), gf)


def _places(numbers: Numbers, zero: int) -> tuple[int, int, Array]:
    filled = numbers.table() != zero
    m, n = filled.shape
    checks.check_header(numbers, m, n, int(np.count_nonzero(filled)))
    return m, n, np.flatnonzero(filled)


def entries(numbers: Numbers, at: Array, options: Options) -> Array:
    """The non-zero values at these places, in a format that does not state its field."""
    found = numbers.values[at]
    cure = f"give the field size with {argument('q', ...)}"
    numbers.refuse_first(
        (found > 1) & (options.q is None),
        at,
        lambda i: f"the entry {found[i]} is not binary: {cure}",
    )
    return checks.read_weights(numbers, at, options.field(), None)
