"""An encoder of shift registers, for a QC code of any rank.

It follows Li, Chen, Zeng, Lin and Fong (IEEE Trans. Commun. 54(1), 2006). Given the block columns
before it, a block column adds some rank r ≤ z, and any r of its columns in a row are independent.
So the parity lies in whole blocks and in the last columns of a few more. The other columns of those
few hold *extra* message symbols, each with a generator row of its own.
"""

import heapq
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.codes.algebra import Elimination, Encoder
from mdcodes.codes.circulant_rank import has_circulant_weights
from mdcodes.codes.code import Code, Structure
from mdcodes.codes.shortening import without_shortened_entries
from mdcodes.common import Array, Progress, no_progress
from mdtheory.errors import LimitError

MAX_GENERATOR_WORK = 2**44  # rows · m · n · log2(q)², which takes a minute or two


class CirculantEncoder:
    """A systematic encoder whose parity lies in whole circulants, evenly over any MD copies.

    A message of k symbols stands unchanged in the ascending columns `information`. The circulants
    have the size `z`. That is 1 unless the edge weights repeat with them, and there is room for
    the parity beside any shortened columns.

    >>> from mdcodes import array_code
    >>> encoder = CirculantEncoder(array_code(3, 5))
    >>> encoder.parity_blocks.tolist(), encoder.extra.tolist()
    ([2, 3, 4], [10, 15])
    """

    def __init__(self, code: Code, progress: Progress = no_progress) -> None:
        self.code, self.z = code, code.structure.z if has_circulant_weights(code) else 1
        if (chosen := _parity_blocks(code, self.z, progress)) is None:
            self.z, chosen = 1, _parity_blocks(code, 1, progress)
        self.parity_blocks = np.sort(np.array(chosen, int))
        # `Encoder` takes its parity from the last columns that will do.
        others = np.setdiff1d(np.arange(code.n // self.z), self.parity_blocks)
        self._order = _columns_of(np.r_[others, np.array(chosen, int)[::-1]], self.z)
        self._place = place = np.argsort(self._order)
        moved = {name: place[getattr(code, name)] for name in ("columns", "punctured", "shortened")}
        self._plain = Encoder(replace(code, structure=Structure(), **moved), progress)
        self.information = np.sort(self._order[self._plain.information])
        self.k = len(self.information)
        is_extra = np.isin(self.information // self.z, self.parity_blocks)
        self.extra = self.information[is_extra]
        self.message_blocks = np.unique(self.information[~is_extra] // self.z)

    def encode(self, messages: ArrayLike) -> Array:
        """The codeword of one message, or of each row of a batch."""
        given = np.asarray(messages)
        if given.shape[-1:] == (self.k,):  # or else `Encoder` refuses it
            given = given[..., np.argsort(self._place[self.information])]
        return np.asarray(self._plain.encode(given)[..., self._place])

    @cached_property
    def generator(self) -> Array:
        """A row for each of the `message_blocks`, and then for each of the `extra` columns.

        It has the symbols in the `parity_blocks` of the codeword whose message is a single 1, in
        that column or in the block's first. Shortened columns count as part of the message here.
        """
        code, z = self.code, self.z
        ones = np.r_[self.message_blocks * z, self.extra]
        if len(ones) * code.m * code.n * code.gf.p**2 > MAX_GENERATOR_WORK:
            raise LimitError(f"a generator of {len(ones)} dense rows is past the size limit")
        rows = np.zeros((len(ones), len(self.parity_blocks) * z), np.uint8)
        for at, column in enumerate(ones):
            rows[at] = self._word_through(column)[_columns_of(self.parity_blocks, z)]
        return rows

    def _word_through(self, column: int) -> Array:
        """If that column is shortened, the word is a shift of one through another of its block."""
        in_block = self.information[self.information // self.z == column // self.z]
        other = column if column in in_block else in_block[0]
        word = self.encode(self.information == other)
        shifted = np.roll(word.reshape(-1, self.z), column - other, axis=1).ravel()
        if column != other:
            shifted ^= self.encode(
                np.isin(self.information, self.extra) * shifted[self.information]
            )
        return np.asarray(shifted)


def _columns_of(blocks: Array, z: int) -> Array:
    return np.asarray((blocks[:, None] * z + np.arange(z)).ravel(), int)


def _parity_blocks(code: Code, z: int, progress: Progress) -> list[int] | None:
    """Each adds the most rank to those before it; in a tie, it is of the copy with least parity.

    None if the blocks without a shortened column do not reach the whole rank.
    """
    elimination, copies = Elimination(without_shortened_entries(code)), code.structure.copies
    blocks = np.setdiff1d(np.arange(code.n // z), code.shortened // z)
    # For each copy, a heap of its blocks by a bound on their gain, which only ever falls.
    heaps = [
        [(-z, -j) for j in blocks[blocks * z * copies // code.n == c][::-1].tolist()]
        for c in range(copies)
    ]
    chosen, parity = list[int](), [0] * copies
    while elimination.rows_left and any(heaps):
        progress("parity blocks", 1 - elimination.rows_left / code.m)
        copy = min(
            (c for c in range(copies) if heaps[c]), key=lambda c: (heaps[c][0][0], parity[c])
        )
        bound, block = (-x for x in heapq.heappop(heaps[copy]))
        gain = elimination.gain(block * z, (block + 1) * z)
        if gain == bound:
            elimination.take(block * z, (block + 1) * z)
            chosen.append(block)
            parity[copy] += gain
        elif gain:
            heapq.heappush(heaps[copy], (-gain, -block))
    return None if elimination.gain(0, code.n) else chosen
