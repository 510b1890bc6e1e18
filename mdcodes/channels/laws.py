"""A channel as the kernels see it: the tables from which they draw its noise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdcodes.common import Array

MAX_BIT_LLR = np.float32(69)
BOUNDS_AT_ONCE = 16
_WORDS = 2**32


class Law(NamedTuple):
    """A frame has equal parts, each with a row of `sigmas`, `bounds` and `remainders`.

    The law is Gaussian if it has no `shifted` table, and else discrete. A discrete outcome is a
    pair of cell value and output. ``shifted[outcome, x]`` is the likelihood of the value plus x,
    for the outcomes of one part after another. A random 32-bit word's outcome is the number of
    `bounds` below it. The few words above them all draw again, from the cumulative `remainders`.
    ``transitions[part, value, output]`` is the table that these were made from, unrounded.
    """

    sigmas: Array
    bounds: Array
    remainders: Array
    shifted: Array
    transitions: Array


def gaussian_law(sigma: float) -> Law:
    nothing = np.zeros((1, 0), np.uint32), np.zeros((1, 0)), np.zeros((0, 2), np.float32)
    return Law(np.array([sigma], float), *nothing, np.zeros((1, 2, 0)))


def shift(transitions: Array) -> Array:
    """A row for each pair of value and output, whose entry x is P(output | value + x)."""
    values = np.arange(len(transitions))
    by_output = transitions[values[:, None] ^ values].transpose(0, 2, 1)
    return np.asarray(by_output.reshape(-1, len(values)))


def scaled(shifted: Array) -> Array:
    """The likelihoods as the decoder gets them, with 1 for the largest of each row."""
    ratios = np.maximum(shifted / shifted.max(axis=1, keepdims=True), np.exp(-MAX_BIT_LLR))
    return np.ascontiguousarray(ratios, np.float32)


def discrete_law(transitions: Array, *, exact: bool = False) -> Law:
    """The law of ``transitions[value, output]``, for cells of one or two bits.

    Unless it is `exact`, the chance of each outcome is rounded to a multiple of 2^−32.
    """
    shifted, values = shift(transitions), len(transitions)
    words = shifted[:, 0] / values * _WORDS
    if exact:
        # The likeliest is first, as no bound can lie below word 0.
        order = np.argsort(-words, kind="stable")[: np.count_nonzero(words)]
        shifted, words = shifted[order], words[order]
        whole_words = np.floor(words)
        whole_words[0] -= 1  # so that some word is left over, whatever the rounding
        bounds, remainders = np.cumsum(whole_words), np.cumsum(words - whole_words)
        remainders /= remainders[-1]
    else:
        shifted, remainders = shifted[np.rint(words) > 0], np.zeros(0)
        bounds = np.rint(np.cumsum(shifted[:, 0])[:-1] / values * _WORDS)
    bounds = bounds.clip(max=_WORDS - 1) - 1
    bounds = np.pad(bounds, (0, -len(bounds) % BOUNDS_AT_ONCE), constant_values=_WORDS - 1)
    tables = bounds.astype(np.uint32)[None], remainders[None], scaled(shifted)
    return Law(np.zeros(1), *tables, np.array([transitions], float))


def side_by_side(laws: Sequence[Law]) -> Law:
    """The law whose parts follow these laws of one kind, in turn."""

    def padded(tables: list[Array], axis: int, fill: float) -> Array:
        size = max(table.shape[axis] for table in tables)
        widths = [[(0, (size - each.shape[at]) * (at == axis)) for at in (0, 1)] for each in tables]
        pairs = zip(tables, widths, strict=True)
        return np.concatenate([np.pad(each, width, constant_values=fill) for each, width in pairs])

    return Law(
        np.concatenate([law.sigmas for law in laws]),
        padded([law.bounds for law in laws], 1, _WORDS - 1),
        padded([law.remainders for law in laws], 1, np.inf),
        padded([law.shifted for law in laws], 0, 1),
        np.concatenate([law.transitions for law in laws]),
    )
