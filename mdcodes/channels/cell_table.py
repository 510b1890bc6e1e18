"""The cells of a frame: how many bits each holds, what can happen to one, and where they lie.

An outcome is a pair of the value written and the output read. The simulator and `floor` both draw
a frame as a row of outcomes, and this module turns it into what a decoder gets.
"""

from collections.abc import Callable
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy.special import log_ndtr

from mdcodes.channels.rng import f32
from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.runtime.jit import inlined, kernel
from mdtheory.errors import InputError

MAX_BIT_LLR = np.float32(69)
CELL_BITS = {2: 1, 4: 2, 8: 3, 16: 4}  # for each number of values that a cell may have
STEPS_PER_SIGMA, TAIL_SIGMAS, FARTHEST_SIGMAS = 256, 8, 36

Fill: TypeAlias = Callable[[int, Array], None]
"""Writes the frames from this number on into the rows. What it leaves alone favours no value."""


def bits_per_cell(values: int) -> int:
    if values not in CELL_BITS:
        raise InputError(
            f"transitions need a row for each of 2, 4, 8 or 16 values, not {values} rows"
        )
    return CELL_BITS[values]


class CellTable(NamedTuple):
    """The outcomes of a cell of `bits` bits, in each part of a frame that has its own channel."""

    bits: int
    chances: Array  # [part, outcome]
    shifted: Array  # [outcome of one part after another, x]: the likelihood of the value plus x
    believed: Array  # the same as the decoder gets them
    earlier: tuple[Array, ...] = ()  # what it gets before each retry

    @classmethod
    def discrete(cls, transitions: Array, believed: Array | None = None) -> Self:
        """From ``transitions[part, value, output]``, with equally likely values."""
        parts, count, _ = transitions.shape
        values = np.arange(count)

        def shifted(table: Array) -> Array:
            return table[:, values[:, None] ^ values].swapaxes(2, 3).reshape(parts, -1, count)

        rows = shifted(transitions)
        chances = rows[:, :, 0] / count
        rows[chances == 0] = 1
        true = _scaled(rows)
        # A table of another age may rule out every value, and then says nothing.
        given = true if believed is None else _scaled(shifted(believed) + np.finfo(float).tiny)
        return cls(bits_per_cell(count), chances, true, given)

    @classmethod
    def gaussian(cls, sigmas: Array) -> Self:
        """Noise in fine steps, from far above the bit sent to far beyond the other bit."""
        lowest = min(TAIL_SIGMAS + int(2 / sigmas.min()), FARTHEST_SIGMAS)
        steps = np.arange(-lowest * STEPS_PER_SIGMA, TAIL_SIGMAS * STEPS_PER_SIGMA)
        noise, half = (steps + 0.5) / STEPS_PER_SIGMA, 0.5 / STEPS_PER_SIGMA
        chances = np.exp(log_ndtr(half - abs(noise))) - np.exp(log_ndtr(-half - abs(noise)))
        llr = 2 * (1 / sigmas[:, None] + noise) / sigmas[:, None]
        ratios = np.exp(-llr.clip(-MAX_BIT_LLR, MAX_BIT_LLR))
        rows = np.stack([np.ones_like(ratios), ratios], axis=2)
        shifted = _scaled(rows)
        return cls(1, np.tile(chances / chances.sum(), (len(sigmas), 1)), shifted, shifted)


def _scaled(rows: Array) -> Array:
    """The likelihoods as the decoder gets them, with 1 for the largest of each outcome."""
    ratios = np.maximum(rows / rows.max(axis=2, keepdims=True), np.exp(-MAX_BIT_LLR))
    return np.ascontiguousarray(np.concatenate(ratios), np.float32)


