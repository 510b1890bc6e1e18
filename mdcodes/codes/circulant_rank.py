"""The rank of a QC code, by elimination on polynomials in place of bits.

A block column is a vector of polynomials mod x^z − 1, and its z columns are its multiples by x.
Euclid's algorithm brings these vectors to a triangle, one block row after another. If g is the
greatest common divisor of x^z − 1 and all that is left in a block row, that row adds z − deg g to
the rank. The work is that of Gaussian elimination, over z.

A vector is held as ``[power, word]``, with a bit for each block row. So multiplying it by x^s only
moves words.
"""

import numpy as np

from mdcodes.codes.code import Code, rotate
from mdcodes.common import Array, Progress
from mdcodes.runtime.jit import inlined, kernel
from mdcodes.runtime.simd import ones, scalars


def has_circulant_weights(code: Code) -> bool:
    z = code.structure.z
    if code.q == 2:
        return True
    following = code.find(rotate(code.rows, z), rotate(code.columns, z))
    return bool((code.values[following] == code.values).all())


def circulant_rank(code: Code, progress: Progress) -> int:
    """Over GF(2^p), the binary image has p times the rank, and the same circulants."""
    z, p = code.structure.z, code.gf.p
    first, height = code.columns % z == 0, code.m // z * p
    vectors = np.zeros((code.n // z * p, z, (height + 63) // 64), np.int64)
    block_rows, powers = np.divmod(code.rows[first], z)
    for row_bit, column_bit in np.ndindex(p, p):
        bits = code.gf.products[code.values[first], 1 << column_bit].astype(np.int64) >> row_bit & 1
        rows, own = block_rows * p + row_bit, code.columns[first] // z * p + column_bit
        np.bitwise_or.at(vectors, (own, powers, rows // 64), bits << rows % 64)
    total, degrees, spare = 0, np.empty(len(vectors), np.int64), np.empty(vectors[0].size, np.int64)
    for row in range(height):
        if row and not row % 64:  # the first word is now 0 everywhere
            vectors = np.ascontiguousarray(vectors[:, :, 1:])
            progress("elimination", row / height)
        total += _clear_row(vectors.reshape(len(vectors), -1), z, row % 64, degrees, spare)
    return total // p


@inlined
def _degree(vector: Array, words: int, bit: int, highest: int) -> int:
    """Of its entry in this row, which is at most `highest`; −1 if the entry is 0."""
    held = scalars(vector)
    while highest >= 0 and not held[highest * words] >> bit & 1:
        highest -= 1
    return highest


@inlined
def _add_shifted(target: Array, source: Array, shift: int) -> None:
    into, out_of, rest = scalars(target), scalars(source), len(target) - shift
    for at in range(rest):
        into[shift + at] ^= out_of[at]
    for at in range(shift):
        into[at] ^= out_of[rest + at]


@inlined
def _lightest(vectors: Array, degrees: Array) -> int:
    """Of those with an entry in the row, or −1. It spreads the fewest entries to the others."""
    best, least = -1, 0
    for each in range(len(vectors)):
        weight, held = 0, scalars(vectors[each])
        for at in range(vectors.shape[1] if degrees[each] >= 0 else 0):
            weight += ones(held[at])
        if weight and (best < 0 or weight < least):
            best, least = each, weight
    return best


@kernel
def _clear_row(vectors: Array, z: int, bit: int, degrees: Array, spare: Array) -> int:
    """Leave no entry in this row, and give the rank that the row adds."""
    words = vectors.shape[1] // z
    for each in range(len(vectors)):
        degrees[each] = _degree(vectors[each], words, bit, z - 1)
    first = _lightest(vectors, degrees)
    if first < 0:
        return 0
    # An extra vector begins as x^z − 1, less the multiple of the pivot that has degree z.
    extra, pivot, degree = spare[: vectors.shape[1]], vectors[first], degrees[first]
    for at in range(len(extra)):
        extra[at] = 0
    _add_shifted(extra, pivot, (z - degree) * words)
    degree = _reduce(extra, _degree(extra, words, bit, z - 1), pivot, degree, words, bit)
    for each in range(len(vectors)):
        if each != first:
            degree = _reduce(vectors[each], degrees[each], pivot, degree, words, bit)
    for at in range(len(extra)):
        pivot[at] = extra[at]
    return int(z - degree)


@inlined
def _reduce(vector: Array, own: int, pivot: Array, degree: int, words: int, bit: int) -> int:
    """Make the entry of `vector` 0, and that of `pivot` the divisor of both. Give its degree."""
    while own >= 0:
        for at in range(len(vector) if own < degree else 0):
            vector[at], pivot[at] = pivot[at], vector[at]
        higher = max(own, degree)
        degree = min(own, degree)
        _add_shifted(vector, pivot, (higher - degree) * words)
        own = _degree(vector, words, bit, higher - 1)
    return degree
