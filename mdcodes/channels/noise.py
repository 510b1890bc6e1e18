"""The likelihoods of one frame.

A uniformly random word is sent and decoded against its own syndrome. That equals sending the
zero word with each symbol's likelihoods shifted by the symbol sent, which is what is drawn here:
entry x of a symbol is the likelihood of "the symbol sent plus x". No encoder is needed, and an
asymmetric channel gives its true error rates.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.channels.gaussian import exp, f32, fill_normal
from mdcodes.channels.philox import fill_random
from mdcodes.common import Array, Bits
from mdcodes.jit import compiled, inlined, kernel

MAX_BIT_LLR = f32(69)
_BOUNDS_AT_ONCE = 16


class Law(NamedTuple):
    """A channel as the kernels see it: Gaussian if it has no `shifted` table, else discrete.

    A discrete outcome is a pair of cell value and output. ``shifted[outcome, x]`` is the
    likelihood of the value plus x, and a random word's outcome is the number of `bounds` below it.
    """

    sigma: float
    bounds: Array
    shifted: Array


def gaussian_law(sigma: float) -> Law:
    return Law(sigma, np.zeros(0, np.uint32), np.zeros((0, 2), f32))


def discrete_law(transitions: Array) -> Law:
    """The law of ``transitions[value, output]``, for cells of one or two bits."""
    values = np.arange(len(transitions))
    shifted = transitions[values[:, None] ^ values].transpose(0, 2, 1).reshape(-1, len(values))
    shifted = shifted[np.rint(shifted[:, 0] / len(values) * 2**32) > 0]
    bounds = np.rint(np.cumsum(shifted[:, 0])[:-1] / len(values) * 2**32).clip(max=2**32 - 1)
    bounds = np.pad(bounds - 1, (0, -len(bounds) % _BOUNDS_AT_ONCE), constant_values=2**32 - 1)
    scaled = np.maximum(shifted / shifted.max(axis=1, keepdims=True), np.exp(-MAX_BIT_LLR))
    return Law(0.0, bounds.astype(np.uint32), np.ascontiguousarray(scaled, f32))


class Source(NamedTuple):
    """The frames of one point: a law, a random stream, the columns sent, and room to work."""

    law: Law
    seed: np.uint64
    point: int
    sent: Array
    words: Array
    normals: Array
    outcomes: Array


def make_source(law: Law, seed: int, point: int, sent: Array, p: int) -> Source:
    bits = len(sent) * p
    cells = bits if law.shifted.shape[1] == 2 else (bits + 1) // 2
    size = (cells + 3) // 4 * 4
    scratch = np.zeros(size, np.uint32), np.zeros(size, f32), np.zeros(size, np.uint32)
    return Source(law, np.uint64(seed), point, sent.astype(np.uint32), *scratch)


@kernel
def draw(source: Source, bits: Bits, frame: int, likelihoods: Array) -> None:
    """Write the columns that are sent: q numbers each, or the ratio of 1 to 0 if q = 2."""
    fill_random(source.words, source.seed, source.point, frame)
    if len(source.law.shifted):
        _draw_outcomes(source.words, source.law.bounds, source.outcomes)
        _from_cells(source, len(bits), likelihoods)
    else:
        fill_normal(source.normals, source.words)
        _from_normals(source, len(bits), likelihoods)


@inlined
def _draw_outcomes(words: Array, bounds: Array, outcomes: Array) -> None:
    for i in range(len(words)):
        outcomes[i] = 0
    for first in range(0, len(bounds), _BOUNDS_AT_ONCE):
        for i in range(len(words)):
            passed = outcomes[i]
            for k in range(_BOUNDS_AT_ONCE):
                passed = np.uint32(passed + (words[i] > bounds[np.uint64(first + k)]))
            outcomes[i] = passed


@inlined
def _from_normals(source: Source, p: int, likelihoods: Array) -> None:
    """BPSK: each bit is received as 1 + σ·Z, with a log-likelihood ratio of 2(1 + σ·Z) / σ²."""
    ratios, sigma, sent = source.normals, source.law.sigma, source.sent
    mean, deviation = f32(min(2 / sigma**2, 1e30)), f32(min(2 / sigma, 1e15))
    for i in range(len(ratios)):
        ratios[i] = exp(-min(max(mean + deviation * ratios[i], -MAX_BIT_LLR), MAX_BIT_LLR))
    if p == 1 and len(sent) and sent[-1] == len(sent) - 1:
        for i in range(len(sent)):
            likelihoods[i] = ratios[i]
    elif p == 1:
        for i in range(len(sent)):
            likelihoods[sent[i]] = ratios[i]
    else:
        for i in range(len(sent)):
            symbol = likelihoods[sent[i] << p :]
            symbol[0] = 1
            for bit in range(p):
                ratio = ratios[i * p + bit]
                _append_bit(symbol, 1 << bit, min(f32(1) / ratio, f32(1)), min(ratio, f32(1)))


@inlined
def _append_bit(symbol: Array, size: int, zero: f32, one: f32) -> None:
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
def _from_cells(source: Source, p: int, likelihoods: Array) -> None:
    """Bits fill the cells in order, lowest first. A cell within one symbol counts as a whole."""
    shifted, outcomes, sent = source.law.shifted, source.outcomes, source.sent
    if p == 1:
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
                    _append_bit(symbol, size, zero, one)
                    done += 1


@compiled
def draw_frame(source: Source, bits: Bits, frame: int, n: int) -> Array:
    """One frame as an n × q table, for decoders other than the simulator's."""
    q = 1 << len(bits)
    table = np.ones((n, q), f32)
    if q == 2:
        ratios = np.ones(n, f32)
        draw(source, bits, frame, ratios)
        table[:, 1] = ratios
    else:
        draw(source, bits, frame, table.reshape(-1))
    return table
