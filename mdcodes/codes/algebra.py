"""Rank and encoding, by Gaussian elimination on rows packed as p planes of bits.

The rank of a QC code takes a shorter way, through `circulant_rank`.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.codes.circulant_rank import circulant_rank, has_circulant_weights
from mdcodes.codes.code import Code
from mdcodes.codes.shortening import without_shortened_entries
from mdcodes.common import Array, Progress, no_progress
from mdcodes.runtime.jit import compiled, inlined
from mdtheory.errors import InputError

MAX_ELIMINATION_BITS = 2**32
QUICK_ELIMINATION = 2**42  # of m²·n in bits, which takes a few seconds
WORDS_AT_ONCE = 2**30  # a call of the kernel, which is deaf to Ctrl-C, adds at most so many
LEAST_Z = 4  # for the circulants to be worth using
MOST_GAIN = 16  # the factor by which they may raise the limit


def can_eliminate(code: Code) -> bool:
    return code.m * max(code.n, 64) * code.gf.p <= MAX_ELIMINATION_BITS


def can_find_rank(code: Code) -> bool:
    if _uses_circulants(code):
        return code.m * code.n * code.gf.p <= MAX_ELIMINATION_BITS * min(
            code.structure.z, MOST_GAIN
        )
    return can_eliminate(code)


def _uses_circulants(code: Code) -> bool:
    return code.structure.z >= max(LEAST_Z, code.gf.p) and has_circulant_weights(code)


class Elimination:
    """Of a matrix, whose columns may be taken in any order. Its rows are packed into `planes`."""

    def __init__(self, code: Code) -> None:
        if not can_eliminate(code):
            raise InputError(
                f"rank and encoding are limited to m·n·log2(q) ≤ {MAX_ELIMINATION_BITS}"
            )
        self.planes = np.zeros((code.m, code.gf.p, (code.n + 63) // 64), np.int64)
        for bit in range(code.gf.p):
            ones = (code.values >> bit & 1).astype(np.int64) << code.columns % 64
            np.bitwise_or.at(self.planes[:, bit], (code.rows, code.columns // 64), ones)
        self.pivot_row, self._unused = np.full(code.n, -1), np.arange(code.m)
        self._field = code.gf.products, code.gf.inverses

    @property
    def rows_left(self) -> int:
        """Those that are no column's pivot."""
        return len(self._unused)

    def take(self, first: int, end: int, *, descending: bool = False) -> None:
        """Give these columns their pivots. It is quicker if all the later ones have been taken."""
        words = 0 if descending else self.planes.shape[2]
        columns = self.pivot_row, first, end, words
        self._unused = self._unused[: _eliminate(self.planes, self._unused, *columns, *self._field)]

    def gain(self, first: int, end: int) -> int:
        """The rank that these columns would add."""
        planes = np.ascontiguousarray(self.planes[self._unused, :, first // 64 : (end + 63) // 64])
        columns = np.full(64 * planes.shape[2], -1), first % 64, end - first // 64 * 64, 0
        return len(planes) - _eliminate(planes, np.arange(len(planes)), *columns, *self._field)


class Encoder:
    """A systematic encoder for any matrix, whatever its rank.

    A message of k symbols stands unchanged in the columns `information` of its codeword.
    Shortened columns hold 0.

    >>> from mdcodes import array_code
    >>> code = array_code(3, 5)
    >>> encoder = Encoder(code)
    >>> encoder.k, bool(code.syndrome(encoder.encode([1] * 12)).any())
    (12, False)
    """

    def __init__(self, code: Code, progress: Progress = no_progress) -> None:
        self.code, elimination = code, Elimination(without_shortened_entries(code))
        self._planes, self._pivot_row = elimination.planes, elimination.pivot_row
        # The last columns go first, as codes keep parity there.
        at_once = max(1, WORDS_AT_ONCE // (self._planes.size * code.gf.p))
        for end in range(code.n, 0, -at_once):
            if end < code.n:
                progress("elimination", 1 - elimination.rows_left / code.m)
            elimination.take(max(0, end - at_once), end, descending=True)
            if not elimination.rows_left:
                break
        self.information = np.setdiff1d(np.flatnonzero(self._pivot_row < 0), self.code.shortened)
        self.k = len(self.information)

    def encode(self, messages: ArrayLike) -> Array:
        """The codeword of one message, or of each row of a batch."""
        given = np.asarray(messages)
        if given.shape[-1:] != (self.k,) or not np.isin(given, range(self.code.q)).all():
            raise InputError(f"a message is {self.k} integers from 0 to {self.code.q - 1}")
        words = np.zeros((*given.shape[:-1], self.code.n), np.uint8)
        words[..., self.information] = given
        batch = words.reshape(-1, self.code.n)
        _fill_parities(batch, self._planes, self._pivot_row, self.code.gf.products)
        return words


def rank(code: Code, progress: Progress = no_progress) -> int:
    """The rank of the matrix over GF(q)."""
    if not (known := _known_rank(code)):
        if _uses_circulants(code) and can_find_rank(code):
            known.append(circulant_rank(code, progress))
        else:
            known.append(code.n - Encoder(replace(code, shortened=np.zeros(0, int)), progress).k)
    return known[0]


@lru_cache(maxsize=16)
def _known_rank(code: Code) -> list[int]:
    """Empty until it is found."""
    return []


def can_find_dimension(code: Code) -> bool:
    return can_find_rank(without_shortened_entries(code))


def dimension(code: Code, progress: Progress = no_progress) -> int:
    """k, the symbols of a message: the columns that are not shortened, less their rank."""
    return code.n - len(code.shortened) - rank(without_shortened_entries(code), progress)


def rate(code: Code) -> float:
    """The true rate: k over the number of symbols that are sent."""
    sent = len(code.sent)
    return dimension(code) / sent if sent else 0.0


def user_bits(code: Code, progress: Progress = no_progress) -> int:
    """Those of a message. If the rank would take long, the rows are taken to be independent."""
    plain = without_shortened_entries(code)
    is_quick = _uses_circulants(plain) or (code.m * code.gf.p) ** 2 * code.n <= QUICK_ELIMINATION
    if is_quick and can_find_rank(plain):
        return dimension(code, progress) * code.gf.p
    return max(code.n - len(code.shortened) - code.m, 0) * code.gf.p


@inlined
def _symbol(planes: Array, row: int, column: int) -> int:
    value = 0
    for bit in range(planes.shape[1]):
        value |= (planes[row, bit, column >> 6] >> (column & 63) & 1) << bit
    return value


@inlined
def _add_multiple(target: Array, source: Array, factor: int, products: Array, words: int) -> None:
    for i in range(len(source)):
        for bit in range(len(source)):
            if products[factor, 1 << i] >> bit & 1:
                for word in range(words):
                    target[bit, word] ^= source[i, word]


@compiled
def _eliminate(
    planes: Array,
    unused: Array,
    pivot_row: Array,
    first: int,
    end: int,
    least_words: int,
    products: Array,
    inverses: Array,
) -> int:
    """Give these columns their pivots among the `unused` rows. Return how many are left."""
    left = len(unused)
    for column in range(end - 1, first - 1, -1):
        words, pivot, place = max(column // 64 + 1, least_words), -1, 0
        for at in range(left):
            row = unused[at]
            value = _symbol(planes, row, column)
            if value and pivot < 0:
                pivot, place = row, at
                unscaled = planes[row].copy()
                planes[row] = 0
                _add_multiple(planes[row], unscaled, inverses[value], products, words)
            elif value:
                _add_multiple(planes[row], planes[pivot], value, products, words)
        if pivot >= 0:
            pivot_row[column] = pivot
            left -= 1
            unused[place] = unused[left]
    return left


@compiled
def _fill_parities(words: Array, planes: Array, pivot_row: Array, products: Array) -> None:
    """A pivot row is 1 at its column and 0 to the right, so it fixes that symbol."""
    p = planes.shape[1]
    for word in words:
        packed = np.zeros(planes.shape[1:], np.int64)
        for column, row in enumerate(pivot_row):
            for i in range(p if row >= 0 else 0):
                for j in range(p):
                    overlap = 0
                    for at in range(column // 64 + 1):
                        overlap ^= planes[row, i, at] & packed[j, at]
                    for shift in (32, 16, 8, 4, 2, 1):
                        overlap ^= overlap >> shift
                    word[column] ^= products[1 << i, 1 << j] * (overlap & 1)
            for bit in range(p):
                packed[bit, column >> 6] |= np.int64(word[column] >> bit & 1) << (column & 63)