class Layout(NamedTuple):
    """The `sent` columns have `p` bits each, which fill the cells in order.

    Part k of the frame has the cells from ``part_start[k]`` on. On AWGN each bit is a cell.
    """

    p: int
    sent: Array
    part_start: Array

    @classmethod
    def of(cls, code: Code, parts: int, bits: int) -> Self:
        """The columns fall into equal parts. A cell lies in the part of its first bit."""
        if code.n % parts:
            raise InputError(f"the law has {parts} equal parts, but the code has {code.n} columns")
        sent = code.sent.astype(np.uint32)
        first_bits = np.searchsorted(sent, np.arange(parts + 1) * (code.n // parts)) * code.gf.p
        return cls(code.gf.p, sent, -(-first_bits // bits))

    def first_bits(self, n: int) -> Array:
        """For each column, the place of its first bit among those sent; −1 if it is not sent."""
        places = np.full(n, -1)
        places[self.sent] = np.arange(len(self.sent)) * self.p
        return places


def tabled(shifted: Array, layout: Layout, frames: Array, as_llr: bool) -> Fill:
    """Writes `frames`, which are given by the outcomes of their cells, into rows."""
    sent, bits = layout.sent, (0,) * layout.p
    if as_llr:
        table = llr_table(shifted)
        return lambda first, rows: _look_up_llrs(table, frames[first:], sent, rows)
    return lambda first, rows: _look_up_likelihoods(shifted, frames[first:], sent, bits, rows)


def with_shortened(code: Code, fill: Fill, as_llr: bool) -> Fill:
    """Also writes that the shortened columns are surely 0."""
    if not len(code.shortened):
        return fill
    least, width = np.exp(-MAX_BIT_LLR), 1 if code.q == 2 else code.q
    known = np.where(np.arange(code.q), least, 1)[-width:]
    places = code.shortened[:, None] * width + np.arange(width)

    def filled(first: int, rows: Array) -> None:
        fill(first, rows)
        rows[:, places] = MAX_BIT_LLR if as_llr else known

    return filled


def likelihoods_of(code: Code, fill: Fill, frames: int) -> Array:
    """``[frame, column, value]``, as `decode` takes them."""
    rows = np.ones((frames, code.n * (1 if code.q == 2 else code.q)), np.float32)
    with_shortened(code, fill, as_llr=False)(0, rows)
    if code.q == 2:
        return np.stack([np.ones_like(rows), rows], axis=2)
    return rows.reshape(frames, code.n, code.q)


@inlined
def append_bit(symbol: Array, size: int, zero: f32, one: f32) -> None:
    for x in range(size):
        symbol[size + x] = symbol[x] * one
        symbol[x] *= zero


@inlined
def _append_cell(symbol: Array, size: int, cell: Array) -> None:
    for value in range(3, -1, -1):
        for x in range(size):
            symbol[value * size + x] = symbol[x] * cell[value]


@inlined
def _bit_of_cell(shifted: Array, outcomes: Array, bit: int) -> tuple[f32, f32]:
    """The likelihoods of one bit of the frame, whatever the other bit of its cell may be."""
    if shifted.shape[1] == 2:
        return shifted[outcomes[bit], 0], shifted[outcomes[bit], 1]
    cell, own = shifted[outcomes[bit >> 1]], 1 << (bit & 1)
    return cell[0] + cell[3 - own], cell[own] + cell[3]


@inlined
def _part_of_cell(cell: Array, place: int, width: int, value: int) -> f32:
    """The likelihood that so many bits, from this place on, have this value."""
    total = f32(0)
    for x in range(len(cell)):
        if (x >> place) & ((1 << width) - 1) == value:
            total += cell[x]
    return total


@inlined
def _from_large_cells(
    shifted: Array, outcomes: Array, sent: Array, p: int, likelihoods: Array
) -> None:
    bits, at, place = 3 if shifted.shape[1] == 8 else 4, 0, 0
    for i in range(len(sent)):
        symbol, done = likelihoods[np.int64(sent[i]) << (p if p > 1 else 0) :], 0
        symbol[0] = 1
        while done < p:
            cell, width, size = shifted[outcomes[at]], min(p - done, bits - place), 1 << done
            if p == 1:
                symbol[0] = _part_of_cell(cell, place, 1, 1) / _part_of_cell(cell, place, 1, 0)
            else:
                for value in range((1 << width) - 1, -1, -1):
                    own = _part_of_cell(cell, place, width, value)
                    for x in range(size):
                        symbol[value * size + x] = symbol[x] * own
            done, place = done + width, place + width
            if place == bits:
                at, place = at + 1, 0


@inlined
def from_cells(shifted: Array, outcomes: Array, sent: Array, p: int, likelihoods: Array) -> None:
    """Bits fill the cells in order, lowest first. A cell within one symbol counts as a whole."""
    if shifted.shape[1] > 4:
        _from_large_cells(shifted, outcomes, sent, p, likelihoods)
    elif p == 1:
        for i in range(len(sent)):
            zero, one = _bit_of_cell(shifted, outcomes, i)
            likelihoods[sent[i]] = one / zero
    elif p == 2 and shifted.shape[1] == 4:
        for i in range(len(sent)):
            cell, at = shifted[outcomes[i]], 4 * sent[i]
            # Reading all four before writing lets LLVM move them as one.
            first, second, third, fourth = cell[0], cell[1], cell[2], cell[3]
            likelihoods[at], likelihoods[at + 1] = first, second
            likelihoods[at + 2], likelihoods[at + 3] = third, fourth
    else:
        for i in range(len(sent)):
            symbol = likelihoods[sent[i] << p :]
            symbol[0], done = 1, 0
            while done < p:
                bit, size = i * p + done, 1 << done
                if shifted.shape[1] == 4 and bit % 2 == 0 and done + 1 < p:
                    _append_cell(symbol, size, shifted[outcomes[bit // 2]])
                    done += 2
                else:
                    zero, one = _bit_of_cell(shifted, outcomes, bit)
                    append_bit(symbol, size, zero, one)
                    done += 1


def llr_table(shifted: Array) -> Array:
    """``[outcome, bit of the cell]``. Opposite reads get exactly opposite values, as ties need."""
    values, wide = np.arange(shifted.shape[1]), shifted.astype(float)
    ones = (values[:, None] >> np.arange(bits_per_cell(len(values))) & 1).astype(float)
    return np.asarray(np.log(wide @ (1 - ones)) - np.log(wide @ ones), f32)


@inlined
def llrs_from_cells(table: Array, outcomes: Array, sent: Array, llrs: Array) -> None:
    bits, shift = table.shape[1], table.shape[1] - 1
    if bits > 2:
        for i in range(len(sent)):
            llrs[sent[i]] = table[outcomes[i // bits], i % bits]
        return
    if bits == 1 and len(sent) == len(llrs):
        for i in range(len(sent)):
            llrs[i] = table[outcomes[i], 0]
        return
    for i in range(len(sent)):
        llrs[sent[i]] = table[outcomes[np.uint64(i >> shift)], np.uint64(i & shift)]


@kernel
def _look_up_likelihoods(
    shifted: Array, frames: Array, sent: Array, bits: Bits, rows: Array
) -> None:
    for at in range(len(rows)):
        from_cells(shifted, frames[at], sent, len(bits), rows[at])


@kernel
def _look_up_llrs(table: Array, frames: Array, sent: Array, rows: Array) -> None:
    for at in range(len(rows)):
        llrs_from_cells(table, frames[at], sent, rows[at])
